//! Each routine against the definition of its result, or a spectrum that is known in closed form.

use super::*;
use crate::numeric::Random;
use num_complex::Complex64 as c64;
use std::f64::consts::{PI, TAU};

/// On both sides of the groups in which rows and columns are taken.
const SIZES: [usize; 9] = [1, 2, 5, 7, 8, 13, 25, 50, 131];

fn real(rows: usize, columns: usize, random: &mut Random) -> Dense<f64> {
    Dense::from_fn(rows, columns, |_, _| random.signed())
}

fn complex(rows: usize, columns: usize, random: &mut Random) -> Dense<c64> {
    Dense::from_fn(rows, columns, |_, _| c64::new(random.signed(), random.signed()))
}

#[track_caller]
fn assert_same<T: dense::Element>(found: &Dense<T>, expected: &Dense<T>, tolerance: f64) {
    assert!(found.is_finite() && (found.rows, found.columns) == (expected.rows, expected.columns));
    let difference = found.plus(-1.0, expected).largest_magnitude();
    assert!(difference <= tolerance, "{difference:e} at size {}", found.rows);
}

#[track_caller]
fn assert_spectrum(matrix: &Dense<c64>, expected: impl IntoIterator<Item = c64>, tolerance: f64) {
    let mut found = eigenvalues(matrix).unwrap();
    for value in expected {
        let nearest = (0..found.len()).min_by(|&a, &b| (found[a] - value).norm().total_cmp(&(found[b] - value).norm()));
        let nearest = found.swap_remove(nearest.unwrap());
        assert!((nearest - value).norm() <= tolerance, "{nearest} for {value} at size {}", matrix.rows);
    }
    assert!(found.is_empty());
}

#[test]
fn products_are_the_sums_that_define_them() {
    let random = &mut Random(1);
    for (rows, inner, columns) in
        SIZES.map(|size| [(2 * size + 1, 9, 7), (9, size, 1), (3, 2, size), (size, 0, 2)]).concat()
    {
        let (a, b) = (real(rows, inner, random), real(inner, columns, random));
        let expected = Dense::from_fn(rows, columns, |r, c| (0..inner).map(|k| a[(r, k)] * b[(k, c)]).sum());
        assert_same(&a.times(&b), &expected, 1e-13);

        let mut gram = Dense::identity(rows);
        add_lower_gram(&mut gram.entries, a.view());
        let lower = |square: &Dense<f64>| Dense::from_fn(rows, rows, |r, c| if r >= c { square[(r, c)] } else { 0.0 });
        assert_same(&lower(&gram), &lower(&Dense::identity(rows).plus(1.0, &a.times(&a.transposed()))), 1e-13);

        let (a, b) = (complex(rows, inner, random), complex(inner, columns, random));
        let expected = Dense::from_fn(rows, columns, |r, c| (0..inner).map(|k| a[(r, k)] * b[(k, c)]).sum());
        assert_same(&a.times(&b), &expected, 1e-12);
    }
}

#[test]
fn cholesky_factors_positive_matrices_and_no_others() {
    let random = &mut Random(2);
    for size in SIZES {
        let half = real(size, size, random);
        let matrix = Dense::identity(size).plus(1.0, &half.times(&half.transposed()));
        let factor = Cholesky::new(&matrix).unwrap();
        assert_same(&factor.lower.times(&factor.lower.transposed()), &matrix, 1e-12);
        assert_same(&factor.inverse_of_lower().times(&factor.lower), &Dense::identity(size), 1e-12);
        let solution = real(size, 1, random);
        let mut values = matrix.times(&solution);
        factor.solve(&mut values.entries);
        assert_same(&values, &solution, 1e-11);

        let shifted = |by: f64| matrix.plus(by - least_eigenvalue(&matrix).unwrap(), &Dense::identity(size));
        assert!(Cholesky::new(&shifted(1e-9)).is_some() && Cholesky::new(&shifted(-1e-9)).is_none());
    }
    assert!(Cholesky::new(&Dense::identity(2).scaled(f64::NAN)).is_none());
}

