//! Reads the `equation`, `dt` and `boundary` lines.

use super::linear_form::FormTerm;
use crate::algebra::matrices::{solutions, transpose};
use crate::algebra::{Fraction, LinearSolution, Matrix, determinant};
use crate::language::syntax::{BoundaryLine, Expression};
use crate::language::{Span, usual_state};
use crate::scheme::equation::{ProblemData, is_zero};
use crate::scheme::error::{Lowered, refuse, refuse_with_help};
use crate::scheme::names::vocabulary::{FIRST_ORDER_ONLY, NO_FORCING};
use crate::scheme::parts::{Frame, Index, depends_on_position};
use crate::scheme::{Domain, End, Lowering, Regime, Units, Value, WIDTH};

/// The derivatives that an equation may hold, by their orders in x, y and t.
const DERIVATIVES: [[u32; 3]; 5] = [[1, 0, 0], [0, 1, 0], [2, 0, 0], [0, 0, 0], [0, 0, 1]];

impl<'p> Lowering<'p> {
    pub(super) fn read_equation(&mut self) -> Lowered<()> {
        let program = self.program;
        let ([along_x, along_y, second, underived], mass) = self.coefficient_matrices()?;
        let matrices = [along_x, along_y].into_iter().take(self.geometry.dimension).collect();
        let [diffusion, source]: [Matrix; 2] = [second, underived]
            .map(|matrix| matrix.iter().map(|row| row.iter().map(|entry| -entry).collect()).collect());
        let (regime, time_unit) = self.time_unit(!is_zero(&diffusion), !is_zero(&source))?;
        let ([left, left_slopes], [right, right_slopes]) =
            (self.conditions_at(End::Left)?, self.conditions_at(End::Right)?);
        let (boundary, boundary_slopes) = ([left, right], [left_slopes, right_slopes]);
        if self.components.states.is_empty() {
            let state = usual_state(&program.solution[0].text);
            let index = ["i", "j"][..program.dimension].join(",");
            let help = format!("add a line `{state}new[{index}] = ...` or `d{state}/dt[{index}] = ...` for each state");
            return refuse_with_help(program.equations[0].span, "the file has an equation, but no scheme for it", help);
        }
        let speed_units = Units::LENGTH.times(Units::LENGTH, -(regime.step_power() as i32));
        self.speed = Value::scalar(time_unit.pow(-1).unwrap_or_default(), speed_units);
        let problem = ProblemData { matrices, diffusion, source, regime, mass, time_unit, boundary, boundary_slopes };
        self.equation = Some(self.well_posed(problem)?);
        Ok(())
    }

    /// From `M q_t + A q_x + B q_y + C q_xx + E q = 0`: `M⁻¹` times the other four matrices, and the determinant of `M`.
    fn coefficient_matrices(&mut self) -> Lowered<([Matrix; 4], Fraction)> {
        let (lines, count) = (&self.program.equations, self.program.solution.len());
        let mut matrices = DERIVATIVES.map(|_| vec![vec![Fraction::zero(); count]; lines.len()]);
        for (row, line) in lines.iter().enumerate() {
            for term in self.equation_form(line)? {
                let (derivative, unknown) = self.accepted_derivative(&term)?;
                matrices[derivative][row][unknown] = term.coefficient;
            }
        }
        let [others @ .., mass] = matrices;
        let span = lines[lines.len() - 1].span;
        if lines.len() != count {
            let names: Vec<&str> = self.program.solution_names().collect();
            let many = if lines.len() > count { "more" } else { "fewer" };
            let cause = format!("there are {many} equations than unknowns, which are `{}`", names.join("`, `"));
            let help =
                "each unknown has one line; a list of unknowns is written out, as in `[p, v]_t + A*[p, v]_x = 0`";
            return refuse_with_help(span, cause, help);
        }
        let scale = determinant(&mass);
        if scale.is_zero() {
            let values = self.parameters.fixed_values(&self.program.sources);
            let cause = format!("the equations do not determine the time derivative of each unknown{values}");
            return refuse_with_help(span, cause, FIRST_ORDER_ONLY);
        }
        let solved = |column: &Vec<Fraction>| match solutions(&mass, |row| column[row].clone()) {
            LinearSolution::Solved { particular, .. } => particular,
            LinearSolution::Inconsistent { .. } => vec![Fraction::zero(); count],
        };
        Ok((others.map(|matrix| transpose(&transpose(&matrix).iter().map(solved).collect())), scale))
    }

    /// A term's place among the [`DERIVATIVES`], and its unknown.
    fn accepted_derivative(&self, term: &FormTerm) -> Lowered<(usize, usize)> {
        const IN_1D: &str =
            "in 2d an equation has first derivatives only; try the scheme's 1d form, with fields such as `S[i]`";
        let Some(unknown) = term.unknown else {
            return refuse_with_help(term.span, "a forcing without an unknown is not supported", NO_FORCING);
        };
        let (is_plane, place) =
            (self.geometry.dimension == 2, DERIVATIVES.iter().position(|known| *known == term.orders));
        let (cause, help) = match (term.orders, place) {
            ([_, (1..), _], _) if !is_plane => {
                ("a 1d scheme has no derivative in y", "in a 2d scheme, fields have two indices, as in `P[i,j]`")
            }
            ([0, 0, 0], _) if is_plane => ("source terms are not supported in 2d", IN_1D),
            ([x, y, 0], _) if is_plane && x + y == 2 => ("diffusion is not supported in 2d", IN_1D),
            (_, Some(place)) => return Ok((place, unknown)),
            ([_, _, 0], None) => (
                "derivatives of third and higher order are not supported",
                "the highest is that of diffusion, as in `s_t + u*s_x = nu*s_xx`",
            ),
            ([0, 0, _], None) => (
                "an equation has first derivatives in time only",
                "write it as a system, as in `equation p_t + c*v_x = 0` and `equation v_t + c*p_x = 0`",
            ),
            _ => ("mixed derivatives in space and time are not supported", FIRST_ORDER_ONLY),
        };
        refuse_with_help(term.span, cause, help)
    }

