//! A scheme for a cell of any shape: its formulas, with only the geometry left open.
//!
//! Places and offsets count from the cell on which a node is evaluated.

use super::geometry::Place;
use crate::algebra::Fraction;
use crate::language::Span;
use crate::language::syntax::Relation;
pub(in crate::scheme) use crate::scheme::value::NodeId;
use crate::scheme::{Cell, Declaration, Nonlinearity, Probe, Source, Units};

/// What the mesh knows of a cell or an edge.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum CellMeasure {
    /// `volume` or `aperture`.
    Share,
    /// `x` or `y`.
    Centre(usize),
    /// `Ixx`, `Ixy` or `Iyy`.
    Moment(usize),
    Layer,
    Ghost,
}

impl CellMeasure {
    pub(in crate::scheme) fn named(name: &str) -> Option<CellMeasure> {
        Some(match name {
            "volume" | "aperture" => CellMeasure::Share,
            "x" => CellMeasure::Centre(0),
            "y" => CellMeasure::Centre(1),
            "Ixx" => CellMeasure::Moment(0),
            "Ixy" => CellMeasure::Moment(1),
            "Iyy" => CellMeasure::Moment(2),
            "layer" => CellMeasure::Layer,
            "ghost" => CellMeasure::Ghost,
            _ => return None,
        })
    }

    pub(super) fn units(self) -> Units {
        match self {
            CellMeasure::Centre(_) => Units::LENGTH,
            CellMeasure::Moment(_) => Units::LENGTH.times(Units::LENGTH, 1),
            CellMeasure::Share | CellMeasure::Layer | CellMeasure::Ghost => Units::NONE,
        }
    }

    /// Whether a solid cell or a closed edge has it too.
    pub(in crate::scheme) fn is_everywhere(self) -> bool {
        !matches!(self, CellMeasure::Centre(_) | CellMeasure::Moment(_))
    }
}

/// True data on the fluid part of a cell, or on the open part of an edge.
///
/// `xi` and `eta` count from its centroid, in half cells.
/// Along the axis that an edge settles, the probe's sampling is idle.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Datum {
    pub probe: Probe,
    /// 1 along x for a cell's right edge, and along y for its top edge.
    pub edge: [i32; 2],
}

/// A condition. Only in a plan can it be left open, for geometry to decide.
#[derive(Clone, Debug)]
pub(in crate::scheme) enum Test {
    Compare(NodeId, Relation, NodeId, Span),
    /// With no parts it holds.
    All(Vec<Test>),
    Any(Vec<Test>),
}

impl Test {
    pub const ALWAYS: Test = Test::All(Vec::new());
    pub const NEVER: Test = Test::Any(Vec::new());

    pub fn known(holds: bool) -> Test {
        if holds { Test::ALWAYS } else { Test::NEVER }
    }

    /// The answer, if it is the same on all cells.
    pub fn settled(&self) -> Option<bool> {
        match self {
            Test::All(parts) if parts.is_empty() => Some(true),
            Test::Any(parts) if parts.is_empty() => Some(false),
            _ => None,
        }
    }
}

#[derive(Clone, Debug)]
pub(in crate::scheme) enum Operation {
    /// One of [`Plan::constants`].
    Constant(usize),
    Measure(CellMeasure, Place),
    /// One of [`Plan::sources`].
    Read(usize, Place),
    /// Terms, each with whether it is subtracted.
    Sum(Vec<(bool, NodeId)>),
    /// The terms of a `sum`. Those without a value are left out.
    Series(Vec<(Test, NodeId)>),
    /// Numbers, each with whether it divides; and at most one factor that holds data.
    Product(Vec<(bool, NodeId)>, Option<NodeId>),
    Power(NodeId, u32),
    Root(NodeId),
    Extreme(Nonlinearity, Vec<NodeId>),
    /// The first alternative whose test holds.
    Choice(Vec<(Test, NodeId)>),
    /// One of [`Plan::fields`], on the cell at this offset.
    Field(usize, Cell),
    /// One of [`Plan::fits`], and which of its unknowns.
    Fitted(usize, usize),
}

#[derive(Clone, Debug)]
pub(in crate::scheme) struct Node {
    pub operation: Operation,
    /// It is a weighted sum of what the step reads, and not a number.
    pub holds_data: bool,
    /// It is made of what a solid cell has too.
    pub is_everywhere: bool,
    pub span: Span,
}

/// A field, or an operator on one list of arguments. It is worked out once for each cell.
#[derive(Clone, Debug, Default)]
pub(in crate::scheme) struct PlannedField {
    pub place: Place,
    /// The first whose test holds gives its value.
    pub lines: Vec<(Test, NodeId)>,
}

/// `factors · unknowns + rest = 0`.
#[derive(Clone, Debug)]
pub(in crate::scheme) struct FitEquation {
    pub test: Test,
    pub factors: Vec<NodeId>,
    pub rest: NodeId,
    /// The factor of its squared residual, if the fit has weights.
    pub weight: Option<NodeId>,
}

#[derive(Clone, Debug)]
pub(in crate::scheme) struct LeastSquares {
    pub place: Place,
    pub names: Vec<String>,
    pub equations: Vec<FitEquation>,
}

/// What a line says of an unknown of the step.
#[derive(Clone, Copy, Debug)]
pub(in crate::scheme) enum EquationSide {
    /// `X = this`.
    Right(NodeId),
    /// `this = 0`.
    Residual(NodeId),
    /// The field has a formula here, and is no unknown.
    Idle,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Plan {
    pub components: Vec<Declaration>,
    /// What the indices of [`Source::True`] stand for.
    pub data: Vec<Datum>,
    /// The first is [`Source::One`].
    pub(in crate::scheme) sources: Vec<Source>,
    pub(in crate::scheme) constants: Vec<Fraction>,
    pub(in crate::scheme) nodes: Vec<Node>,
    pub(in crate::scheme) fields: Vec<PlannedField>,
    pub(in crate::scheme) fits: Vec<LeastSquares>,
    /// By component; the first line whose test holds counts. An earlier level has none.
    pub(in crate::scheme) equations: Vec<Vec<(Test, EquationSide)>>,
    /// By state.
    pub(in crate::scheme) meanings: Vec<NodeId>,
    /// The predefined step, and the fluxes that it reads, each times its aperture.
    pub(in crate::scheme) flux_form: Option<(NodeId, Vec<NodeId>)>,
}

impl Plan {
    /// Whether each state stands for one datum on its own place, whatever the geometry.
    pub fn has_plain_meanings(&self) -> bool {
        let is_plain = |(&id, state): (&NodeId, &Declaration)| match self.nodes[id].operation {
            Operation::Read(_, place) => place == state.shift,
            _ => false,
        };
        self.meanings.iter().zip(&self.components).all(is_plain)
    }
}
