//! A seeded search for data whose total variation rises in one step, or at once under a semi-discrete scheme.
//!
//! With ends, the boundary data are zero, and the jump to them counts at each end that reads them.
//!
//! Source of the property: Harten, *High resolution schemes for hyperbolic conservation laws* (1983).

use super::mesh::reach;
use super::random::Random;
use super::step::Stepper;
use super::weights::{check_one_state, reads_beyond_boundary_data, reads_solution, update_reads_exact_data};
use super::{Coarseness, Profile, RunError, RunMesh, mesh_sizes, value_ranges};
use crate::algebra::Rational;
use crate::scheme::{End, Label, Scheme, Stepping};
use crate::support::SortedSet;

/// Weights that hold `h` are taken at one over this, since the question is about fine meshes.
const FINE: usize = 4096;
/// It is doubled at most so many times, until it resolves diffusion and sources.
const MOST_DOUBLINGS: u32 = 18;
const RANDOM_TRIALS: usize = 4000;
/// The most cells at which shapes are placed.
const MOST_POSITIONS: usize = 128;
/// The most cells in the mesh that is searched.
const MOST_CELLS: f64 = 1e5;
/// A smaller relative rise of the variation may be rounding, even under moderate weights.
const LEAST_RISE: f64 = 1e-10;

/// Steps, spikes and ramps. The last value goes on to the far side of the mesh.
const SHAPES: [&[i32]; 10] =
    [&[1], &[1, 0], &[1, 1, 0], &[1, 2], &[1, 2, 3], &[1, 2, 3, 4, 5], &[1, 5], &[4, 5], &[1, 5, 6], &[1, -1, 0]];

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Variation {
    Rises(VariationWitness),
    NoRise {
        trials: usize,
        /// For a nonlinear equation: the range of the data.
        range: Option<[f64; 2]>,
        /// `1/h`, if the weights hold `h`.
        inverse_width: Option<usize>,
    },
}

/// Data whose total variation rises.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct VariationWitness {
    /// The size of the mesh.
    pub n: usize,
    /// The label of the first value. The others follow cell by cell, and all other cells hold zero.
    pub first_label: Label,
    pub values: Vec<i32>,
    pub before: f64,
    /// Of a semi-discrete scheme: the variation before, plus its rate of change in units of `u/h`.
    pub after: f64,
    pub stepping: Stepping,
    /// For a nonlinear equation, the data are the first of these plus the second times the values. The variations count
    /// in units of the second.
    pub scale: Option<[f64; 2]>,
    /// `1/h`, if the weights hold `h`.
    pub inverse_width: Option<usize>,
}

struct VariationSearch {
    /// If time is continuous, it gives `dt` times the rate.
    stepper: Stepper,
    stepping: Stepping,
    lambda: f64,
    cells: usize,
    /// With ends: whether each reads boundary data.
    has_data: Option<[bool; 2]>,
    /// For a nonlinear equation: the range of its data in runs, into which these are scaled.
    range: Option<[f64; 2]>,
}

/// Values that begin at a cell's index, among zeros.
type Data = (usize, Vec<i32>);

impl VariationSearch {
    /// As in the witness.
    fn scale(&self, values: &[i32]) -> Option<[f64; 2]> {
        let largest = values.iter().map(|value| value.unsigned_abs()).max().unwrap_or(1).next_power_of_two();
        self.range.map(|[low, high]| [low.midpoint(high), (high - low) / f64::from(2 * largest)])
    }

    /// The variation before and after a step, if it rises by more than round-off can explain.
    fn rise(&mut self, (first, values): &Data) -> Option<(f64, f64)> {
        let mut old = vec![0.0; self.cells];
        for (index, &value) in (*first..).zip(values) {
            old[index % self.cells] = f64::from(value);
        }
        let new = match self.scale(values) {
            None => self.stepper.applied_to(&old, &|_, _| 0.0),
            Some([level, unit]) => {
                let scaled: Vec<f64> = old.iter().map(|value| level + unit * value).collect();
                self.stepper.applied_to(&scaled, &|_, _| 0.0).iter().map(|value| value / unit).collect()
            }
        };
        let before = self.jumps(&old).map(f64::abs).sum::<f64>();
        let after = match self.stepping {
            Stepping::Discrete => self.jumps(&new).map(f64::abs).sum(),
            Stepping::Continuous => {
                let gain = |(jump, change): (f64, f64)| if jump == 0.0 { change.abs() } else { jump.signum() * change };
                before + self.jumps(&old).zip(self.jumps(&new)).map(gain).sum::<f64>() / self.lambda
            }
        };
        let per_step = if self.stepping == Stepping::Continuous { self.lambda.min(1.0) } else { 1.0 };
        let tolerance = before * (LEAST_RISE + 16.0 * f64::EPSILON * self.stepper.magnitude / per_step).min(0.25);
        (after > before + tolerance || after.is_nan()).then_some((before, after))
    }

    fn jumps<'a>(&self, values: &'a [f64]) -> impl Iterator<Item = f64> + use<'a> {
        let (first, last) = (values[0], values[self.cells - 1]);
        let at_ends = match self.has_data {
            Some([left, right]) => [f64::from(left) * first, f64::from(right) * last],
            None => [first - last, 0.0],
        };
        values.windows(2).map(|pair| pair[1] - pair[0]).chain(at_ends)
    }

    /// Without what lies past the outflow.
    fn clipped(&self, (first, mut values): Data) -> Data {
        if self.has_data.is_some() {
            values.truncate(self.cells - first);
        }
        (first, values)
    }

    /// Makes the data shorter and smaller for as long as the variation still rises.
    fn shrink(&mut self, mut data: Data) -> Data {
        while let Some(simpler) = simpler(&data).find(|candidate| self.rise(candidate).is_some()) {
            data = simpler;
        }
        data
    }
}

