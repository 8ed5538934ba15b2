//! A weighted sum of slices, in the processor's widest vectors: the inner loop of every run.
//!
//! Products are added in the order of the terms and never fused, so every processor gives the same bits.

use multiversion::multiversion;

/// The most terms in the first pass over the result, and in each later one.
pub(crate) const TERMS_IN_ONE_PASS: usize = 14;
const TERMS_IN_LATER_PASS: usize = 12;

/// Values, at least as many as the result has, and their weight.
type WeightedSlice<'a> = (&'a [f64], f64);

/// Sets `out[i]` to the sum of `weight·values[i]`.
#[inline]
pub(crate) fn weighted_sum<'a>(terms: impl Iterator<Item = WeightedSlice<'a>>, out: &mut [f64]) {
    let mut group: [WeightedSlice; TERMS_IN_ONE_PASS] = [(&[], 0.0); TERMS_IN_ONE_PASS];
    let (mut count, mut adds) = (0, false);
    for term in terms {
        if count == if adds { TERMS_IN_LATER_PASS } else { TERMS_IN_ONE_PASS } {
            sum_group(&group[..count], adds, out);
            (count, adds) = (0, true);
        }
        group[count] = term;
        count += 1;
    }
    sum_group(&group[..count], adds, out);
}

/// Each width is compiled for each target, so only the usual ones have a loop of their own.
#[multiversion(targets("x86_64+avx512f+avx512vl", "x86_64+avx"))]
fn sum_group(terms: &[WeightedSlice<'_>], adds: bool, out: &mut [f64]) {
    match (adds, terms.len()) {
        (false, 0) => out.fill(0.0),
        (false, 1..=2) => pass::<2, false>(terms, out),
        (false, 3) => pass::<3, false>(terms, out),
        (false, 4) => pass::<4, false>(terms, out),
        (false, 5) => pass::<5, false>(terms, out),
        (false, 6) => pass::<6, false>(terms, out),
        (false, 7..=8) => pass::<8, false>(terms, out),
        (false, 9..=10) => pass::<10, false>(terms, out),
        (false, 11..=12) => pass::<12, false>(terms, out),
        (false, _) => pass::<TERMS_IN_ONE_PASS, false>(terms, out),
        (true, ..=4) => pass::<4, true>(terms, out),
        (true, 5..=8) => pass::<8, true>(terms, out),
        (true, _) => pass::<TERMS_IN_LATER_PASS, true>(terms, out),
    }
}

/// Sets `out` to the sum of up to `N` terms, or adds them to it. Missing ones read the first, with weight zero.
#[inline(always)]
fn pass<const N: usize, const ADDS: bool>(terms: &[WeightedSlice], out: &mut [f64]) {
    let cells = out.len();
    let (mut values, mut weights): ([&[f64]; N], [f64; N]) = ([&[]; N], [0.0; N]);
    for k in 0..N {
        let (slice, weight) = terms.get(k).copied().unwrap_or((terms[0].0, 0.0));
        (values[k], weights[k]) = (&slice[..cells], weight);
    }
    for i in 0..cells {
        let first = weights[0] * values[0][i];
        let mut sum = if ADDS { out[i] + first } else { first };
        for k in 1..N {
            sum += weights[k] * values[k][i];
        }
        out[i] = sum;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// With `i` at place `i`, the values `1..=count` to the right add up to `count·i + count(count + 1)/2`.
    #[test]
    fn every_term_counts_however_many_there_are() {
        let values: Vec<f64> = (0..120).map(f64::from).collect();
        for count in 0..=45 {
            let mut out = [-1.0; 70];
            weighted_sum((1..=count).map(|shift| (&values[shift..], 1.0)), &mut out);
            assert_eq!(out, std::array::from_fn(|i| (count * i + count * (count + 1) / 2) as f64), "{count} terms");
        }
    }
}
