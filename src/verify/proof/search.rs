//! Proposes a chain of energies and fluxes, for the exact check to judge.
//!
//! The loss of each link is linear in the unknown coefficients. Rounding spoils it unless it has a margin, and on
//! neutral solutions it has none. So these are found first, and the loss is made to vanish on them by exact equations.
//! Floats then choose the coefficients that are left free, and the rest follow exactly.
//! Over a range the free ones are [`Polynomials`], and the floats look at samples.

use super::echelon::Echelon;
use super::given::given_equations;
use super::layout::{Ansatz, EnergyLayout, MOST_UNKNOWNS, Neutral, OpenForm, OpenLink};
use super::loss::{LinearForm, Loss};
use super::neutral::NeutralWaves;
use super::polynomials::Polynomials;
use crate::algebra::{Bounds, Fraction, Point, exhausted};
use crate::exact::energy::{Balance, Chain, Combination, EnergyStep, Link, Variable};
use crate::numeric::energy::{Dependence, Inequality, LinearMap, SemidefiniteProgram};
use std::ops::Range;
use std::rc::Rc;

/// A smaller margin is none.
const LEAST_MARGIN: f64 = 1e-10;
/// A margin this near zero may be zero, because of neutral solutions that no series has found.
const NEAR_ZERO: f64 = 1e-8;
/// How often they are sought in the floats: at fixed values, and on a box with its faces.
const ROUNDS_AT_POINT: usize = 3;
const ROUNDS_ON_RANGE: usize = 6;
/// The most unknowns that the floats choose. Over a range there are several for each coefficient.
const LARGEST_PROGRAM: usize = 2 * MOST_UNKNOWNS;
/// The highest degree of neutral polynomial data.
const MOST_ORDERS: usize = 40;
/// The share of the margin that rounding must leave: at fixed values, and at the samples of a range.
const KEPT_AT_POINT: f64 = 0.3;
const KEPT_ON_RANGE: f64 = 0.9;

/// The inequalities at one value of the parameters.
struct SampledForms<'a> {
    point: &'a Point,
    dependence: Rc<Dependence>,
    losses: Vec<Inequality>,
    energies: Vec<Inequality>,
}

pub(super) struct EnergySearch<'a> {
    step: &'a EnergyStep,
    rate: &'a Fraction,
    layout: &'a EnergyLayout,
    /// The values of the parameters at which the floats look. The first is a typical one.
    samples: &'a [Point],
    losses: Vec<Loss>,
    /// Those that must be positive. Where growth is sought, they are those of the interior cells alone.
    energies: Vec<Loss>,
    /// The coefficients, and then the weights that `equations` bring in.
    unknowns: usize,
    equations: Echelon<usize>,
    /// The unknown factor of the author's energy, if the step is bound to that.
    given_scale: Option<usize>,
}

/// The k-th loss: there is one for each link, and then those of the second inequality.
fn loss(step: &EnergyStep, layout: &EnergyLayout, rate: &Fraction, k: usize) -> Loss {
    let link = &layout.links[k % layout.links.len()];
    if k < layout.links.len() {
        return Loss::new(step, link, &Balance::of_step(step, rate), [&link.inflow, &link.outflow]);
    }
    let balance = step.radius.as_ref().map_or_else(|| Balance::of_step(step, rate), Balance::of_norm);
    Loss::new(step.at_zero_width().as_ref().unwrap_or(step), link, &balance, link.norm_fluxes.each_ref())
}

