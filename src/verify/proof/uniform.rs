//! One error constant for a whole range: the premises of the theorem in `docs/uniform.md`, and the proof that there is
//! no such constant.

use super::branches::{Branch, branches};
use super::method::EnergyOf;
use super::order::{LocalOrder, range_bound};
use super::scope::Scope;
use super::stable::Stable;
use crate::algebra::{DEFAULT_WORK, Rational, budgeted, budgeted_with};
use crate::exact::{Approach, ErrorBound, ErrorConstant, UnboundedCorrection, is_bounded_as_written};
use crate::scheme::{ParameterRange, Role};
use crate::verify::error::{Answer, Obstacle};
use crate::verify::variant::Variant;

/// That every hypothesis but stability holds on each branch, with its boundary.
pub(crate) struct UniformHypotheses<'a> {
    branches: &'a [Branch],
    order: u32,
    orders: Vec<LocalOrder>,
}

/// That the error is at most `C h^order`, perhaps times a logarithm, with one `C` for the whole range.
#[derive(Clone, Copy, Debug)]
pub(crate) struct UniformBound {
    order: u32,
    bound: ErrorBound,
}

impl UniformBound {
    pub fn order(self) -> u32 {
        self.order
    }

    pub fn bound(self) -> ErrorBound {
        self.bound
    }
}

/// Whether a proof bounds the powers of the step, and the inverse of its scaled implicit system, with one constant.
fn has_one_constant(branch: &Branch, stable: &Stable) -> bool {
    let scheme = &branch.scheme;
    match stable {
        Stable::Energy(..) | Stable::Waves(_) => {
            scheme.stencils().flat_map(|stencil| &stencil.terms).all(|(_, weight)| weight.is_number())
        }
        Stable::Pieces(cover, of) => {
            // An energy of rates says nothing of an implicit system whose equations must be scaled.
            let is_state = |role| role != Role::Stage;
            cover.is_closed()
                && match of {
                    EnergyOf::Multistep(_) => false,
                    EnergyOf::Step => true,
                    EnergyOf::Rate => is_bounded_as_written(scheme, is_state),
                    EnergyOf::Method(method) => {
                        [scheme, method.rate()].iter().all(|scheme| is_bounded_as_written(scheme, |_| true))
                    }
                }
        }
        Stable::Branches(_) => false,
    }
}

impl<'a> UniformHypotheses<'a> {
    pub fn new(branches: &'a [Branch], order: u32) -> Answer<Self> {
        let of_branch = |branch| {
            let bound = range_bound(branch, order, ErrorConstant::Common)?.map_err(Obstacle::other)?;
            Ok(LocalOrder::throughout(branch, order, bound))
        };
        Ok(UniformHypotheses { branches, order, orders: branches.iter().map(of_branch).collect::<Answer<_>>()? })
    }

    /// The order that they give on each branch.
    pub fn orders(&self) -> &[LocalOrder] {
        &self.orders
    }

    /// The theorem's conclusion, given a proof of stability for each branch.
    pub fn with_stability(&self, proofs: &[Stable]) -> Answer<UniformBound> {
        let all_serve = || self.branches.iter().zip(proofs).all(|(branch, stable)| has_one_constant(branch, stable));
        if proofs.len() != self.branches.len() || !budgeted(all_serve)? {
            return Err(Obstacle::other(
                "the rates have no bound on the range, so their energy gives no common constant",
            ));
        }
        Ok(UniformBound { order: self.order, bound: LocalOrder::worst_bound(&self.orders).map_err(Obstacle::other)? })
    }
}

/// That the error has no bound of an order as one parameter tends to a value, with the others fixed.
#[derive(Clone, Debug)]
pub(crate) struct UnboundedError {
    pub name: String,
    pub correction: UnboundedCorrection,
}

/// The ranges with all but one fixed, at such a share of their widths.
fn pinned(ranges: &[ParameterRange], free: &str, share: &Rational) -> Vec<ParameterRange> {
    let pin = |range: &ParameterRange| {
        let value = &range.low.value + (&range.high.value - &range.low.value) * share;
        if range.name == free { range.clone() } else { ParameterRange::closed(&range.name, value.clone(), value) }
    };
    ranges.iter().map(pin).collect()
}

/// Seeks such growth towards each end of each branch, along one parameter at a time. The scope has the others' values.
pub(crate) fn unbounded_error(variant: &Variant, whole: &Scope, order: u32) -> Option<(UnboundedError, Scope)> {
    let shares = [(1, 2), (4, 5)].map(|(above, below): (u8, u8)| Rational::from(above) / Rational::from(below));
    let shares = &shares[..whole.ranges.len().min(2)];
    for (share, range) in shares.iter().flat_map(|share| whole.ranges.iter().map(move |range| (share, range))) {
        let Ok((all, _)) = branches(variant, &pinned(&whole.ranges, &range.name, share)) else { continue };
        for branch in all.iter().filter(|branch| !branch.has_case()) {
            let symbol = branch.symbol(variant, &range.name)?;
            let bounds = branch.scheme.parameters.region.bounds(symbol);
            for end in bounds.lower.into_iter().chain(bounds.upper) {
                let approach = Approach { symbol, end: end.value };
                let search = || UnboundedCorrection::new(&branch.scheme, order, approach);
                if let Ok(Some(correction)) = budgeted_with(DEFAULT_WORK / 2, search) {
                    let scope = Scope::at(branch.scope().values);
                    return Some((UnboundedError { name: range.name.clone(), correction }, scope));
                }
            }
        }
    }
    None
}
