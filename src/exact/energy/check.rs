//! The exact check of an energy. It trusts nothing of the search that proposed it.
//!
//! The mesh is cut into *links*, each a run of cells with an energy `E` and a flux `Φ` through either edge. All three
//! are quadratic forms. If `X` are old values and `X'` new ones, each link must have
//!
//! ```text
//! E(X) > 0   and   E(X') ≤ E(X) + Φ_in − Φ_out   whenever X and X' meet the equations of the cells that E reads.
//! ```
//!
//! Neighbours have the same flux on the edge that they share. Summed over the mesh the fluxes cancel, so no step raises
//! the total energy, which lies between two multiples of `Σ X²`. One link stands for all the interior cells on its side.
//!
//! In continuous time the inequality is `dt·dE/dt ≤ Φ_in − Φ_out`. A [`Balance`] gives the terms of either.

use super::balance::Balance;
use super::step::{Combination, EnergyStep, Extent, Variable};
use crate::algebra::{Fraction, Matrix, Positive};
use crate::scheme::End;
use crate::support::{SortedMap, SortedSet};
use std::ops::RangeInclusive;

/// The coefficient of each product of two variables.
pub(crate) type QuadraticForm = SortedMap<[Variable; 2], Fraction>;

#[derive(Clone, Debug)]
pub(crate) struct Link {
    pub cells: RangeInclusive<i32>,
    /// It reads the link's own cells, and may read on into the next ones.
    pub energy: QuadraticForm,
    pub inflow: QuadraticForm,
    pub outflow: QuadraticForm,
    /// The inflow and outflow of a second inequality: see [`EnergyStep::has_second_inequality`].
    pub norm_fluxes: [QuadraticForm; 2],
    /// Hints for a range of parameters: solutions on which the link loses nothing, each with a variable that is
    /// not zero on it.
    pub neutral: Vec<(Variable, Combination)>,
}

/// The links of a [`EnergyStep`], from upstream to downstream.
#[derive(Clone, Debug)]
pub(crate) struct Chain(pub Vec<Link>);

impl Chain {
    /// Whether no step raises the energy, and that is equivalent to the 2-norm, at all values in the step's region.
    pub fn proves_stable(&self, step: &EnergyStep) -> bool {
        self.0.iter().all(|link| link.is_positive(step))
            && self.has_given_energy(step)
            && self.is_balanced(step, &Balance::of_step(step, &Fraction::one()))
            && step.radius.iter().all(|radius| self.with_norm_fluxes().is_balanced(step, &Balance::of_norm(radius)))
            && self.serves_all_steps(step)
    }

    /// Whether the links' losses add up to that of the whole mesh, and none is negative.
    fn is_balanced(&self, step: &EnergyStep, balance: &Balance) -> bool {
        self.covers(step) && self.0.iter().all(|link| link.is_balanced(step, balance))
    }

    pub(super) fn with_norm_fluxes(&self) -> Chain {
        let swapped = |link: &Link| {
            let [inflow, outflow] = link.norm_fluxes.clone();
            Link { inflow, outflow, ..link.clone() }
        };
        Chain(self.0.iter().map(swapped).collect())
    }

    /// Whether some data grow without bound, at fixed values. If a step takes the total energy from `V` to at most
    /// `rate·V`, and `V < 0` at the start, then `|V|` gains that factor in each step.
    pub fn proves_growth(&self, step: &EnergyStep, rate: &Fraction) -> bool {
        // On data that no other link reads, the total is this link's energy.
        let is_negative = |(k, link): (usize, &Link)| {
            let first = self.0[..k].iter().map(|before| before.last_read() + 1).fold(*link.cells.start(), i32::max);
            let matrix = symmetric(&link.energy, &step.held_on(first..=*link.cells.end()).collect::<Vec<_>>());
            matrix.iter().flatten().all(Fraction::is_number)
                && !step.region.is_positive(&matrix, Positive::Semidefinite)
        };
        let has_interior_links = !matches!(step.extent, Extent::Block(_));
        (has_interior_links && !step.is_stages && *rate > Fraction::one())
            && self.is_balanced(step, &Balance::of_step(step, rate))
            && self.0.iter().enumerate().filter(|(k, _)| !self.is_interior(step, *k)).any(is_negative)
    }

    /// Whether the k-th link stands for all the interior cells on its side.
    pub fn is_interior(&self, step: &EnergyStep, k: usize) -> bool {
        (k == 0 && matches!(step.extent, Extent::Line | Extent::End(End::Right)))
            || (k + 1 == self.0.len() && matches!(step.extent, Extent::Line | Extent::End(End::Left)))
    }