impl<'a> EnergySearch<'a> {
    pub fn new(
        step: &'a EnergyStep,
        layout: &'a EnergyLayout,
        neutral: Neutral,
        rate: &'a Fraction,
        samples: &'a [Point],
    ) -> EnergySearch<'a> {
        let count = layout.links.len() * if step.has_second_inequality() { 2 } else { 1 };
        let positive = layout.links.iter().filter(|link| link.is_interior || rate.is_one());
        let mut search = EnergySearch {
            step,
            rate,
            layout,
            samples,
            losses: (0..count).map(|k| loss(step, layout, rate, k)).collect(),
            energies: positive.map(|link| Loss::of_energy(&link.energy)).collect(),
            unknowns: layout.unknowns,
            equations: Echelon(Vec::new()),
            given_scale: None,
        };
        if let Some(given) = &step.given {
            search.equations.extend(given_equations(step, given, layout, layout.unknowns), samples);
            (search.given_scale, search.unknowns) = (Some(layout.unknowns), layout.unknowns + 1);
        }
        search.neutralise(search.imposed(step, neutral));
        if !rate.is_one() {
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
        if step.given.is_some() && samples.len() > 1 {
            search.losses.iter_mut().for_each(|loss| loss.find_neutral(&search.equations, samples));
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
                    .filter(|(unknown, _)| *unknown == free.new_value())
                    .any(|(unknown, row)| row.get(free).zip(row.get(&unknown)).is_some_and(|(a, b)| (a + b).is_zero())),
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

    /// The k-th loss in the limit, on a face that the range leaves out. It stands in where the solutions have a pole, as
    /// the rates of a cut cell have at `alpha = 0`.
    fn limit(&self, k: usize, face: &Point) -> Option<Loss> {
        let step = self.step.at(face).filter(|_| !self.step.region.contains(face))?;
        Some(loss(&step, self.layout, self.rate, k))
    }

    /// `None` at a pole.
    fn sample(&self, point: &'a Point, map: Option<Rc<LinearMap>>) -> Option<SampledForms<'a>> {
        let dependence = Rc::new(Dependence { shares: self.equations.dependence(self.unknowns, point)?, map });
        let at_point = |form: &Loss| form.inequality(point, &dependence);
        let or_limit = |(k, loss): (usize, &Loss)| at_point(loss).or_else(|| at_point(&self.limit(k, point)?));
        Some(SampledForms {
            point,
            losses: self.losses.iter().enumerate().map(or_limit).collect::<Option<_>>()?,
            energies: self.energies.iter().map(at_point).collect::<Option<_>>()?,
            dependence,
        })
    }

    /// The inequalities at the samples. A pole is passed over if it lies at an end that the range leaves out.
    fn sampled(&self, polynomials: &Polynomials) -> Option<Vec<SampledForms<'a>>> {
        let mut all = Vec::new();
        for (point, map) in self.samples.iter().zip(polynomials.maps(self.samples)?) {
            match self.sample(point, map) {
                Some(sample) => all.push(sample),
                None if self.step.region.contains(point) || exhausted() => return None,
                None => {}
            }
        }
        Some(all)
    }

    pub fn chain(mut self, Ansatz { neutral, degree, .. }: Ansatz) -> Option<Chain> {
        let free = |search: &Self| Polynomials::new(search.unknowns - search.equations.0.len(), search.samples, degree);
        let mut polynomials = free(&self);
        let rounds = if self.samples.len() > 1 { ROUNDS_ON_RANGE } else { ROUNDS_AT_POINT };
        for _ in 0..=rounds {
            let unknowns = polynomials.unknowns();
            if unknowns == 0 || unknowns > LARGEST_PROGRAM || exhausted() {
                return None;
            }
            let all = self.sampled(&polynomials)?;
            let inequalities = all.iter().flat_map(|sample| sample.losses.iter().chain(&sample.energies));
            let program = SemidefiniteProgram::new(inequalities, unknowns);
            let ((found, margin), first) = (program.solve()?, all.first()?);
            if margin > LEAST_MARGIN {
                let values = self.rounded(&program, &first.dependence, &found, margin)?;
                return self.filled(self.equations.complete(self.unknowns, polynomials.complete(values)));
            }
            if margin < -NEAR_ZERO || first.energies.iter().any(|energy| !energy.kernel(&found).is_empty()) {
                return None;
            }
            let of_link = |(k, inequality): (usize, &Inequality)| {
                self.losses[k].recognise(inequality.kernel(&found)).into_iter().map(move |solution| (k, solution))
            };
            let is_sought = !matches!(neutral, Neutral::Series | Neutral::All);
            if is_sought && self.neutralise(first.losses.iter().enumerate().flat_map(of_link).collect()) {
                polynomials = free(&self);
            } else if !self.neutralise_on_faces(&mut polynomials, &all, &found) {
                return None;
            }
        }
        None
    }

    /// Makes links lose nothing where the floats show no margin on a face of the box, an edge or a corner.
    /// Where the range leaves the face out, an energy may vanish too. False if all that was so already.
    fn neutralise_on_faces(&self, polynomials: &mut Polynomials, all: &[SampledForms], found: &[f64]) -> bool {
        let free = self.equations.free(self.unknowns);
        let by_place = |row: LinearForm| {
            let place = |unknown: usize| free.partition_point(|listed| *listed < unknown);
            self.equations.reduce(row).into_iter().map(|(unknown, weight)| (place(unknown), weight)).collect()
        };
        let (mut seen, mut is_new) = (vec![Point::new()], false);
        for SampledForms { point, dependence, .. } in all {
            let mut face = (*point).clone();
            face.retain(|symbol, value| {
                let Bounds { lower, upper } = self.step.region.bounds(*symbol);
                lower.into_iter().chain(upper).any(|end| end.value == *value)
            });
            if !seen.contains(&face) {
                let on_face = |form: &Loss| form.on_face([&face, point], dependence, found);
                let or_limit = |(k, loss): (usize, &Loss)| on_face(loss).or_else(|| on_face(&self.limit(k, &face)?));
                let energies = self.energies.iter().filter(|_| !self.step.region.contains(&face));
                let rows = self.losses.iter().enumerate().filter_map(or_limit).chain(energies.filter_map(on_face));
                is_new |= polynomials.impose(&rows.flatten().map(by_place).collect::<Vec<_>>(), &face);
                seen.push(face);
            }
        }
        is_new
    }

    /// The link whose first square is given about the weight 1, and that coefficient.
    fn unit(&self) -> Option<(&OpenLink, usize)> {
        let link = self.layout.links.iter().rfind(|link| link.is_interior).or(self.layout.links.last())?;
        Some((link, link.energy.products().next()?.1))
    }

    /// The unknowns, to the fewest decimal places that keep most of the margin.
    fn rounded(
        &self,
        program: &SemidefiniteProgram,
        dependence: &Dependence,
        found: &[f64],
        margin: f64,
    ) -> Option<Vec<Fraction>> {
        let scale = dependence.value(self.unit()?.1, found);
        let kept = if self.samples.len() > 1 { KEPT_ON_RANGE } else { KEPT_AT_POINT };
        (0..=15).map(|places| 10_i64.pow(places)).find_map(|power| {
            let digits: Vec<i64> = found.iter().map(|value| (value / scale * power as f64).round() as i64).collect();
            let rounded: Vec<f64> = digits.iter().map(|&digit| digit as f64 * scale / power as f64).collect();
            let exact = || digits.iter().map(|&digit| Fraction::ratio(digit, power)).collect();
            program.keeps(&rounded, kept * margin).then(exact)
        })
    }

    /// The chain with these coefficients.
    fn filled(&self, values: Vec<Fraction>) -> Option<Chain> {
        let (positive, unit) = self.unit()?;
        // With interior cells the numbers are short, and that weight is made exactly 1.
        let is_short = positive.cells.start() == positive.cells.end() && values[unit].is_number();
        let scale = match self.given_scale {
            Some(factor) => values[factor].pow(-1).filter(|scale| scale.is_number() && *scale > Fraction::zero()),
            None => values[unit].pow(-1).filter(|_| is_short),
        };
        let scale = scale.unwrap_or_else(Fraction::one);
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
