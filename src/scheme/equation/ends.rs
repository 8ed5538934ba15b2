//! Whether the conditions at an end of a hyperbolic system make a well-posed problem.
//!
//! They must give the incoming waves in terms of the outgoing ones (Kreiss, 1970), and may not hold a wave of speed
//! zero (Majda and Osher, 1975). For acoustics at the left end, `v = 0` says that the incoming `p + v` equals the
//! outgoing `p − v`. The condition `p = v` sets the outgoing wave to zero, and leaves the incoming one free.

use super::hyperbolic::polynomial;
use super::signs::{ProblemFault, SignRecord};
use super::waves::wave_families;
use crate::algebra::matrices::{EIGENVALUE, characteristic_factors, kernel, product, solutions, transpose};
use crate::algebra::{Fraction, LinearSolution, Matrix, RealAlgebraic, determinant, exhausted};
use crate::scheme::End;

/// The most minors that the conditions may have, if the speeds are no fractions.
const MINORS: usize = 36;

/// The independent ones among the conditions.
pub(super) fn check(
    matrix: &Matrix,
    end: End,
    written: &Matrix,
    signs: &mut SignRecord,
) -> Result<Matrix, ProblemFault> {
    let mut rows = Matrix::new();
    for row in written {
        rows.push(row.clone());
        if !kernel(&transpose(&rows)).is_empty() {
            rows.pop();
        }
    }
    if written.is_empty() {
        return Ok(rows);
    }
    let (inward, incoming) = (inward(matrix, end), incoming_waves(matrix, end, signs)?);
    if incoming != rows.len() {
        return Err(ProblemFault::WrongCount { end, incoming, given: rows.len() });
    }
    if !product(&rows, &transpose(&kernel(matrix))).iter().flatten().all(Fraction::is_zero) {
        return Err(ProblemFault::HoldsStandingWave(end));
    }
    let determines = match wave_families(&inward) {
        Some(families) => {
            // The columns of the projectors span the incoming waves. The conditions have full rank on them if their
            // Gram determinant is not zero.
            let mut waves = Matrix::new();
            for family in families {
                if signs.of(&family.speed)?.is_gt() {
                    signs.keep_finite(&family.projector)?;
                    waves.extend(transpose(&family.projector));
                }
            }
            let images = product(&rows, &transpose(&waves));
            signs.of(&determinant(&product(&images, &transpose(&images))))?.is_ne()
        }
        None => sees_fastest_waves(&inward, &rows, signs)?.ok_or(ProblemFault::BoundaryUnchecked(end))?,
    };
    if determines { Ok(rows) } else { Err(ProblemFault::IncomingLeftFree(end)) }
}

/// The matrix whose speeds count into the domain.
fn inward(matrix: &Matrix, end: End) -> Matrix {
    let sign = Fraction::integer(if end == End::Left { 1 } else { -1 });
    matrix.iter().map(|row| row.iter().map(|entry| entry * &sign).collect()).collect()
}

/// Descartes' rule of signs is exact for a polynomial whose roots are all real.
pub(super) fn incoming_waves(matrix: &Matrix, end: End, signs: &mut SignRecord) -> Result<usize, ProblemFault> {
    let mut count = 0;
    for (coefficients, multiplicity) in characteristic_factors(&inward(matrix, end)) {
        if coefficients.len() == 3 && signs.of(&coefficients[0])?.is_lt() {
            count += multiplicity;
            continue;
        }
        let mut found = coefficients.iter().map(|coefficient| signs.of(coefficient)).collect::<Result<Vec<_>, _>>()?;
        found.retain(|sign| sign.is_ne());
        count += multiplicity * found.windows(2).filter(|pair| pair[0] != pair[1]).count();
    }
    Ok(count)
}

/// Whether `r` rows are independent on the eigenvectors of the `r` largest eigenvalues, which need not be known.
///
/// The exterior product of those vectors is the eigenvector of the `r`-th additive compound matrix that belongs to its
/// largest eigenvalue, which is simple and positive. The determinant in question is its product with the vector of the
/// rows' minors. It is not zero just if that eigenvalue is a root of the minimal polynomial of this vector.
fn sees_fastest_waves(matrix: &Matrix, rows: &Matrix, signs: &mut SignRecord) -> Result<Option<bool>, ProblemFault> {
    let members = |set: usize| (0..matrix.len()).filter(move |k| set >> k & 1 == 1);
    let sets: Vec<usize> = (0..1 << matrix.len()).filter(|set| members(*set).count() == rows.len()).collect();
    if sets.len() > MINORS {
        return Ok(None);
    }
    let entry = |row: usize, column: usize| match (
        &Vec::from_iter(members(row & !column))[..],
        &Vec::from_iter(members(column & !row))[..],
    ) {
        ([], []) => members(row).map(|k| matrix[k][k].clone()).sum(),
        (&[i], &[j]) => {
            let between = members(row & column).filter(|k| (i.min(j)..i.max(j)).contains(k)).count();
            if between % 2 == 0 { matrix[i][j].clone() } else { -&matrix[i][j] }
        }
        _ => Fraction::zero(),
    };
    let compound: Matrix = sets.iter().map(|&row| sets.iter().map(|&column| entry(row, column)).collect()).collect();
    let minor = |&set: &usize| {
        determinant(&Vec::from_iter(rows.iter().map(|row| members(set).map(|k| row[k].clone()).collect::<Vec<_>>())))
    };
    let Some((minimal, independence)) = minimal_polynomial(sets.iter().map(minor).collect(), &compound) else {
        return Ok(None);
    };
    signs.of(&independence)?;
    let factors: Vec<Vec<Fraction>> = characteristic_factors(&compound).into_iter().map(|(factor, _)| factor).collect();
    let nonzero_roots = |coefficients: &Vec<Fraction>| coefficients.len() - 1 - usize::from(coefficients[0].is_zero());
    if nonzero_roots(&minimal) == factors.iter().map(nonzero_roots).sum::<usize>() {
        return Ok(Some(true));
    }
    if !factors.iter().flatten().chain(&minimal).all(Fraction::is_number) {
        return Ok(None);
    }
    let largest_root = |coefficients: &Vec<Fraction>| RealAlgebraic::roots(&polynomial(coefficients), EIGENVALUE).pop();
    Ok(Some(largest_root(&minimal) == factors.iter().filter_map(largest_root).max()))
}

/// The polynomial `m` of least degree with `vector·m(A) = 0`, and a minor that shows no lower degree to serve.
fn minimal_polynomial(vector: Vec<Fraction>, matrix: &Matrix) -> Option<(Vec<Fraction>, Fraction)> {
    let mut powers = vec![vector];
    while powers.len() <= matrix.len() && !exhausted() {
        let next = product(&vec![powers.last()?.clone()], matrix).pop()?;
        if let LinearSolution::Solved { mut particular, pivots, .. } = solutions(&transpose(&powers), |k| -&next[k]) {
            particular.push(Fraction::one());
            return Some((particular, pivots.iter().fold(Fraction::one(), |minor, pivot| minor * pivot)));
        }
        powers.push(next);
    }
    None
}
