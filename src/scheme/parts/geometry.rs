//! Places on the mesh, and their coordinates.

use crate::algebra::{Fraction, MAX_SYMBOLS, Region, Symbol};
use crate::language::{Span, limits};
use crate::scheme::error::{Lowered, refuse};
use crate::scheme::{Cell, Domain, End, LAST, Units, Value, spell_half_cells};
use crate::support::SortedMap;

/// A cell or an edge, in half cells: `i + 1/2` is `2i + 1`.
pub(crate) type Place = [i32; 2];

/// A cell so far out that no label reaches it.
pub(crate) const FAR: Cell = [1 << 28, 0];

/// The symbols that [`origin`] keeps for itself.
pub(crate) const ORIGINS: usize = 4;

/// What `last` stands for as a number. It must cancel like an [`origin`], of which a 1d scheme leaves it one.
pub(crate) const LAST_LABEL: Symbol = Symbol(MAX_SYMBOLS - 1);

pub(crate) const INFLOW_EDGE: Place = [-1, 0];

pub(crate) fn is_far(place: Place) -> bool {
    place[0] > FAR[0]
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
    pub of: SortedMap<i32, Fraction>,
    pub excess: SortedMap<i32, Fraction>,
    /// The parameters' region before the widths narrowed it, and the widths that did.
    pub assumed: Region,
    pub doubtful: Vec<(i32, Span)>,
}

impl Widths {
    /// The coordinate of cell `i`'s left edge, up to a constant.
    fn left_edge(&self, i: i32, domain: Domain) -> Fraction {
        let own = domain.label(i);
        let excess =
            |before: i32| self.excess.range(..before).next_back().map(|(_, sum)| sum.clone()).unwrap_or_default();
        let blocks = domain.period().map_or(0, |period| (i - own) / period);
        Fraction::integer(i.into()) + excess(own) + Fraction::integer(blocks.into()) * excess(i32::MAX)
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
    pub fn has_own_width(&self, i: i32) -> bool {
        self.widths.as_ref().is_some_and(|widths| widths.of.contains_key(&self.domain.label(i)))
    }

    /// The end beyond which a place lies, if no cell of the domain owns it. None owns the inflow edge.
    pub fn beyond(&self, place: Place) -> Option<End> {
        let [i, _] = owner(place);
        (!is_far(place) && !self.domain.holds(i)).then(|| End::nearest(i))
    }

    /// What a number that was worked out on cell `i` lacks, where [`LAST`] stood for `last`.
    pub fn lacking_last(&self, i: i32) -> Fraction {
        match (self.domain, End::nearest(i)) {
            (Domain::Bounded, End::Right) => Fraction::symbol(LAST_LABEL) - Fraction::integer(LAST.into()),
            _ => Fraction::zero(),
        }
    }

    pub fn coordinate(&self, axis: usize, place: Place, span: Span) -> Lowered<Value> {
        let far = is_far(place);
        let half_cells = place[axis] - if far { centre(FAR)[axis] } else { 0 };
        let distance = match &self.widths {
            _ if far || self.dimension == 2 => Fraction::ratio(half_cells.into(), 2),
            Some(widths) => {
                let edge = |i: i32| widths.left_edge(i, self.domain);
                let i = half_cells.div_euclid(2);
                let own =
                    if half_cells % 2 == 0 { (edge(i) + edge(i + 1)) * Fraction::ratio(1, 2) } else { edge(i + 1) };
                own + self.lacking_last(i)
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
    pub fn index_of(&self, place: Place) -> String {
        let half = |half_cells: &i32| spell_half_cells((*half_cells).into());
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
