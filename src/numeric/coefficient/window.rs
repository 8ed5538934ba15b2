//! The stages' part of a one-step error, on a mesh that does not repeat soon.
//!
//! The stages' equations are `N·Y + r = 0`, and the error reads `cᵀY`. So its part is `wᵀr`, where `Nᵀw = −c`.
//! The weights `w` are the same on every wave, and decay away from the cell. They are found on a window, closed
//! to a ring so that its ends need no condition, which is widened until their tails are lost in round-off.

use super::samples::{Sample, StageTerm, Surroundings, moved};
use crate::numeric::RunError;
use crate::numeric::linear::SparseLu;
use crate::numeric::weights::RoundedTerms;
use crate::scheme::{Cell, Source};
use crate::support::SortedMap;

/// The most unknowns in a window, on a line and on a plane.
const MOST_UNKNOWNS: [usize; 2] = [300_000, 40_000];
/// Tails below the first share of the largest weight end the search. Those below the second are put up with.
const TAILS: [f64; 2] = [1e-24, 1e-11];

/// A stage's equation on a cell, with its weight in the error.
struct Weighted {
    cell: Cell,
    terms: RoundedTerms,
    weight: f64,
    /// The weight's share of the largest, when each equation is scaled to a largest entry of 1.
    share: f64,
}

/// Samples that stand for what the error reads of the stages. Each comes with the logarithm of the factor by which
/// a wave may magnify it beyond those at the cell.
pub(super) fn samples(around: &Surroundings, read: &[StageTerm]) -> Result<Vec<(Sample, f64)>, RunError> {
    let dimension = around.scheme.dimension;
    let reach = around.scheme.updates().map(|update| update.reach()).max().unwrap_or(0);
    let halves = std::iter::successors(Some(8 * reach.max(1)), |half| Some(2 * half));
    let unknowns = |half: i32| (2 * half as usize).pow(dimension as u32) * around.stage_count();
    let is_outer = |cell: Cell, half: i32| cell[0].abs().max(cell[1].abs()) >= half - half / 4;
    let mut best = None;
    for half in halves.take_while(|&half| unknowns(half) <= MOST_UNKNOWNS[dimension - 1]) {
        let Some(equations) = solve(around, read, half)? else {
            continue;
        };
        let tail = equations.iter().filter(|one| is_outer(one.cell, half)).map(|one| one.share).fold(0.0, f64::max);
        best = Some((equations, half)).filter(|_| tail <= TAILS[1]);
        if tail <= TAILS[0] {
            break;
        }
    }
    let (equations, half) = best.ok_or(RunError::EndlessTails)?;

    // For each source on each cell: its weight, the size of its round-off, and the largest share that reads it.
    let mut sums: SortedMap<(Cell, Source), [f64; 3]> = SortedMap::new();
    for Weighted { cell, terms, weight, share } in equations.iter().filter(|one| one.share > TAILS[0] / 1e4) {
        // What lies beyond the window is less than its outer part, which therefore counts as uncertain in full.
        let doubt = if is_outer(*cell, half) { f64::EPSILON.recip() } else { 1.0 };
        for (tap, entry) in terms {
            let sum = sums.entry((moved(*cell, tap.offset), tap.source)).or_default();
            *sum = [sum[0] + weight * entry, sum[1] + doubt * (weight * entry).abs(), sum[2].max(*share)];
        }
    }
    let mut centres = SortedMap::from([(0, 0.0)]);
    for (side, distance) in [-1, 1].into_iter().flat_map(|side| (0..half + reach).map(move |distance| (side, distance)))
    {
        let i = side * distance;
        let [next, _] = around.centre([i, 0], [centres[&i], 0.0], [side, 0])?;
        centres.insert(i + side, next);
    }
    let mut samples = Vec::new();
    for ((cell, source), [weight, size, share]) in sums {
        let centre = [centres[&cell[0]], f64::from(cell[1])];
        let read = match around.stage_number(source) {
            Some(_) => vec![Sample::doubt(size, centre)],
            None => around.samples(source, cell, centre, (weight, size))?,
        };
        samples.extend(read.into_iter().map(|sample| (sample, -share.ln() / 4.0)));
    }
    Ok(samples)
}

/// The weights on the cells from `−half` to `half − 1` along each axis. `None` if that ring is singular.
fn solve(around: &Surroundings, read: &[StageTerm], half: i32) -> Result<Option<Vec<Weighted>>, RunError> {
    let (stages, across) = (around.stage_count(), if around.scheme.dimension == 2 { -half..half } else { 0..1 });
    let unknown = |[i, j]: Cell, stage: usize| {
        let row = (j - across.start).rem_euclid(across.len() as i32);
        (row * 2 * half + (i + half).rem_euclid(2 * half)) as usize * stages + stage
    };
    let (mut equations, mut entries) = (Vec::new(), Vec::new());
    for cell in across.clone().flat_map(|j| (-half..half).map(move |i| [i, j])) {
        for stage in 0..stages {
            let mut terms = around.equation(cell, around.stage(stage))?;
            let coupled = |terms: &RoundedTerms| -> Vec<(usize, f64)> {
                let read =
                    terms.iter().filter_map(|(tap, entry)| Some((around.stage_number(tap.source)?, tap, *entry)));
                read.map(|(stage, tap, entry)| (unknown(moved(cell, tap.offset), stage), entry)).collect()
            };
            let scale = coupled(&terms).iter().map(|(_, entry)| entry.abs()).fold(0.0, f64::max);
            terms.iter_mut().for_each(|(_, entry)| *entry /= scale);
            entries.extend(coupled(&terms).into_iter().map(|(column, entry)| (column, equations.len(), entry)));
            equations.push((cell, terms));
        }
    }
    let Ok(mut factors) = SparseLu::new(equations.len(), &entries) else {
        return Ok(None);
    };
    let mut weights = vec![0.0; equations.len()];
    read.iter().for_each(|term| weights[unknown(term.cell, term.stage)] -= term.weight);
    factors.solve(&mut weights);
    let largest = weights.iter().map(|weight| weight.abs()).fold(f64::MIN_POSITIVE, f64::max);
    let weighted = |((cell, terms), weight): (_, f64)| Weighted { cell, terms, weight, share: weight.abs() / largest };
    Ok(Some(equations.into_iter().zip(weights).map(weighted).collect()))
}
