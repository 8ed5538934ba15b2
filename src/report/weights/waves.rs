//! The amplification factor or matrix, in cosines and sines.

use super::notation::{Notation, times, unused_name};
use crate::algebra::{Formula, Fraction, Names, Symbol};
use crate::exact::WaveSum;
use crate::scheme::{Cell, Scheme};
use crate::support::SortedMap;

/// The phase from one cell to the next, along each axis.
pub(super) fn angles(scheme: &Scheme) -> Vec<String> {
    let angle = unused_name(scheme, ["theta", "xi", "omega"]);
    if scheme.dimension == 1 { vec![angle.to_owned()] } else { vec![format!("{angle}_x"), format!("{angle}_y")] }
}

/// The real terms and then the imaginary ones:
/// `a exp(ikθ) + b exp(−ikθ)` is `(a + b) cos kθ + (a − b) i sin kθ`.
pub(super) fn terms(sum: &WaveSum, notation: &Notation) -> Vec<Formula> {
    let mut pairs: SortedMap<Cell, [Fraction; 2]> = SortedMap::new();
    for &([i, j], ref weight) in sum {
        let is_forward = [i, j] >= [0, 0];
        let [even, odd] = pairs.entry(if is_forward { [i, j] } else { [-i, -j] }).or_default();
        *even += weight.clone();
        *odd += if is_forward { weight.clone() } else { -weight };
    }
    let constant = pairs.remove(&[0, 0]).map(|[weight, _]| notation.weight(&weight));
    let names = Names::new(angles(notation.scheme));
    let wave = |part: usize, offset: &Cell| {
        let along = |axis: usize| Fraction::integer(offset[axis].into()) * Fraction::symbol(Symbol(axis));
        let Formula { plain, latex, source } = Formula::sum([0, 1].map(|axis| along(axis).formula(&names)));
        let heads = [["cos", "\\cos", "cos"], ["i sin", "\\mathrm{i} \\sin", "I*sin"]][part];
        Formula::new(
            format!("{}({plain})", heads[0]),
            format!("{}({latex})", heads[1]),
            format!("{}({source})", heads[2]),
        )
    };
    let waves = [0, 1].into_iter().flat_map(|part| pairs.iter().map(move |(offset, pair)| (part, offset, &pair[part])));
    let waves = waves.map(|(part, offset, weight)| times(&notation.weight(weight), &wave(part, offset)));
    constant.into_iter().chain(waves).filter(|term| term.source != "0").collect()
}
