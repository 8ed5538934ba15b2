//! Proposes a chain of energies and fluxes, for the exact check to judge.
//!
//! The loss of each link is linear in the unknown coefficients. Rounding spoils it unless it has a margin, and on
//! neutral solutions it has none. So these are found first, and the loss is made to vanish on them by exact equations.
//! Floats then choose the coefficients that are left free, and the rest follow exactly.

use super::echelon::Echelon;
use super::layout::{EnergyLayout, Neutral, OpenForm, OpenLink};
use super::loss::{LinearForm, Loss, positivity};
use super::neutral::NeutralWaves;
use crate::algebra::{Fraction, Point, exhausted};
use crate::exact::energy::{Balance, Chain, Combination, EnergyStep, Link, Variable};
use crate::numeric::energy::{Inequality, SemidefiniteProgram};
use std::ops::Range;
use std::rc::Rc;

/// A smaller margin is none.
const LEAST_MARGIN: f64 = 1e-10;
/// A margin this near zero may be zero, because of neutral solutions that no series has found.
const NEAR_ZERO: f64 = 1e-8;
/// How often they are sought in the floats.
const ROUNDS: usize = 3;
/// The highest degree of neutral polynomial data.
const MOST_ORDERS: usize = 40;
/// The share of the margin that rounding must leave: at fixed values, and at the samples of a range.
const KEPT_AT_POINT: f64 = 0.3;
const KEPT_ON_RANGE: f64 = 0.9;

pub(super) struct EnergySearch<'a> {
    layout: &'a EnergyLayout,
    /// The values of the parameters at which the floats look. The first is a typical one.
    samples: &'a [Point],
    /// One for each link, and then those that bound the norm.
    losses: Vec<Loss>,
    /// The coefficients, and then the weights that `equations` bring in.
    unknowns: usize,
    equations: Echelon<usize>,
    /// The energy may gain a factor above 1 in a step, and need be positive on the interior cells alone.
    seeks_growth: bool,
}

