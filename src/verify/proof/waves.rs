//! Von Neumann's test of the interior scheme, on a whole range of `lambda`.

use crate::algebra::{Bound, Fraction, Point, RealAlgebraic, between, budgeted};
use crate::exact::von_neumann::PLACES;
use crate::exact::{Endpoint, LambdaInterval, StableSet};
use crate::scheme::{LAMBDA, Scheme};
use crate::support::Arrange;
use crate::verify::far::stable_set_of;

pub(super) enum WavesOnRange {
    Stable,
    UnstableAt(Point),
}

/// `None` if it is not decided, or the interior step holds another symbol. The file must divide by zero nowhere in the
/// scheme's region, as on a branch.
pub(super) fn waves_on_range(scheme: &Scheme) -> Option<WavesOnRange> {
    let weights = scheme.far.iter().flat_map(|far| &far.equations).flat_map(|stencil| &stencil.terms);
    let mut symbols: Vec<_> = weights.flat_map(|(_, weight)| weight.symbols()).collect();
    symbols.retain(|symbol| !scheme.has_width_in(&Fraction::symbol(*symbol)));
    if scheme.is_semi_discrete() || symbols.is_empty() || symbols.iter().any(|symbol| *symbol != LAMBDA) {
        return None;
    }
    let found = stable_set_of(scheme, PLACES).ok()?;
    let bounds = scheme.parameters.region.bounds(LAMBDA);
    let end = |Bound { value, strict }: Bound| Endpoint { value: value.into(), closed: !strict };
    let (lower, upper) = (end(bounds.lower.clone()?), end(bounds.upper.clone()?));
    let decide = || {
        let range = StableSet::new([LambdaInterval { lower: lower.clone(), upper: Some(upper.clone()) }]);
        if found.set.union(&range) == found.set {
            return Some(WavesOnRange::Stable);
        }
        // Nothing changes between the ends of the intervals.
        let at_most = found.at_most();
        let ends = at_most.intervals().iter().flat_map(|interval| interval.upper.iter().chain([&interval.lower]));
        let mut cuts: Vec<RealAlgebraic> = ends.chain([&lower, &upper]).map(|end| end.value.clone()).collect();
        cuts.arrange();
        cuts.dedup();
        let inner = cuts.windows(2).map(|pair| between(Some(&pair[0]), Some(&pair[1])));
        let mut values = inner.chain(cuts.iter().filter_map(RealAlgebraic::rational));
        let unstable = values.find(|value| bounds.contains(value) && !at_most.contains(value))?;
        Some(WavesOnRange::UnstableAt([(LAMBDA, unstable)].into()))
    };
    budgeted(decide).ok()?
}
