//! Places on the mesh, and their coordinates.

use crate::algebra::{Fraction, MAX_SYMBOLS, Region, Symbol};
use crate::language::{Span, limits};
use crate::scheme::error::{Lowered, refuse};
use crate::scheme::{Cell, Domain, End, Label, Units, Value};
use crate::support::SortedMap;
use std::ops::Add;

/// A cell or an edge, in half cells: `i + 1/2` is `2i + 1`.
pub(crate) type Place = [i32; 2];

/// A cell or an edge of the mesh: a place, counted from the cell at an end as a [`Label`] is.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Position {
    pub from: End,
    pub place: Place,
}

impl Position {
    pub fn centre(label: Label) -> Position {
        Position { from: label.from, place: centre(label.cell()) }
    }

    /// The cell that it belongs to, as by [`owner`].
    pub fn owner(self) -> Label {
        Label::new(self.from, owner(self.place))
    }

    pub fn parity(self) -> Place {
        parity(self.place)
    }

    /// Whether it lies at the cell [`FAR`].
    pub fn is_far(self) -> bool {
        self.place[0] > FAR.i
    }
}

impl From<Place> for Position {
    fn from(place: Place) -> Position {
        Position { from: End::Left, place }
    }
}

impl Add<Place> for Position {
    type Output = Position;

    fn add(self, shift: Place) -> Position {
        Position { place: [0, 1].map(|axis| self.place[axis] + shift[axis]), ..self }
    }
}

/// A cell so far out that no label reaches it.
pub(crate) const FAR: Label = Label::new(End::Left, [1 << 28, 0]);

/// The symbols that [`origin`] keeps for itself.
pub(crate) const ORIGINS: usize = 4;

/// What `last` stands for as a number. It must cancel like an [`origin`], of which a 1d scheme leaves it one.
pub(crate) const LAST_LABEL: Symbol = Symbol(MAX_SYMBOLS - 1);

pub(crate) const INFLOW_EDGE: Place = [-1, 0];

/// An index along x as a number, in which `last` is a symbol.
pub(crate) fn as_number(from: End, i: i32) -> Fraction {
    let origin = if from == End::Right { Fraction::symbol(LAST_LABEL) } else { Fraction::zero() };
    origin + Fraction::integer(i.into())
}

pub(crate) fn centre(cell: Cell) -> Place {
    cell.map(|index| 2 * index)
}

/// The unknown coordinate of cell 0, or of the far cell. It must cancel from every weight.
pub(crate) fn origin(axis: usize, far: bool) -> Symbol {
    Symbol(MAX_SYMBOLS - ORIGINS + 2 * axis + usize::from(far))
}

pub(crate) fn depends_on_position(weight: &Fraction) -> bool {
    weight.contains_from(Symbol(MAX_SYMBOLS - ORIGINS))
}

/// The widths of the labelled cells, and for each the sum of `width - 1` up to and including it.
#[derive(Clone, Debug, Default)]
pub(crate) struct Widths {
    pub of: SortedMap<Label, Fraction>,
    pub excess: SortedMap<Label, Fraction>,
    /// The parameters' region before the widths narrowed it, and the widths that did.
    pub assumed: Region,
    pub doubtful: Vec<(Label, Span)>,
}

impl Widths {
    /// The coordinate of a cell's left edge, up to a constant.
    fn left_edge(&self, label: Label, domain: Domain) -> Fraction {
        let in_block = domain.locate(label);
        let sum = |last: Option<(&Label, &Fraction)>| last.map(|(_, sum)| sum.clone()).unwrap_or_default();
        let edge = as_number(label.from, label.i) + sum(self.excess.range(..in_block).next_back());
        match domain.period().map_or(0, |period| (label.i - in_block.i) / period) {
            0 => edge,
            blocks => edge + Fraction::integer(blocks.into()) * sum(self.excess.last_key_value()),
        }
    }
}

/// The mesh.
pub(crate) struct Geometry {
    pub dimension: usize,
    pub domain: Domain,
    /// `None` until every `dx` line is evaluated.
    pub widths: Option<Widths>,
}

impl Geometry {
    pub fn has_own_width(&self, label: Label) -> bool {
        self.widths.as_ref().is_some_and(|widths| widths.of.contains_key(&self.domain.locate(label)))
    }

    /// The end beyond which a place lies, if no cell of the domain owns it. None owns the inflow edge.
    pub fn beyond(&self, at: Position) -> Option<End> {
        (!at.is_far() && !self.domain.holds(at.owner())).then_some(at.from)
    }

    pub fn coordinate(&self, axis: usize, at: Position, span: Span) -> Lowered<Value> {
        let far = at.is_far();
        let half_cells = at.place[axis] - if far { centre(FAR.cell())[axis] } else { 0 };
        let distance = match &self.widths {
            _ if far || self.dimension == 2 => Fraction::ratio(half_cells.into(), 2),
            Some(widths) => {
                let width = widths.of.get(&self.domain.locate(at.owner()));
                let share = Fraction::ratio(if half_cells % 2 == 0 { 1 } else { 2 }, 2);
                widths.left_edge(at.owner(), self.domain) + width.map_or(share.clone(), |width| width * share)
            }
            None => {
                let cause = "circular definition: `x` follows from the widths, so a width or a setting cannot use it";
                return refuse(span, cause);
            }
        };
        Ok(Value::scalar(distance + Fraction::symbol(origin(axis, far)), Units::LENGTH))
    }

    /// Refuses more cells with stencils of their own than the limit.
    pub fn limit_cells(&self, count: usize, span: Span) -> Lowered<()> {
        let limit = if self.dimension == 1 { limits::CELLS_1D } else { limits::CELLS_2D };
        if count > limit {
            return refuse(span, format!("this is past the limit of {limit} cells near labels"));
        }
        Ok(())
    }

    /// A place as a file writes it: `-1/2`, or `0,3`.
    pub fn index_of(&self, Position { from, place }: Position) -> String {
        let half = |half_cells: &i32| from.spell((*half_cells).into());
        place[..self.dimension].iter().map(half).collect::<Vec<_>>().join(",")
    }
}

/// 0 along an axis for a centre, and 1 for an edge.
pub(crate) fn parity(place: Place) -> Place {
    place.map(|half_cells| half_cells.rem_euclid(2))
}

/// The cell that a place belongs to: an edge belongs to the cell on its left, or below it.
pub(crate) fn owner(place: Place) -> Cell {
    place.map(|half_cells| half_cells.div_euclid(2))
}
