//! How large the step's powers get, where the step is too large a matrix to be squared.
//!
//! For the step `A` and `|z| = 1 + 1/n`, the matrix `(zN - O)⁻¹·O/n = Σ_{k≥1} A^k z^(-k)/n` is a mean of the first `n`
//! powers or so, with weights whose sizes add up to 1. It is no larger than the largest power (Kreiss's resolvent
//! condition), and it grows with `n` where a mode at `z` does.
//! It stays bounded under dispersion, which lets the maximum norm of harmless schemes creep up.
//!
//! For the resolvent condition, see Trefethen and Embree, *Spectra and Pseudospectra* (2005).

use super::matching::{Matching, place, sorted};
use super::powers::Gain;
use crate::algebra::spend_complex;
use crate::numeric::linear::{back_substitute, triangulate};
use num_complex::Complex64 as c64;

/// A row is followed for so many decay lengths of its slowest wave, which leaves 6e-6 of it; but no further than this.
const DECAY_LENGTHS: f64 = 12.0;
const FARTHEST: f64 = 1e12;

/// Cells that stand for the whole mesh, each with the number of cells that it stands for: all those round the near
/// cells, and ever fewer away from them.
fn sampled_cells(near: &[i64], period: Option<i32>, farthest: i64) -> Vec<(i64, f64)> {
    let (first, last) = (near[0], near[near.len() - 1]);
    let mut cells = near.to_vec();
    let mut spread = |from: i64, direction: i64, length: i64| {
        let steps = std::iter::successors(Some(1), |step| Some(step + 1.max(step / 2 - 2)));
        cells.extend(steps.take_while(|&step| step <= length).map(|step| from + direction * step));
    };
    let outer = period.map_or(farthest, |period| (first + i64::from(period) - last) / 2);
    let wrap = period.map_or(outer, |period| first + i64::from(period) - last - outer - 1);
    spread(first, -1, wrap);
    spread(last, 1, outer);
    for pair in near.windows(2) {
        spread(pair[0], 1, (pair[1] - pair[0]) / 2);
        spread(pair[1], -1, (pair[1] - pair[0]) / 2);
    }
    let cells = sorted(cells.into_iter());
    let (before, after) = (|k: usize| k.checked_sub(1).map_or(first - wrap - 1, |k| cells[k]), last + outer + 1);
    let share = |k: usize| (cells.get(k + 1).unwrap_or(&after) - before(k)) as f64 / 2.0;
    (0..cells.len()).map(|k| (cells[k], share(k))).collect()
}

fn add_times(sums: &mut [c64], factor: c64, values: &[c64]) {
    sums.iter_mut().zip(values).for_each(|(sum, value)| *sum += value * factor);
}

