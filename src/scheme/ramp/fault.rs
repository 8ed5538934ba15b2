//! Why a plan has no value on some cell.

use crate::algebra::Fraction;
use crate::language::{Mistake, Span, limits};
use crate::scheme::names::vocabulary::{NO_NEGATIVE_WEIGHT, NO_SOURCE, NO_VARYING_SPEED};
use crate::scheme::parts::{Place, depends_on_position, parity};
use crate::scheme::{Cell, Declaration, End, LowerError, Role};

#[derive(Clone, Debug)]
pub(super) enum Cause {
    /// A read in a solid cell or on a closed edge. A `sum` or a `fit` leaves such a term out.
    Missing(Place),
    /// The same within the line of a field on an open place, which therefore is no such term.
    UsesMissing(Place),
    DivisionByZero,
    Root,
    /// The sign of this function is needed; `None` if the layer, or round-off, hides it.
    OpenSign(Option<Box<Fraction>>),
    /// No line's condition holds.
    NoLine,
    TooFewEquations(Place, Box<str>),
    NegativeWeight,
    NotSolvable,
    SourceTerm,
    Position,
    Meaning,
    TooFar,
    TooDeep,
    TooLong,
}

#[derive(Clone, Debug)]
pub(super) struct Fault {
    pub cause: Cause,
    pub span: Span,
}

pub(super) type Evaluated<T> = Result<T, Fault>;

pub(super) fn fail<T>(cause: Cause, span: Span) -> Evaluated<T> {
    Err(Fault { cause, span })
}

/// `cell (3, 1)` or `edge (7/2, 1)`.
fn place_name(place: Place) -> String {
    let [i, j] = place.map(|half_cells| End::Left.spell(half_cells.into()));
    format!("{} ({i}, {j})", if parity(place) == [0, 0] { "cell" } else { "edge" })
}

/// The mistake of an implicit system that does not determine a component on a cell.
pub(crate) fn singular(unknown: &Declaration, cell: Cell) -> LowerError {
    let place = place_name([0, 1].map(|axis| 2 * cell[axis] + unknown.shift[axis]));
    let name = format!("{}{}", unknown.name, if unknown.role == Role::Stage { "" } else { "new" });
    let cause = format!("the implicit system is singular, or too nearly so: it does not determine `{name}` on {place}");
    Mistake::new(unknown.span, cause).into()
}

impl Fault {
    pub fn is_missing(&self) -> bool {
        matches!(self.cause, Cause::Missing(_))
    }

    /// The message, for a fault in the work on this cell. `None` is a cell far from the wall.
    pub fn on(self, cell: Option<Cell>) -> LowerError {
        let whose = cell.map_or("a cell far from the wall".into(), |[i, j]| format!("cell ({i}, {j})"));
        let mistake = |cause: String| Mistake::new(self.span, cause);
        match self.cause {
            Cause::Missing(place) | Cause::UsesMissing(place) => {
                let state = if parity(place) == [0, 0] { "solid" } else { "closed" };
                mistake(format!("{whose} reads this on the {state} {}, where it has no value", place_name(place))).help(
                    "add a line with `where volume[...] = 0`, multiply by `volume` or `aperture`, \
                        or use `sum` or `fit`",
                )
            }
            Cause::DivisionByZero => mistake(format!("division by zero, in the work on {whose}")),
            Cause::Root => mistake(format!(
                "on {whose} this is not the root of a fixed number that is \
                positive or zero"
            )),
            Cause::OpenSign(Some(function)) if !depends_on_position(&function) => {
                let cause = format!(
                    "neither fixed values nor assumptions decide a condition, \
                    `min` or `max` on {whose}"
                );
                let help = "narrow the parameters' range with `assume`, or fix them with `set` or `with`";
                return LowerError::OpenSign(Box::new(mistake(cause).help(help)), function);
            }
            Cause::OpenSign(Some(_)) | Cause::Position => {
                mistake("this depends on the position `x` itself".into()).help(NO_VARYING_SPEED)
            }
            Cause::OpenSign(None) if cell.is_some() => mistake(format!("on {whose} this is not a finite number")),
            Cause::OpenSign(None) => {
                mistake(format!("this still depends on `layer` past the limit of {} layers", limits::LAYERS)).help(
                    "cells far from the wall share one stencil; compare `layer` with a number under that limit, \
                        or bound it by `min`",
                )
            }
            Cause::NoLine => mistake(format!("{whose} needs this, but the condition of none of its lines holds"))
                .help("add a line without `where`, before the others"),
            Cause::TooFewEquations(place, name) => {
                let place = if cell.is_some() { place_name(place) } else { whose };
                mistake(format!("on {place} this fit has too few independent equations to determine `{name}`")).help(
                    "solid cells give none: widen its ranges, fit fewer unknowns, \
                        or give such cells a line of their own",
                )
            }
            Cause::NegativeWeight => {
                mistake(format!("on {whose} this fit has a negative weight")).help(NO_NEGATIVE_WEIGHT)
            }
            Cause::NotSolvable => {
                mistake(format!("on {whose} this equation does not hold what it is to be solved for"))
            }
            Cause::SourceTerm => {
                mistake(format!("on {whose} this has a term that does not hold the solution")).help(NO_SOURCE)
            }
            Cause::Meaning => mistake("a state stands for the exact solution at an instant, and nothing else".into()),
            Cause::TooFar => {
                mistake(format!("{whose} reads past the limit of {} cells on reach on the ramp", limits::RAMP_REACH))
                    .help("is a definition circular? To have it solved for, write `implicit` before it")
            }
            Cause::TooDeep => {
                mistake(format!("on {whose} definitions nest past the limit of {} levels", limits::DEPTH))
                    .help("is a definition circular? To have it solved for, write `implicit` before it")
            }
            Cause::TooLong => mistake("the scheme is past the limit on work for each cell near the wall".into()),
        }
        .into()
    }
}