/// The data with an end cut off, or with values nearer to zero.
fn simpler((first, values): &Data) -> impl Iterator<Item = Data> + use<> {
    let mut candidates = Vec::new();
    if values.len() > 1 {
        candidates.push((first + 1, values[1..].to_vec()));
        candidates.push((*first, values[..values.len() - 1].to_vec()));
    }
    if values.iter().any(|value| value.abs() > 1) {
        candidates.push((*first, values.iter().map(|value| value / 2).collect()));
    }
    for index in (0..values.len()).filter(|&index| values[index] != 0) {
        let mut smaller = values.clone();
        smaller[index] -= smaller[index].signum();
        candidates.push((*first, smaller));
    }
    candidates.into_iter()
}

/// Tries shapes and then random data, on each cell that the labelled cells read and on an interior one.
pub(crate) fn variation_search(scheme: &Scheme) -> Result<Variation, RunError> {
    let what = "the total variation";
    if scheme.dimension == 2 {
        return Err(RunError::Needs1d { what });
    }
    if reads_beyond_boundary_data(scheme) {
        return Err(RunError::ReadsExactData { what });
    }
    check_one_state(scheme, what)?;
    let ranges = value_ranges(scheme, &Profile::Sine)?;
    if ranges.len() > 1 {
        return Err(RunError::HasCoefficient { what });
    }
    if !ranges.is_empty() && reads_solution(scheme) {
        return Err(RunError::ReadsExactData { what });
    }
    let reach = reach(scheme).min(16) + 1;
    let mesh = RunMesh::untimed(scheme, mesh_sizes(scheme, &[16 * reach])[0])?;
    let cells = mesh.cells();
    RunError::limit("cells to search", cells as f64, MOST_CELLS)?;
    let has_data = |end| scheme.near_end(end).any(|(_, update)| update_reads_exact_data(scheme, update));
    let has_data = scheme.is_bounded().then(|| End::BOTH.map(has_data));
    // A stiff step on a finer mesh would spread the data over more cells than are searched.
    let inverse_width =
        scheme.holds_width().then(|| if scheme.lowest_width_power() < 0 { mesh.n } else { fine_mesh(scheme) });
    let on_one_mesh = inverse_width.and_then(|n| scheme.at_width(&Rational::from(n).pow(-1)));
    let scheme = on_one_mesh.as_ref().unwrap_or(scheme);
    let (stepper, stepping) = (Stepper::new(&scheme.step_or_increment(), &mesh)?, scheme.stepping);
    let mut search = VariationSearch {
        stepper,
        stepping,
        lambda: mesh.lambda(),
        cells,
        has_data,
        range: ranges.first().map(|(_, range)| *range),
    };

    let around = |&label: &Label| (-(reach as i32) - 4..=reach as i32).map(move |i| label + [i, 0]);
    let interior = if scheme.is_bounded() { cells / 2 } else { 0 };
    let positions: SortedSet<usize> =
        scheme.near.keys().flat_map(around).map(|label| mesh.index(label)).chain([interior]).collect();
    let positions: Vec<usize> = positions.into_iter().collect();

    let spread = positions.iter().step_by(positions.len().div_ceil(MOST_POSITIONS));
    let shapes =
        spread.flat_map(|&first| SHAPES.iter().flat_map(move |shape| [1, -1].map(|sign| (first, shape, sign))));
    let shapes = shapes.map(|(first, shape, sign)| {
        let plateau = shape.last().into_iter().cycle().take(2 * reach);
        (first, shape.iter().chain(plateau).map(|value| sign * value).collect())
    });
    let mut random = Random(2024);
    let random = (0..RANDOM_TRIALS).map(|trial| {
        let first = positions[random.below(positions.len())];
        let (length, bound) = (2 + random.below(2 * reach + 4), 2 + random.below(12));
        // Every other set rises throughout: limiters let most through where there is no extremum.
        let mut level = 0;
        let mut next = || {
            let draw = random.below(bound) as i32;
            level = if trial % 2 == 0 { level + draw * draw / 4 } else { draw - bound as i32 / 2 };
            level
        };
        let mut values: Vec<i32> = (0..length).map(|_| next()).collect();
        values.extend(std::iter::repeat_n(level, reach));
        (first, values)
    });

    let mut trials = 0;
    let found = shapes.chain(random).inspect(|_| trials += 1).find_map(|data| {
        let data = search.clipped(data);
        search.rise(&data).map(|_| data)
    });
    let witness = found.and_then(|data| {
        let data = search.shrink(data);
        let (before, after) = search.rise(&data)?;
        Some(VariationWitness {
            n: mesh.n,
            first_label: mesh.label(data.0),
            scale: search.scale(&data.1),
            values: data.1,
            before,
            after,
            stepping,
            inverse_width,
        })
    });
    Ok(witness.map_or(Variation::NoRise { trials, range: search.range, inverse_width }, Variation::Rises))
}

fn fine_mesh(scheme: &Scheme) -> usize {
    let mut sizes = (0..MOST_DOUBLINGS).map(|doublings| FINE << doublings);
    sizes.find(|&n| Coarseness::of(scheme, 1.0 / n as f64).is_none()).unwrap_or(FINE << MOST_DOUBLINGS)
}
