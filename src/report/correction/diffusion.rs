//! Why a scheme for an equation with diffusion has its order.

use super::order::order;
use crate::algebra::Formula;
use crate::exact::{ClosureFinding, ClosureKind, CorrectionGrowth, DiffusiveFinding, Order, OrderAnalysis};
use crate::report::document::{Line, prose, text};
use crate::report::phrase::{joined, located, math, point, power};
use crate::scheme::Scheme;

/// `O(h²)`, `O(1)` or `O(1/h)`.
fn size(order: i32) -> Line {
    let whole = power("h", order.abs()).unwrap_or_else(|| Formula::verbatim(1));
    let over = if order < 0 { "1/" } else { "" };
    math(Formula::new(format!("O({over}{})", whole.plain), format!("O({over}{})", whole.latex), ""))
}

fn what_it_fixes(kind: ClosureKind, scheme: &Scheme) -> &'static str {
    match (kind, scheme.is_bounded()) {
        (ClosureKind::Value, true) => "The closure fixes the value of the solution.",
        (ClosureKind::Flux, true) => "The closure fixes the flux.",
        (ClosureKind::Mixed, true) => "The closure fixes neither all values nor all fluxes.",
        (ClosureKind::Value, false) => "The scheme fixes the value of the solution.",
        (ClosureKind::Flux, false) => "The scheme fixes the flux on each side, as a wall does.",
        (ClosureKind::Interface, _) => "The scheme passes on both the value and the flux.",
        (ClosureKind::Mixed, false) => "The scheme ties the two sides by conditions of its own.",
    }
}

/// What becomes of an error of the order q, in equations whose weights are of size 1.
fn effect(q: i32, growth: CorrectionGrowth) -> Line {
    let outcome = match growth {
        CorrectionGrowth::Decays | CorrectionGrowth::Bounded => {
            text![
                "A bounded Wendroff-White correction removes it, so it gains two orders, and causes an error ",
                size(q)
            ]
        }
        CorrectionGrowth::Linear => text![
            "Only a correction that grows linearly removes it, so it gains just one order, and causes an error ",
            size(q - 1)
        ],
        CorrectionGrowth::InStageLayers => text![
            "Only a correction that grows linearly removes it, so it causes an error of at most ",
            size(q - 1),
            format!(
                ". That growth may end with the layer of the stiff stages, and then the order is {}.5",
                (q - 1).max(0)
            )
        ],
        CorrectionGrowth::Unknown => text![
            "A correction that grows at most linearly removes it, so it causes an error ",
            size(q - 1),
            ". Whether a bounded one does, and gains one more order, is undecided"
        ],
    };
    text!["The local truncation error there is ", size(q - 2), ". ", outcome, "."]
}

/// At a cut cell or at one end.
pub(super) fn closure(found: &ClosureFinding, scheme: &Scheme) -> Line {
    let kind = match found.kind {
        Ok(kind) => kind,
        Err(doubt) => return prose(format!("The order is not decided: {doubt}.")),
    };
    let mut sentences = vec![Line::from(what_it_fixes(kind, scheme))];
    sentences.push(match found.error {
        Some((q, growth)) if found.sums_over_time => {
            let gained = if growth <= CorrectionGrowth::Bounded { q } else { q - 1 };
            text![
                "It has no steady condition for that, but sums its changes over time, which causes an error ",
                size(gained),
                "."
            ]
        }
        Some((q, growth)) => effect(q, growth),
        None => {
            "The local truncation error there is at most one order below the interior scheme's, which does no harm."
                .into()
        }
    });
    if !found.examined_at.is_empty() {
        sentences.push(text![
            "The steady system is regular at ",
            joined(found.examined_at.iter().map(|at| point(at, &scheme.parameters.names)), "; "),
            ", and so at all but special values, which are not listed, wherever the interior scheme is stable."
        ]);
    }
    joined(sentences, " ")
}

/// On a mesh without ends.
pub(super) fn finding(found: &DiffusiveFinding, analysis: &OrderAnalysis, scheme: &Scheme) -> Line {
    if !found.evolves_every_wave {
        return "On some wave, such as constant data, the scheme may fail to follow the equation. No lower bound is proved.".into();
    }
    let interior = match analysis.interior {
        Order::NoError => Line::default(),
        Order::Exactly(0) => "With this time step, the interior scheme is inconsistent with the equation.".into(),
        found => format!("The interior scheme has order {}.", order(found)).into(),
    };
    let rest = match &found.closure {
        Some(near) => located("On the cells with formulas of their own", closure(near, scheme)),
        None if scheme.near.keys().next().is_none() => return interior,
        None if analysis.lap[0].order == analysis.interior => {
            "The cells with formulas of their own do not lower it, although they repeat.".into()
        }
        None => "The order is that of the steady response to the errors of a whole period.".into(),
    };
    joined([interior, rest].into_iter().filter(|line| !line.0.is_empty()), " ")
}
