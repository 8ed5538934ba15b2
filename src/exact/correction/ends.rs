//! The orders on a bounded domain, from those of its two half-lines.
//!
//! A smooth cut-off joins the two corrections, and costs a residual of the next order only. So the
//! error is the sum of what the interior and each end cause, and the lowest order wins.

use super::analysis::{CorrectionFinding, Order, OrderAnalysis, ProvedOrder};
use super::diffusive_finding::ClosureFinding;
use crate::scheme::{End, Label};

impl Order {
    /// The least and the greatest that it can be; `u32::MAX` stands for no bound.
    pub fn bounds(self) -> (u32, u32) {
        match self {
            Order::Exactly(order) => (order, order),
            Order::Between(low, high) => (low, high),
            Order::AtLeast(low) => (low, u32::MAX),
            Order::NoError => (u32::MAX, u32::MAX),
            Order::Inconsistent => (0, 0),
            Order::Unknown => (0, u32::MAX),
        }
    }
}

/// The order of the sum of two errors that arise in different places, and so cannot cancel.
pub(super) fn lower(first: &ProvedOrder, second: &ProvedOrder) -> ProvedOrder {
    // Of two that tie, the one that is higher at fewer values limits the order at more.
    let key = |proved: &ProvedOrder| {
        let (low, high) = proved.order.bounds();
        let special = &proved.special;
        (high, low, special.may_vanish_elsewhere, special.vanishes.len() + special.vanishes_jointly.len())
    };
    let (lower, other) = if key(first) <= key(second) { (first, second) } else { (second, first) };
    let ((low, high), (other_low, _)) = (lower.order.bounds(), other.order.bounds());
    let mut sum = lower.clone();
    sum.order = match (lower.order, other.order) {
        (Order::Inconsistent, _) => lower.order,
        (Order::Unknown, _) | (_, Order::Unknown) => Order::Unknown,
        _ if other_low < low => Order::between(other_low, Some(high).filter(|&high| high < u32::MAX)),
        _ => lower.order,
    };
    sum.special.exclude(other.special.poles.iter().cloned());
    crate::exact::special::extend(&mut sum.special.unbounded, other.special.unbounded.iter().copied());
    // The other end's premise counts if without it that end would have the lower order.
    let needs_other = other.damping.as_ref().is_some_and(|damping| other_low < low + u32::from(damping.is_shown()));
    sum.damping = if needs_other { other.damping.clone() } else { sum.damping };
    sum
}

/// The finding and the order of the error are those of the end that is worse in the maximum norm.
pub(super) fn joined(half_lines: [OrderAnalysis; 2]) -> OrderAnalysis {
    let [left, right] = &half_lines;
    let key = |half: &OrderAnalysis| (half.error_order.unwrap_or(u32::MAX), half.lap[0].order.bounds());
    let worse = if key(left) <= key(right) { left } else { right }.clone();
    OrderAnalysis {
        step: [0, 1].map(|norm| lower(&left.step[norm], &right.step[norm])),
        lap: [0, 1].map(|norm| lower(&left.lap[norm], &right.lap[norm])),
        inverse: left.inverse.clone().and(right.inverse.clone()),
        ends: Some(Box::new(half_lines)),
        parts: Vec::new(),
        ..worse
    }
}

impl OrderAnalysis {
    /// The analysis that speaks of a cell: on a bounded domain, that of the end that it counts from.
    pub fn near(&self, label: Label) -> &OrderAnalysis {
        self.at_end(label.from).unwrap_or(self)
    }

    /// That of the interior scheme with one end alone, if the domain has ends.
    pub fn at_end(&self, end: End) -> Option<&OrderAnalysis> {
        self.ends.as_ref().map(|ends| &ends[end as usize])
    }

    /// With diffusion: what was found at the cut cell, or at each end.
    pub fn closures(&self) -> Vec<&ClosureFinding> {
        let halves = Vec::from_iter(End::BOTH.into_iter().filter_map(|end| self.at_end(end)));
        let lines = if halves.is_empty() { vec![self] } else { halves };
        let findings = lines.into_iter().filter_map(|line| match &line.finding {
            CorrectionFinding::Diffusive(found) => found.closure.as_ref(),
            _ => None,
        });
        findings.collect()
    }

    /// The ends that keep the order at a fixed time, in L∞ or else in L1, below the interior's; or may.
    pub fn limiting_ends(&self, in_l1: bool) -> Vec<End> {
        let bounds = |analysis: &OrderAnalysis| analysis.lap[usize::from(in_l1)].order.bounds();
        let limits = |half: &OrderAnalysis| {
            let (low, _) = bounds(half);
            low < self.interior.bounds().0 && (low == bounds(self).0 || low < bounds(self).1)
        };
        End::BOTH.into_iter().filter(|&end| self.at_end(end).is_some_and(limits)).collect()
    }
}
