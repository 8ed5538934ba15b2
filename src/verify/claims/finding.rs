//! What the test of a claim returns.

use super::frozen_evidence::FrozenEvidence;
use super::sides::Sides;
use crate::algebra::{Names, Rational};
use crate::exact::{
    Conservation, ErrorBound, Expansion, FrozenOrder, Monotonicity, Order, OrderAnalysis, Premise, SpecialValues,
    Stability, StableSet,
};
use crate::language::syntax::{After, Norm};
use crate::numeric::{Growth, Limit2d, StableRange, Variation};
use crate::scheme::{Component, Label, Scheme, TaylorTerm};
use crate::verify::error::Obstacle;
use crate::verify::far::InteriorStability;
use crate::verify::proof::{LocalOrder, Scope, Stable, UnboundedError, UniformBound, Unstable};
use crate::verify::qualifiers::AllowedGrowth;
use crate::verify::ramp::{RampFinding, WallStability};
use crate::verify::refinement::Refinement;
use crate::verify::variant::ParameterValues;
use std::sync::Arc;

/// Whether a statement holds, before any `not`.
pub(super) struct Finding {
    /// `None` is undecided.
    pub holds: Option<bool>,
    pub evidence: Evidence,
}

impl Finding {
    pub fn decided(holds: bool, evidence: Evidence) -> Finding {
        Finding { holds: Some(holds), evidence }
    }
}

/// What was found, for a reader to compare with the claim.
#[derive(Clone, Debug)]
pub(crate) enum Evidence {
    /// Why nothing was.
    None(Obstacle),
    Expansion {
        wrong: Option<Sides>,
        special: SpecialValues,
        /// On the ramp, the interior scheme.
        scheme: Arc<Scheme>,
        /// That the implicit stages have one bounded solution.
        stages: Premise,
    },
    Conservation(Conservation, Arc<Scheme>, Component),
    Order {
        norm: Norm,
        after: After,
        analysis: Arc<OrderAnalysis>,
        scheme: Arc<Scheme>,
    },
    Correction {
        analysis: Arc<OrderAnalysis>,
        scheme: Arc<Scheme>,
    },
    Gamma {
        found: GammaFound,
        special: SpecialValues,
        names: Names,
        frozen: Option<Box<FrozenOrder>>,
    },
    /// The slowest tail's factor lies between these; there is none if both are 0.
    Decay(Rational, Rational),
    MeasuredOrder {
        refinement: Refinement,
        norm: Norm,
        values: ParameterValues,
    },
    Table(Vec<TableEntry>),
    Far(InteriorStability, ParameterValues),
    StableSet {
        claimed: Option<StableSet>,
        found: Stability,
        values: ParameterValues,
    },
    Limit2d(Box<Limit2d>),
    Growth(Growth, Option<AllowedGrowth>, ParameterValues),
    /// The same, where the largest factor was asked for.
    Factor(Growth, ParameterValues),
    StableRange(StableRange, ParameterValues),
    Monotone(Monotonicity, ParameterValues, Arc<Scheme>),
    Proof(Box<Shown>, Scope),
    Variation(Variation, ParameterValues),
    Frozen(Box<FrozenEvidence>),
    Ramp(Box<RampFinding>),
    Wall(WallStability, ParameterValues),
}

/// What a cell's correction was found to be, where it is not the claimed one.
#[derive(Clone, Debug)]
pub(crate) enum GammaFound {
    Exact(Sides),
    /// Its coefficient of this term lies in this range.
    Near {
        cell: Label,
        term: TaylorTerm,
        low: Rational,
        high: Rational,
        claimed: Expansion,
        is_at_run_values: bool,
    },
}

/// What was shown of the values in a [`Scope`].
#[derive(Clone, Debug)]
pub(crate) enum Shown {
    Stable(Stable, Option<AllowedGrowth>),
    Unstable(Unstable),
    /// An instability that does not refute convergence.
    SlowGrowth(Unstable),
    /// With the orders on the branches of the range.
    Converges {
        stable: Stable,
        allowed: Option<AllowedGrowth>,
        bound: ErrorBound,
        orders: Vec<LocalOrder>,
        /// If one error constant was claimed for the whole range.
        uniform: Option<UniformBound>,
    },
    /// No error constant serves the whole range.
    UnboundedError(UnboundedError),
    /// The order, given stability, is not the claimed one.
    OtherOrder(Order),
    Monotone {
        on_fine_meshes: bool,
    },
    /// The search for an energy failed there, or near there.
    Failed(String),
    /// It failed in the limit at an end that the range leaves out.
    FailedInLimit(String),
}

impl Shown {
    /// The proof of stability in it.
    pub fn stable(&self) -> Option<&Stable> {
        if let Shown::Stable(stable, _) | Shown::Converges { stable, .. } = self { Some(stable) } else { None }
    }
}

/// A published error beside ours.
#[derive(Clone, Debug)]
pub(crate) struct TableEntry {
    pub n: usize,
    pub norm: Norm,
    pub published: f64,
    pub found: f64,
    pub tolerance: f64,
}

impl TableEntry {
    /// Ours over the published one, less 1.
    pub fn gap(&self) -> f64 {
        if self.found == self.published { 0.0 } else { self.found / self.published - 1.0 }
    }

    pub fn is_met(&self) -> bool {
        self.gap().abs() <= self.tolerance
    }
}