#[test]
fn symmetric_eigenpairs_rebuild_their_matrix() {
    let random = &mut Random(3);
    for size in SIZES {
        let (full, thin) = (real(size, size, random), real(size, 2, random));
        let graded = Dense::from_fn(size, size, |r, c| (full[(r, c)] + full[(c, r)]) * 0.1_f64.powi((r + c) as i32));
        let matrices =
            [full.plus(1.0, &full.transposed()), thin.times(&thin.transposed()), graded, Dense::zeros(size, size)];
        for matrix in matrices {
            let (values, vectors) = symmetric_eigenpairs(&matrix).unwrap();
            assert!(values.is_sorted() && least_eigenvalue(&matrix) == Some(values[0]));
            assert_same(&vectors.transposed().times(&vectors), &Dense::identity(size), 1e-13);
            let stretched = Dense::from_fn(size, size, |r, c| vectors[(r, c)] * values[c]);
            assert_same(&stretched.times(&vectors.transposed()), &matrix, 1e-12);
        }
    }
}

#[test]
fn the_second_difference_has_its_least_eigenvalue_at_any_scale() {
    for (size, scale) in SIZES.into_iter().zip([1.0, 1e200, 1e-200].into_iter().cycle()) {
        let matrix = Dense::from_fn(size, size, |r, c| [2.0, -1.0, 0.0][r.abs_diff(c).min(2)] * scale);
        let expected = 2.0 - 2.0 * (PI / (size + 1) as f64).cos();
        assert!((least_eigenvalue(&matrix).unwrap() / scale - expected).abs() < 1e-14);
    }
    assert_eq!(least_eigenvalue(&Dense::identity(2).scaled(f64::INFINITY)), None);
}

/// The cyclic shift is among them, on which the usual shift of a QR step makes no progress.
#[test]
fn a_circulant_has_the_values_of_its_symbol() {
    for size in SIZES {
        for weights in [[0.0, 0.0, 1.0], [0.0, 0.2, 0.8], [-0.08, 0.36, 0.72], [0.5, 0.0, -0.5], [0.0; 3]] {
            let mut matrix = Dense::zeros(size, size);
            (0..size).for_each(|r| (0..3).for_each(|k| matrix[(r, (r + size + 1 - k) % size)] += weights[k]));
            let symbol = |angle: f64| (0..3).map(|k| weights[k] * c64::cis(angle * (1.0 - k as f64))).sum();
            assert_spectrum(&matrix, (0..size).map(|k| symbol(TAU * k as f64 / size as f64)), 1e-13);
        }
    }
}

#[test]
fn similar_matrices_have_one_spectrum() {
    let random = &mut Random(4);
    for (size, scale) in SIZES[..8].iter().copied().zip([1.0, 1e200, 1e-200].into_iter().cycle()) {
        let (basis, values) = (complex(size, size, random), complex(size, 1, random));
        let [matrix] = solved(&basis, [&Dense::from_fn(size, size, |r, c| values[(r, 0)] * basis[(r, c)])]).unwrap();
        assert_spectrum(&matrix.scaled(scale), values.scaled(scale).entries, 1e-10 * scale);
    }
    // Round-off moves the eigenvalue of a Jordan block of size k by its k-th root.
    for size in 2..=6 {
        let basis = complex(size, size, random);
        let block = Dense::from_fn(size, size, |r, c| c64::from(f64::from(r == c || r + 1 == c)));
        let [matrix] = solved(&basis, [&block.times(&basis)]).unwrap();
        assert_spectrum(&matrix, vec![c64::ONE; size], 1e-13_f64.powf(1.0 / size as f64));
        assert_spectrum(&block, vec![c64::ONE; size], 0.0);
    }
    assert_eq!(eigenvalues(&Dense::identity(2).scaled(f64::NAN)), None);
    assert_eq!(solved(&Dense::zeros(2, 2), [&Dense::identity(2)]), None);
}

/// `D⁻¹·A·D`, where `D` holds these powers of ten.
fn rescaled(matrix: &Dense<c64>, powers: &[f64]) -> Dense<c64> {
    Dense::from_fn(matrix.rows, matrix.rows, |r, c| matrix[(r, c)] * 10.0_f64.powf(powers[c] - powers[r]))
}

