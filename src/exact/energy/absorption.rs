//! Whether the loss of the principal part absorbs the terms of size h, if there are `1/h²` steps. See `docs/diffusion_stability.md`.
//!
//! A step may then raise the energy by a factor `1 + O(h²)` only. Terms of size h come from advection, from a Robin
//! condition, and from blending one interior energy into another. A term `h·q` is absorbed by the loss if the form q is
//! not negative on the *neutral* solutions, which are those that lose nothing: then `h·q ≥ −ε·loss − K·h²·ΣX²`.

use super::balance::Balance;
use super::check::{Link, QuadraticForm};
use super::step::{Combination, EnergyStep, ParabolicPremise, Variable, add_multiple};
use crate::algebra::matrices::echelon_form;
use crate::algebra::{Fraction, LinearSolution, Matrix, Positive, solve_linear};
use crate::scheme::{LineLayout, Time};
use crate::support::{SortedMap, SortedSet};
use std::ops::RangeInclusive;

/// Twice the bilinear form.
fn bilinear(form: &QuadraticForm, x: &Combination, y: &Combination) -> Fraction {
    let product = |a, b| x.get(a).zip(y.get(b)).map(|(x, y)| x * y).unwrap_or_default();
    form.iter().map(|([a, b], weight)| (product(a, b) + product(b, a)) * weight).sum()
}

fn shifted(link: &Link, by: i32) -> Link {
    let moved = |form: &QuadraticForm| -> QuadraticForm {
        form.iter().map(|(pair, weight)| (pair.map(|variable| variable.shifted(by)), weight.clone())).collect()
    };
    Link {
        cells: link.cells.start() + by..=link.cells.end() + by,
        energy: moved(&link.energy),
        inflow: moved(&link.inflow),
        outflow: moved(&link.outflow),
        norm_fluxes: Default::default(),
        neutral: Vec::new(),
    }
}

/// These copies of some links, one `period` after another.
fn copies(links: &[Link], period: i32, counts: RangeInclusive<i32>) -> Vec<Link> {
    counts.flat_map(|count| links.iter().map(move |link| shifted(link, count * period))).collect()
}

/// The cells whose equations some neighbouring links rest on.
fn cells_of(links: &[Link]) -> RangeInclusive<i32> {
    let first = links.iter().map(|link| *link.cells.start()).min().unwrap_or(0);
    first..=links.iter().map(Link::last_read).max().unwrap_or(0)
}

pub(super) struct Absorption<'a> {
    step: &'a EnergyStep,
    /// The same cells, with the coefficients of h in their equations.
    first_order: EnergyStep,
    /// So many links on either side tie all that a link reads.
    margin: i32,
}

impl<'a> Absorption<'a> {
    pub fn new(step: &'a EnergyStep, first_order: &LineLayout<Combination>, band: i32) -> Self {
        let reads = step.layout.rows().chain(first_order.rows()).flat_map(|row| row.keys());
        let margin = 1 + band + reads.map(|read| read.cell.abs()).max().unwrap_or(0);
        Absorption { step, first_order: EnergyStep { layout: first_order.clone(), ..step.clone() }, margin }
    }

    fn loss(&self, links: &[Link]) -> QuadraticForm {
        let (balance, mut sum) = (Balance::of_step(self.step, &Fraction::one()), QuadraticForm::new());
        links.iter().for_each(|link| add_multiple(&mut sum, &Fraction::one(), &link.loss(&balance)));
        sum
    }

    /// All that the links' `loss` and equations read, to first order in h.
    fn variables(&self, links: &[Link], loss: &QuadraticForm) -> Vec<Variable> {
        let rows = self.step.equations(cells_of(links)).chain(self.first_order.equations(cells_of(links)));
        let read = rows.flat_map(|(_, row)| row.into_keys()).chain(loss.keys().flatten().copied());
        Vec::from_iter(read.collect::<SortedSet<_>>())
    }