impl<'a> EnergySearch<'a> {
    pub fn new(
        step: &EnergyStep,
        layout: &'a EnergyLayout,
        neutral: Neutral,
        rate: &Fraction,
        samples: &'a [Point],
    ) -> EnergySearch<'a> {
        let (links, balance) = (layout.links.iter(), Balance::of_step(step, rate));
        let mut losses: Vec<Loss> =
            links.clone().map(|link| Loss::new(step, link, &balance, [&link.inflow, &link.outflow])).collect();
        if let Some(balance) = step.radius.as_ref().map(Balance::of_norm) {
            losses.extend(links.map(|link| Loss::new(step, link, &balance, link.norm_fluxes.each_ref())));
        }
        let mut search = EnergySearch {
            layout,
            samples,
            losses,
            unknowns: layout.unknowns,
            equations: Echelon(Vec::new()),
            seeks_growth: !rate.is_one(),
        };
        search.neutralise(search.imposed(step, neutral));
        if search.seeks_growth {
            return search;
        }
        for links in layout.cycles(step) {
            let (first, last) = (&layout.links[links.start], &layout.links[links.end - 1]);
            let (step, start) = (if first.is_interior { &step.uniform() } else { step }, *first.cells.start());
            for signs in [[1, 1], [1, -1], [-1, 1], [-1, -1]] {
                if let Some(waves) = NeutralWaves::new(step, start, last.cells.end() - start + 1, signs) {
                    search.follow(waves, links.clone());
                }
            }
        }
        search
    }

    /// The solutions that the ansatz itself takes to be neutral, each with its link.
    fn imposed(&self, step: &EnergyStep, neutral: Neutral) -> Vec<(usize, Combination)> {
        let (uniform, mut imposed) = (step.uniform(), Vec::new());
        for (k, (link, loss)) in self.layout.links.iter().zip(&self.losses).enumerate() {
            let step = if link.is_interior { &uniform } else { step };
            let is_imposed = |free: &Variable| match neutral {
                Neutral::Series | Neutral::Kernel => false,
                Neutral::All => true,
                Neutral::Spikes => step
                    .equations(free.cell..=free.cell)
                    .any(|(unknown, row)| unknown == free.new_value() && row.get(free).is_some_and(Fraction::is_one)),
                Neutral::OffEnd => {
                    [-1, 1].iter().all(|side| step.held_on(free.cell + side..=free.cell + side).next().is_some())
                }
            };
            let solutions = loss.solutions.iter().filter(|(free, _)| is_imposed(free));
            imposed.extend(solutions.map(|(_, solution)| (k, solution.clone())));
        }
        imposed
    }

    /// Makes links lose nothing on solutions. False if that was so already.
    fn neutralise(&mut self, solutions: Vec<(usize, Combination)>) -> bool {
        let of_link = |(k, solution): (usize, _)| self.losses[k].neutralise(solution, &mut self.unknowns, self.samples);
        let rows: Vec<LinearForm> = solutions.into_iter().flat_map(of_link).collect();
        let is_new = !rows.is_empty();
        self.equations.extend(rows, self.samples);
        is_new
    }

    /// If the losses of a cycle add up to zero on a solution whatever the coefficients, then each must vanish on it.
    fn follow(&mut self, mut waves: NeutralWaves, links: Range<usize>) {
        for _ in 0..MOST_ORDERS {
            let mut goes_on = false;
            for wave in 0..waves.count() {
                let on = |loss: &Loss| {
                    let values = loss.variables.iter().map(|&variable| (variable, waves.value(wave, variable)));
                    values.filter(|(_, value)| !value.is_zero()).collect()
                };
                let solutions: Vec<(usize, Combination)> = links.clone().map(|k| (k, on(&self.losses[k]))).collect();
                let mut total = LinearForm::new();
                solutions.iter().for_each(|(k, solution)| self.losses[*k].add_value(&mut total, solution));
                goes_on |= self.equations.implies(total, self.unknowns, &self.samples[0]) && self.neutralise(solutions);
            }
            if !goes_on || exhausted() || waves.extend().is_none() {
                return;
            }
        }
    }

    /// The losses and then the energies, at one sample.
    fn inequalities(&self, point: &Point) -> Option<[Vec<Inequality>; 2]> {
        let dependence = Rc::new(self.equations.dependence(self.unknowns, point)?);
        let positive = self.layout.links.iter().filter(|link| link.is_interior || !self.seeks_growth);
        Some([
            self.losses.iter().map(|loss| loss.inequality(point, &dependence)).collect::<Option<_>>()?,
            positive.map(|link| positivity(&link.energy, &dependence)).collect(),
        ])
    }

    pub fn chain(mut self, neutral: Neutral) -> Option<Chain> {
        for _ in 0..=ROUNDS {
            let unknowns = Some(self.unknowns - self.equations.0.len()).filter(|&count| count > 0 && !exhausted())?;
            let all: Vec<_> = self.samples.iter().map(|point| self.inequalities(point)).collect::<Option<_>>()?;
            let program = SemidefiniteProgram::new(all.iter().flatten().flatten(), unknowns);
            let (free, margin) = program.solve()?;
            if margin > LEAST_MARGIN {
                return self.rounded(&program, &free, margin);
            }
            let [losses, energies] = all.first()?;
            if margin < -NEAR_ZERO
                || matches!(neutral, Neutral::Series | Neutral::All)
                || energies.iter().any(|energy| !energy.kernel(&free).is_empty())
            {
                return None;
            }
            let found = |(k, inequality): (usize, &Inequality)| {
                self.losses[k].recognise(inequality.kernel(&free)).into_iter().map(move |solution| (k, solution))
            };
            if !self.neutralise(losses.iter().enumerate().flat_map(found).collect()) {
                return None;
            }
        }
        None
    }

    /// The chain with the fewest decimal places that keep most of the margin.
    /// The last link's first square has about the weight 1.
    fn rounded(&self, program: &SemidefiniteProgram, free: &[f64], margin: f64) -> Option<Chain> {
        let unknowns = self.unknowns;
        let positive = self.layout.links.iter().rfind(|link| link.is_interior).or(self.layout.links.last())?;
        let (_, unit) = positive.energy.products().next()?;
        let shares = &self.equations.dependence(unknowns, self.samples.first()?)?[unit];
        let scale: f64 = shares.iter().zip(free).map(|(share, value)| share * value).sum();
        let kept = if self.samples.len() > 1 { KEPT_ON_RANGE } else { KEPT_AT_POINT };
        let (power, digits) = (0..=15).map(|places| 10_i64.pow(places)).find_map(|power| {
            let digits: Vec<i64> = free.iter().map(|value| (value / scale * power as f64).round() as i64).collect();
            let rounded: Vec<f64> = digits.iter().map(|&digit| digit as f64 * scale / power as f64).collect();
            program.keeps(&rounded, kept * margin).then_some((power, digits))
        })?;
        let values =
            self.equations.complete(unknowns, digits.into_iter().map(|digit| Fraction::ratio(digit, power)).collect());
        // With interior cells the numbers are short, and that weight is made exactly 1.
        let is_short = positive.cells.start() == positive.cells.end() && values[unit].is_number();
        let scale = values[unit].pow(-1).filter(|_| is_short).unwrap_or_else(Fraction::one);
        let filled =
            |form: &OpenForm| form.products().map(|(pair, unknown)| (pair, &values[unknown] * &scale)).collect();
        let link = |(link, loss): (&OpenLink, &Loss)| Link {
            cells: link.cells.clone(),
            energy: filled(&link.energy),
            inflow: filled(&link.inflow),
            outflow: filled(&link.outflow),
            norm_fluxes: link.norm_fluxes.each_ref().map(filled),
            neutral: if self.samples.len() > 1 { loss.neutral.0.clone() } else { Vec::new() },
        };
        Some(Chain(self.layout.links.iter().zip(&self.losses).map(link).collect()))
    }
}
