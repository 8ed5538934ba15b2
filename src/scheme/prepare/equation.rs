//! Reads the `equation`, `dt` and `boundary` lines.

use super::linear_form::FormTerm;
use crate::algebra::matrices::{solutions, transpose};
use crate::algebra::{Fraction, LinearSolution, Matrix, determinant};
use crate::language::syntax::{BoundaryLine, Expression};
use crate::language::{Span, usual_state};
use crate::scheme::equation::ProblemData;
use crate::scheme::error::{Lowered, refuse, refuse_with_help};
use crate::scheme::names::vocabulary::FIRST_ORDER_ONLY;
use crate::scheme::parts::{Frame, Index, depends_on_position};
use crate::scheme::{Domain, End, Lowering, Regime, Units, Value};

impl<'p> Lowering<'p> {
    pub(super) fn read_equation(&mut self) -> Lowered<()> {
        let program = self.program;
        let (matrices, mass) = self.coefficient_matrices()?;
        let time_unit = self.time_unit()?;
        let boundary = [self.conditions_at(End::Left)?, self.conditions_at(End::Right)?];
        if self.components.states.is_empty() {
            let state = usual_state(&program.solution[0].text);
            let index = ["i", "j"][..program.dimension].join(",");
            let help = format!("add a line `{state}new[{index}] = ...` or `d{state}/dt[{index}] = ...` for each state");
            return refuse_with_help(program.equations[0].span, "the file has an equation, but no scheme for it", help);
        }
        self.speed = Value::number(time_unit.pow(-1).unwrap_or_default());
        let zeros = |rows: usize| vec![vec![Fraction::zero(); program.solution.len()]; rows];
        let (diffusion, source) = (zeros(program.solution.len()), zeros(program.solution.len()));
        let (regime, boundary_slopes) = (Regime::Hyperbolic, [0, 1].map(|end| zeros(boundary[end].len())));
        let problem = ProblemData { matrices, diffusion, source, regime, mass, time_unit, boundary, boundary_slopes };
        self.equation = Some(self.well_posed(problem)?);
        Ok(())
    }

    /// From `M q_t + A q_x + B q_y = 0`: the matrices `M⁻¹A` and `M⁻¹B`, and the determinant of `M`.
    fn coefficient_matrices(&mut self) -> Lowered<(Vec<Matrix>, Fraction)> {
        let (lines, count) = (&self.program.equations, self.program.solution.len());
        let mut matrices = [(); 3].map(|()| vec![vec![Fraction::zero(); count]; lines.len()]);
        for (row, line) in lines.iter().enumerate() {
            for term in self.linear_form(line)? {
                let (axis, unknown) = self.first_derivative(&term)?;
                matrices[axis][row][unknown] = term.coefficient;
            }
        }
        let [along_x, along_y, mass] = matrices;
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
        let axes = [along_x, along_y].into_iter().take(self.geometry.dimension);
        Ok((axes.map(|matrix| transpose(&transpose(&matrix).iter().map(solved).collect())).collect(), scale))
    }

    /// The axis and the unknown of a term of an equation, where time is the third axis.
    fn first_derivative(&self, term: &FormTerm) -> Lowered<(usize, usize)> {
        let cause = match (term.unknown, term.orders) {
            (None, _) | (_, [0, 0, 0]) => "source terms are not supported",
            (_, [_, (1..), _]) if self.geometry.dimension == 1 => {
                let help = "in a 2d scheme, fields have two indices, as in `P[i,j]`";
                return refuse_with_help(term.span, "a 1d scheme has no derivative in y", help);
            }
            (Some(unknown), [1, 0, 0]) => return Ok((0, unknown)),
            (Some(unknown), [0, 1, 0]) => return Ok((1, unknown)),
            (Some(unknown), [0, 0, 1]) => return Ok((2, unknown)),
            (_, [_, _, 0]) => "diffusion and other derivatives of higher order are not supported",
            _ => "derivatives of higher order are not supported",
        };
        refuse_with_help(term.span, cause, FIRST_ORDER_ONLY)
    }

    /// The line that defines `dt`.
    pub(super) fn time_step_span(&self) -> Span {
        self.rules.scalars.get("dt").and_then(|lines| lines.last()).map(|line| line.body.span).unwrap_or_default()
    }

    /// `dt/(lambda*h)`.
    fn time_unit(&mut self) -> Lowered<Fraction> {
        let span = self.time_step_span();
        let step = self.time_step(span)?;
        if !step.is_scalar() || step.units != Units::LENGTH || step.is_zero() || step.holds(depends_on_position) {
            let cause = "for a hyperbolic equation, `dt` is `lambda` times `h` times a positive constant";
            return refuse_with_help(span, cause, "write it as in `dt = lambda*h/c`");
        }
        let lambda = self.parameter("lambda", span)?;
        step.constant.checked_div(&lambda).map_or_else(|| refuse(span, "`lambda` must be positive"), Ok)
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

    fn conditions_at(&mut self, end: End) -> Lowered<Matrix> {
        let mut rows = Matrix::new();
        for BoundaryLine { condition, .. } in self.boundary_lines(end)? {
            let mut row = vec![Fraction::zero(); self.program.solution.len()];
            for FormTerm { unknown, orders, coefficient, span } in self.linear_form(condition)? {
                match (unknown, orders) {
                    (Some(unknown), [0, 0, 0]) => row[unknown] = coefficient,
                    (Some(_), _) => {
                        let cause = "a boundary condition of a first-order system holds no derivative";
                        let help = "give it for the values: at a wall, `v = 0` and the equation imply `p_x = 0`";
                        return refuse_with_help(span, cause, help);
                    }
                    (None, _) => {
                        let help =
                            "for given data, leave the end open, and let the ghost cells read `exact` or `average`";
                        return refuse_with_help(span, "each term of a boundary condition holds an unknown", help);
                    }
                }
            }
            if row.iter().all(Fraction::is_zero) {
                return refuse(condition.span, "this condition says nothing about the unknowns");
            }
            rows.push(row);
        }
        Ok(rows)
    }
}