    /// A basis of the solutions on which the links lose nothing, and the `anchors` are zero.
    /// `None` unless it is one at every point of the region.
    fn neutral(&self, links: &[Link], anchors: &[Variable]) -> Option<Vec<Combination>> {
        let solved = self.step.solve(cells_of(links));
        if solved.len() != self.step.equations(cells_of(links)).count() {
            return None;
        }
        let mut loss = self.loss(links);
        anchors.iter().for_each(|anchor| *loss.entry([*anchor; 2]).or_default() += Fraction::one());
        let all = self.variables(links, &loss);
        let free: Vec<Variable> = all.iter().filter(|variable| !solved.contains_key(variable)).copied().collect();
        let value = |variable: &Variable| {
            solved.get(variable).cloned().unwrap_or_else(|| [(*variable, Fraction::one())].into())
        };

        // Twice the matrix of the loss, in the free variables.
        let mut rows: SortedMap<Variable, Combination> = SortedMap::new();
        for ([a, b], weight) in &loss {
            for (left, right) in [(value(a), value(b)), (value(b), value(a))] {
                for (row, share) in left {
                    add_multiple(rows.entry(row).or_default(), &(share * weight), &right);
                }
            }
        }
        let place = |variable: &Variable| free.partition_point(|listed| listed < variable);
        let equation = |row: &Combination| {
            (row.iter().map(|(read, weight)| (place(read), weight.clone())).collect(), Fraction::zero())
        };
        let LinearSolution::Solved { null_space, .. } = solve_linear(rows.values().map(equation).collect(), free.len())
        else {
            return None;
        };
        let basis = echelon_form(null_space);

        // The kernel is nowhere larger if the loss is definite in the other variables.
        if !rows.values().flat_map(|row| row.values()).all(Fraction::is_number) {
            let others = Vec::from_iter(free.iter().filter(|free| basis.iter().all(|(k, _)| *k != place(free))));
            let entry =
                |a: &Variable, b: &Variable| rows.get(a).and_then(|row| row.get(b)).cloned().unwrap_or_default();
            let matrix: Matrix = others.iter().map(|a| others.iter().map(|b| entry(a, b)).collect()).collect();
            if !self.step.region.is_positive(&matrix, Positive::Definite) {
                return None;
            }
        }
        let solution = |(_, vector): &(usize, Vec<Fraction>)| {
            let at = |variable: &Variable| -> Fraction {
                value(variable).iter().map(|(read, weight)| weight * &vector[place(read)]).sum()
            };
            all.iter().map(|variable| (*variable, at(variable))).filter(|(_, value)| !value.is_zero()).collect()
        };
        Some(basis.iter().map(solution).collect())
    }

    /// The coefficient of h in a solution of the links' whole equations that starts with this one. Which is taken makes no
    /// difference to the loss of a neutral solution.
    fn first_order_of(&self, links: &[Link], variables: &[Variable], solution: &Combination) -> Option<Combination> {
        let place = |variable: &Variable| variables.partition_point(|listed| listed < variable);
        let equation = |((_, row), (_, next)): ((Variable, Combination), (Variable, Combination))| {
            let residual: Fraction = next.iter().filter_map(|(read, weight)| Some(solution.get(read)? * weight)).sum();
            (row.into_iter().map(|(read, weight)| (place(&read), weight)).collect(), -residual)
        };
        let rows = self.step.equations(cells_of(links)).zip(self.first_order.equations(cells_of(links)));
        match solve_linear(rows.map(equation).collect(), variables.len()) {
            LinearSolution::Solved { particular, .. } => Some(variables.iter().copied().zip(particular).collect()),
            LinearSolution::Inconsistent { .. } => None,
        }
    }

    /// Whether the coefficient of h in the links' loss is not negative on these neutral solutions.
    fn is_not_negative(&self, links: &[Link], neutral: &[Combination]) -> bool {
        let loss = self.loss(links);
        let variables = self.variables(links, &loss);
        let next = neutral.iter().map(|solution| self.first_order_of(links, &variables, solution));
        let Some(next) = next.collect::<Option<Vec<_>>>() else { return false };
        let entry =
            |a: usize, b: usize| bilinear(&loss, &neutral[a], &next[b]) + bilinear(&loss, &next[a], &neutral[b]);
        let matrix: Matrix = (0..neutral.len()).map(|a| (0..neutral.len()).map(|b| entry(a, b)).collect()).collect();
        self.step.region.is_positive(&matrix, Positive::Semidefinite)
    }