#[test]
fn balancing_undoes_a_diagonal_similarity() {
    let random = &mut Random(6);
    for (size, decades) in SIZES[..8].iter().flat_map(|&size| [6.0, 20.0, 140.0].map(|decades| (size, decades))) {
        let powers: Vec<f64> = (0..size).map(|_| decades * random.signed()).collect();
        let (basis, values) = (complex(size, size, random), complex(size, 1, random));
        let [full] = solved(&basis, [&Dense::from_fn(size, size, |r, c| values[(r, 0)] * basis[(r, c)])]).unwrap();
        assert_spectrum(&rescaled(&full, &powers), values.entries.clone(), 1e-10);

        // No scaling balances a triangular matrix.
        let lower = Dense::from_fn(size, size, |r, c| if r >= c { full[(r, c)] } else { c64::ZERO });
        assert_spectrum(&rescaled(&lower, &powers), (0..size).map(|k| full[(k, k)]), 0.0);

        // Each row is balanced only to a power of two, and round a long cycle those factors multiply.
        let tolerance = if size <= 13 { 1e-11 } else { 1e-4 };
        let shift = Dense::from_fn(size, size, |r, c| c64::from(f64::from((r + 1) % size == c)));
        assert_spectrum(
            &rescaled(&shift, &powers),
            (0..size).map(|k| c64::cis(TAU * k as f64 / size as f64)),
            tolerance,
        );
    }
}

/// The eigenvalues are those of `numpy.linalg.eigvals`, which calls LAPACK.
#[test]
fn badly_scaled_matrices_have_the_eigenvalues_that_lapack_finds() {
    let graded =
        [[1.0, 2e10, 3e20, 4e30], [5e-10, -6.0, 7e10, 8e20], [9e-20, 1e-10, 2.0, -3e10], [4e-30, -5e-20, 6e-10, 7.0]];
    let pair = c64::new(-3.04512737666882, 3.7015859523462464);
    let expected = [10.141756417089171.into(), pair, pair.conj(), (-0.05150166375151419).into()];
    assert_spectrum(&Dense::from_fn(4, 4, |r, c| graded[r][c].into()), expected, 1e-12);

    let ring = [[1.0, 1e-9, 0.0, 3e7], [2e9, 0.0, 4e-3, 0.0], [0.0, -1e3, 2.0, 5e11], [7e-8, 0.0, 0.0, -1.0]];
    let mut ring = Dense::from_fn(4, 4, |r, c| c64::from(ring[r][c]));
    (ring[(1, 1)], ring[(3, 2)]) = (c64::I, c64::I * 1e-12);
    let expected = [
        c64::new(34.18288971487152, 81.55608339190553),
        c64::new(81.81750603294158, -33.428197346312224),
        c64::new(-80.81761671856582, 33.9277968241924),
        c64::new(-33.1827790292474, -81.05568286978566),
    ];
    assert_spectrum(&ring, expected, 1e-11);
}

/// Central differences on a torus. With a large step the diagonal is too small for a pivot.
#[test]
fn sparse_systems_are_solved_with_either_kind_of_pivot() {
    let random = &mut Random(5);
    for (n, courant) in [(1, 1.0), (2, 0.5), (17, 0.5), (17, 1e3), (30, 4.0), (30, 50.0)] {
        let at = |i: usize, j: usize| i % n * n + j % n;
        let mut entries = Vec::new();
        for (i, j) in (0..n * n).map(|cell| (cell / n, cell % n)) {
            let [x, y] = [(); 2].map(|()| courant * (1.0 + 0.1 * random.signed()));
            let read = [(i, j, 1.0), (i + 1, j, x), (i + n - 1, j, -x), (i, j + 1, y), (i, j + n - 1, -y)];
            entries.extend(read.map(|(k, l, weight)| (at(i, j), at(k, l), weight)));
        }
        let solution = real(n * n, 1, random);
        let mut values = Dense::zeros(n * n, 1);
        entries.iter().for_each(|&(row, column, weight)| values[(row, 0)] += weight * solution[(column, 0)]);
        SparseLu::new(n * n, &entries).unwrap().solve(&mut values.entries);
        assert_same(&values, &solution, 1e-9);
    }
}