    /// The line that defines `dt`.
    pub(super) fn time_step_span(&self) -> Span {
        self.rules.scalars.get("dt").and_then(|lines| lines.last()).map(|line| line.body.span).unwrap_or_default()
    }

    /// The regime of an equation with these terms, and `dt/(lambda*h^p)`.
    pub(super) fn time_unit(&mut self, has_diffusion: bool, has_source: bool) -> Lowered<(Regime, Fraction)> {
        let span = self.time_step_span();
        let step = self.time_step(span)?;
        let is_constant = step.is_scalar() && !step.is_zero() && !step.holds(depends_on_position);
        let regime = match (is_constant.then_some(step.units.length), has_diffusion) {
            (Some(1), false) if has_source => Regime::Sources,
            (Some(1), false) => Regime::Hyperbolic,
            (Some(1), true) => Regime::Stiff,
            (Some(2), true) => Regime::Parabolic,
            (_, false) => {
                let values = self.parameters.fixed_values(&self.program.sources);
                let cause =
                    format!("for a hyperbolic equation, `dt` is `lambda` times `h` times a positive constant{values}");
                return refuse_with_help(span, cause, "write it as in `dt = lambda*h/c`");
            }
            (_, true) => {
                let cause = "with diffusion, `dt` is `lambda` times `h` or `h^2` times a positive constant";
                let help = "write `dt = lambda*h^2/nu`; or `dt = lambda*h`, if diffusion is implicit";
                return refuse_with_help(span, cause, help);
            }
        };
        if regime != Regime::Hyperbolic && self.parameters.list.len() > WIDTH.0 {
            let cause = format!("with diffusion or a source, the limit is {} parameters and unknowns", WIDTH.0);
            return refuse(self.program.equations[0].span, cause);
        }
        let lambda = self.parameter("lambda", span)?;
        step.constant
            .checked_div(&lambda)
            .map_or_else(|| refuse(span, "`lambda` must be positive"), |unit| Ok((regime, unit)))
    }

    /// The lines that count at an end. Those of a later file replace those of the files before it.
    pub(super) fn boundary_lines(&mut self, end: End) -> Lowered<Vec<&'p BoundaryLine>> {
        let mut lines: Vec<&BoundaryLine> = Vec::new();
        for line in &self.program.boundary {
            if self.geometry.domain != Domain::Bounded {
                let cause = "a `boundary` line is for an end, and this mesh has none";
                let help = match self.geometry.dimension {
                    1 => "add `set domain = bounded`",
                    _ => "only a 1d scheme has ends",
                };
                return refuse_with_help(line.condition.span, cause, help);
            }
            let ends = line.places.iter().map(|place| self.end_at(place)).collect::<Lowered<Vec<_>>>()?;
            if ends.contains(&end) {
                lines.retain(|earlier| earlier.condition.span.file == line.condition.span.file);
                lines.push(line);
            }
        }
        Ok(lines)
    }

    fn end_at(&mut self, place: &'p Expression) -> Lowered<End> {
        match self.index(place, 0, Frame::default()) {
            Ok(Index::Label(End::Left, -1)) => Ok(End::Left),
            Ok(Index::Label(End::Right, 1)) => Ok(End::Right),
            _ => refuse_with_help(place.span, "this is no end of the domain", "the ends are `-1/2` and `last+1/2`"),
        }
    }

    /// The factors of the unknowns in each condition, and those of their derivatives.
    fn conditions_at(&mut self, end: End) -> Lowered<[Matrix; 2]> {
        let mut rows = [Matrix::new(), Matrix::new()];
        for BoundaryLine { condition, .. } in self.boundary_lines(end)? {
            let mut row = vec![vec![Fraction::zero(); self.program.solution.len()]; 2];
            for FormTerm { unknown, orders, coefficient, span } in self.linear_form(condition)? {
                match (unknown, orders) {
                    (Some(unknown), [order @ (0 | 1), 0, 0]) => row[order as usize][unknown] = coefficient,
                    (Some(_), _) => {
                        let cause =
                            "a boundary condition holds values, and with diffusion their first derivatives in x";
                        let help =
                            "it holds at all times, so for the heat equation `s = 0` implies `s_t = 0` and `s_xx = 0`";
                        return refuse_with_help(span, cause, help);
                    }
                    (None, _) => {
                        let help =
                            "for given data, leave the end open, and let the ghost cells read `exact` or `average`";
                        return refuse_with_help(span, "each term of a boundary condition holds an unknown", help);
                    }
                }
            }
            if is_zero(&row) {
                return refuse(condition.span, "this condition says nothing about the unknowns");
            }
            rows.iter_mut().zip(row).for_each(|(rows, row)| rows.push(row));
        }
        Ok(rows)
    }
}