    /// Whether the terms in h make something of each value on these `cells` that is orthogonal to the neutral solutions,
    /// in the energy of the `window`. They are then absorbed whatever data they are applied to.
    fn is_orthogonal(&self, window: &[Link], cells: RangeInclusive<i32>, neutral: &[Combination]) -> bool {
        let mut energy = QuadraticForm::new();
        window.iter().for_each(|link| add_multiple(&mut energy, &Fraction::one(), &link.energy));
        let rows = Vec::from_iter(self.first_order.equations(cells_of(window)));
        self.step.held_on(cells).all(|value| {
            let entry = |(unknown, row): &(Variable, Combination)| {
                Some((Variable { time: Time::Old, ..*unknown }, row.get(&value)?.clone()))
            };
            let column: Combination = rows.iter().filter_map(entry).collect();
            neutral.iter().all(|solution| bilinear(&energy, solution, &column).is_zero())
        })
    }

    /// For the two blocks or cells in the `middle` of a window. With two, a term that changes its sign with a sawtooth
    /// cancels.
    fn absorbs(&self, window: &[Link], middle: &[Link], neutral: &[Combination]) -> bool {
        match self.step.parabolic {
            Some(ParabolicPremise::OtherLevels { .. }) => self.is_orthogonal(window, cells_of(middle), neutral),
            _ => self.is_not_negative(middle, neutral),
        }
    }

    pub fn holds_on_blocks(&self, block: &[Link], period: i32) -> bool {
        let margin = (self.margin + period - 1) / period;
        let window = copies(block, period, -margin..=margin + 1);
        self.neutral(&window, &[]).is_some_and(|neutral| self.absorbs(&window, &copies(block, period, 0..=1), &neutral))
    }

    /// For an interior `link`, which lies to one `side` of the near cells. Neutral solutions must carry no energy from cell
    /// to cell, so that a blend costs nothing on them. With terms in h they must also repeat after two cells.
    pub fn holds_in_interior(&self, link: &Link, side: i32) -> bool {
        let link = [shifted(link, side * (self.margin + 1))];
        let (window, pair) = (copies(&link, 1, -self.margin..=self.margin + 1), copies(&link, 1, 0..=1));
        let Some(neutral) = self.neutral(&window, &[]) else { return false };
        let flux = |x, y| pair.iter().map(|link| bilinear(&link.inflow, x, y)).sum::<Fraction>();
        if !neutral.iter().all(|x| neutral.iter().all(|y| flux(x, y).is_zero())) {
            return false;
        }
        let cell = *pair[0].cells.start();
        let repeats =
            |x: &Combination| self.step.held_on(cell..=cell).all(|held| x.get(&held) == x.get(&held.shifted(2)));
        !self.step.has_first_order_terms() || (neutral.iter().all(repeats) && self.absorbs(&window, &pair, &neutral))
    }

    /// Since neutral solutions repeat, the loss bounds the differences of the interior values. So `h·X²` is absorbed on any
    /// one interior cell, by the trace inequality. It is absorbed on the near cells too, if a neutral solution that vanishes on
    /// two interior cells vanishes on all of those.
    pub fn holds_near(&self, near: &[Link], interior: &[(&Link, i32)]) -> bool {
        let with_more = |count: i32| -> Vec<Link> {
            let beside = interior.iter().flat_map(|(link, side)| (0..count).map(move |k| shifted(link, side * k)));
            near.iter().cloned().chain(beside).collect()
        };
        let (window, inner) = (with_more(2 * self.margin + 3), with_more(self.margin + 2));
        if let Some(ParabolicPremise::OtherLevels { is_damping: false, .. }) = self.step.parabolic {
            let neutral = self.neutral(&window, &[]);
            return neutral.is_some_and(|neutral| self.is_orthogonal(&window, cells_of(&inner), &neutral));
        }
        let cells = interior.iter().map(|(link, side)| link.cells.start() + side * (self.margin + 1));
        let anchors: Vec<Variable> = cells.flat_map(|cell| self.step.held_on(cell..=cell + 1)).collect();
        let (read, neutral) = (self.variables(&inner, &self.loss(&inner)), self.neutral(&window, &anchors));
        neutral.is_some_and(|neutral| neutral.iter().all(|x| read.iter().all(|variable| !x.contains_key(variable))))
    }
}