/// The largest row sum of that mean, among the rows of the near cells and their neighbours.
pub(super) fn gain(matching: &Matching, angle: f64, steps: f64) -> Option<Gain> {
    let pencil = matching.pencil;
    let (components, reach) = (pencil.components, i64::from(pencil.reach()));
    let z = c64::from_polar(1.0 + steps.recip(), angle);
    let mut green = matching.green(z, &[])?;
    let near: Vec<i64> = pencil.layout.near_cells::<i32>().map(i64::from).collect();
    let anchors = if near.is_empty() { &[0][..] } else { &near };
    let observed = sorted(anchors.iter().flat_map(|cell| cell - 1..=cell + 1));
    let slowest = green.roots.iter().map(|root| root.norm().ln().abs()).fold(1.0, f64::min);
    let columns = sampled_cells(anchors, pencil.period(), 2 * reach + (DECAY_LENGTHS / slowest).min(FARTHEST) as i64);

    // `G` from the cell of each equation that reads a column, to each cell that is observed or that a near
    // equation reads.
    let around = |cell: i64| cell - reach..=cell + reach;
    let equations = sorted(columns.iter().flat_map(|&(cell, _)| around(cell)));
    let support = sorted(near.iter().flat_map(|&cell| around(cell)).chain(observed.iter().copied()));
    // Each row of the result takes in the response between each pair of these.
    let lookups = observed.len() * pencil.carried * equations.len() * support.len() * components;
    if !spend_complex(lookups * (components + 6)) {
        return None;
    }
    let distances = sorted(support.iter().flat_map(|cell| equations.iter().map(move |j| cell - j)));
    let responses = green.responses(&matching.distances(&distances));
    let response = |distance: i64, component: usize| {
        &responses[(place(&distances, distance) * components + component) * components..][..components]
    };

    // The row `i` of `(zN - O)⁻¹` is `w = G(i - near)·M⁻¹` on the near cells, and `(e_i - w·(zN - O))·G` on the others.
    let rows: Vec<(i64, usize)> = observed.iter().flat_map(|&i| (0..pencil.carried).map(move |k| (i, k))).collect();
    let matrix = matching.matrix(z, &mut green).0;
    let transposed = |column: usize| -> Vec<c64> {
        let sides = rows.iter().map(|&(i, k)| response(i - near[column / components], k)[column % components]);
        matrix.iter().map(|row| row[column]).chain(sides).collect()
    };
    let mut solved: Vec<Vec<c64>> = (0..matrix.len()).map(transposed).collect();
    triangulate(&mut solved);
    back_substitute(&mut solved);

    // All rows are worked out side by side, so that each response and each column is looked up only once.
    let count = rows.len();
    let block = |k: usize| k * count..(k + 1) * count;
    let w = |k: usize| &solved[k][matrix.len()..];
    let mut left = vec![c64::ZERO; support.len() * components * count];
    for (index, &(i, equation)) in rows.iter().enumerate() {
        left[block(place(&support, i) * components + equation)][index] = c64::ONE;
    }
    let near_rows = pencil.layout.near.iter().flat_map(|(label, rows)| rows.iter().map(move |terms| (label.i, terms)));
    for (k, (cell, terms)) in near_rows.enumerate() {
        for term in terms {
            let read = place(&support, (cell + term.offset).into()) * components + term.component;
            add_times(&mut left[block(read)], -term.at(z), w(k));
        }
    }
    let mut weights: Vec<(usize, &[c64])> = left.chunks(count).enumerate().collect();
    weights.retain(|(_, weights)| weights.iter().any(|weight| *weight != c64::ZERO));

    let mut result = vec![c64::ZERO; columns.len() * components * count];
    let mut inverse = vec![c64::ZERO; components * count];
    for &j in &equations {
        let label = i64::from(pencil.label(j));
        inverse.fill(c64::ZERO);
        if let Ok(k) = near.binary_search(&label) {
            let blocks = pencil.period().map_or(0, |period| (j - label) / i64::from(period));
            let turn = c64::cis(-matching.phase * blocks as f64);
            for (component, inverse) in inverse.chunks_mut(count).enumerate() {
                add_times(inverse, turn, w(k * components + component));
            }
        } else {
            for &(k, weights) in &weights {
                for (inverse, &response) in
                    inverse.chunks_mut(count).zip(response(support[k / components] - j, k % components))
                {
                    add_times(inverse, response, weights);
                }
            }
        }
        for (terms, inverse) in pencil.equations(j).iter().zip(inverse.chunks(count)) {
            for term in terms {
                if let Ok(k) = columns.binary_search_by_key(&(j + i64::from(term.offset)), |column| column.0) {
                    let entries = &mut result[block(k * components + term.component)];
                    entries.iter_mut().zip(inverse).for_each(|(entry, inverse)| *entry += inverse * term.old);
                }
            }
        }
    }

    let widths: Vec<f64> = columns.iter().map(|&(cell, _)| pencil.width(cell)).collect();
    let mut gains = Vec::new();
    for (index, &(i, _)) in rows.iter().enumerate() {
        let (mut gain, row_width) = (Gain { plain: 0.0, weighted: 0.0, cell: Some(pencil.label(i)) }, pencil.width(i));
        for ((&(_, share), width), entries) in columns.iter().zip(&widths).zip(result.chunks(components * count)) {
            let size = entries[index..].iter().step_by(count).map(|entry| entry.norm()).sum::<f64>() * share / steps;
            gain.plain += size;
            gain.weighted += size * (row_width / width).sqrt();
        }
        gains.push(gain);
    }
    gains.iter().all(|gain| gain.plain.is_finite()).then(|| gains.into_iter().fold(Gain::default(), Gain::max))
}