    /// Whether each cell lies in one link, each edge has one flux, and the energies read old values of the mesh alone.
    fn covers(&self, step: &EnergyStep) -> bool {
        let (Some(first), Some(last)) = (self.0.first(), self.0.last()) else { return false };
        let upstream =
            || first.leads_to(first, 1) && step.layout.near_cells().all(|cell: i32| cell > first.last_read());
        let downstream =
            || last.leads_to(last, 1) && step.layout.near_cells().all(|cell: i32| cell < *last.cells.start());
        let ends_fit = match step.extent {
            Extent::Block(period) => last.leads_to(first, period),
            Extent::Line => upstream() && downstream(),
            Extent::End(End::Left) => *first.cells.start() == 0 && first.inflow.is_empty() && downstream(),
            Extent::End(End::Right) => *last.cells.end() == 0 && last.outflow.is_empty() && upstream(),
        };
        let reads_held = |link: &Link| {
            let held: SortedSet<Variable> = step.held_on(*link.cells.start()..=link.last_read()).collect();
            !link.cells.is_empty() && link.energy.keys().flatten().all(|variable| held.contains(variable))
        };
        ends_fit && self.0.windows(2).all(|pair| pair[0].leads_to(&pair[1], 0)) && self.0.iter().all(reads_held)
    }
}

impl Link {
    /// The last cell that the energy reads.
    pub fn last_read(&self) -> i32 {
        self.energy.keys().flatten().map(|variable| variable.cell).fold(*self.cells.end(), i32::max)
    }

    /// Whether `next`, moved by `shift` cells, begins where this link ends, and with the same flux.
    fn leads_to(&self, next: &Link, shift: i32) -> bool {
        let moved =
            next.inflow.iter().map(|(pair, weight)| (pair.map(|variable| variable.shifted(shift)), weight.clone()));
        self.cells.end() + 1 == next.cells.start() + shift && self.outflow == moved.collect()
    }

    /// `E > 0`.
    fn is_positive(&self, step: &EnergyStep) -> bool {
        let variables: Vec<Variable> = step.held_on(*self.cells.start()..=self.last_read()).collect();
        step.region.is_positive(&symmetric(&self.energy, &variables), Positive::Definite)
    }

    /// Such as `E(X) − E(X') + Φ_in − Φ_out`.
    pub(super) fn loss(&self, balance: &Balance) -> QuadraticForm {
        let mut loss = QuadraticForm::new();
        let energy = self
            .energy
            .iter()
            .flat_map(|(pair, weight)| balance.terms(*pair).map(move |(pair, factor)| (pair, factor * weight)));
        let outflow = self.outflow.iter().map(|(pair, weight)| (*pair, -weight));
        for (pair, weight) in energy.chain(self.inflow.clone()).chain(outflow) {
            *loss.entry(pair).or_default() += weight;
        }
        loss
    }

    /// The loss is not negative on the solutions of the link's equations.
    fn is_balanced(&self, step: &EnergyStep, balance: &Balance) -> bool {
        let loss = self.loss(balance);

        // Each variable of the loss in terms of the free ones: the rows of a matrix B.
        let solved = step.solve(*self.cells.start()..=self.last_read());
        let variables = Vec::from_iter(loss.keys().flatten().copied().collect::<SortedSet<_>>());
        let value = |variable: &Variable| {
            solved.get(variable).cloned().unwrap_or_else(|| [(*variable, Fraction::one())].into())
        };
        let values: Vec<Combination> = variables.iter().map(value).collect();
        let free = Vec::from_iter(values.iter().flat_map(|value| value.keys()).copied().collect::<SortedSet<_>>());
        let column = |variable| values.iter().map(|value| value.get(variable).cloned().unwrap_or_default()).collect();
        let columns: Matrix = free.iter().map(column).collect();

        // A positive multiple of Bᵀ·loss·B.
        let cleared = |matrix: Matrix| step.region.cleared(&matrix);
        let Some((loss, columns)) = cleared(symmetric(&loss, &variables)).zip(cleared(columns)) else { return false };
        let mut matrix = products(&columns, &products(&columns, &loss));

        // Adding a multiple of a null vector sets one variable to zero, and changes no loss.
        for (pivot, vector) in &self.neutral {
            let vector: Vec<Fraction> =
                free.iter().map(|variable| vector.get(variable).cloned().unwrap_or_default()).collect();
            if let Some(k) = free.iter().position(|variable| variable == pivot).filter(|&k| !vector[k].is_zero())
                && matrix.iter().all(|row| Fraction::dot(row.iter().zip(&vector)).is_zero())
            {
                matrix[k].fill(Fraction::zero());
                matrix.iter_mut().for_each(|row| row[k] = Fraction::zero());
            }
        }
        step.region.is_positive(&matrix, Positive::Semidefinite)
    }
}

/// Twice the matrix of a form, on data that are zero but for these variables.
fn symmetric(form: &QuadraticForm, variables: &[Variable]) -> Matrix {
    let entry = |a, b| form.get(&[a, b]).into_iter().chain(form.get(&[b, a])).sum();
    variables.iter().map(|&a| variables.iter().map(|&b| entry(a, b)).collect()).collect()
}

/// `a·bᵀ`.
fn products(a: &Matrix, b: &Matrix) -> Matrix {
    a.iter().map(|a| b.iter().map(|b| Fraction::dot(a.iter().zip(b))).collect()).collect()
}
