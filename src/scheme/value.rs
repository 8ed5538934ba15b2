//! What an expression evaluates to: a linear form, with units.

use super::{End, Label, Source, Stencil, Tap};
use crate::algebra::Fraction;
use std::fmt;

/// Powers of `h`, of `u` and of the solution. With these kept aside, `h` and `u` are both 1.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Units {
    pub length: i32,
    pub speed: i32,
    pub solution: i32,
}

impl Units {
    pub const NONE: Units = Units { length: 0, speed: 0, solution: 0 };
    pub const LENGTH: Units = Units { length: 1, ..Units::NONE };
    pub const SPEED: Units = Units { speed: 1, ..Units::NONE };
    pub const SOLUTION: Units = Units { solution: 1, ..Units::NONE };

    /// `self` times a power of `other`.
    pub fn times(self, other: Units, power: i32) -> Units {
        let add = |left: i32, other: i32| left.saturating_add(other.saturating_mul(power));
        Units {
            length: add(self.length, other.length),
            speed: add(self.speed, other.speed),
            solution: add(self.solution, other.solution),
        }
    }
}

impl fmt::Display for Units {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let powers = [("u", self.speed), ("h", self.length), ("S", self.solution)];
        let factors = powers.iter().filter(|(_, power)| *power != 0);
        let factors =
            factors.map(|&(name, power)| if power == 1 { name.to_owned() } else { format!("{name}^{power}") });
        match factors.collect::<Vec<_>>().join("*") {
            product if product.is_empty() => f.write_str("a pure number"),
            product => write!(f, "`{product}`"),
        }
    }
}

/// A node's place in the list of a plan.
pub(super) type NodeId = usize;

/// What the geometry of the ramp leaves open: a node of the plan, and what is known of it on all cells.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Deferred {
    pub id: NodeId,
    /// It is a weighted sum of what the step reads, and not a number.
    pub holds_data: bool,
    /// It is made of what a solid cell has too.
    pub is_everywhere: bool,
    /// It is made of zeros, and so fits any units.
    pub vanishes: bool,
    /// It reads the stage whose units are being sought.
    pub is_on_trial: bool,
}

impl Deferred {
    /// What is known of a sum of these parts, or of a choice among them.
    pub fn made_of(parts: &[Deferred]) -> Deferred {
        Deferred {
            id: 0,
            holds_data: parts.iter().any(|part| part.holds_data),
            is_everywhere: parts.iter().all(|part| part.is_everywhere),
            vanishes: parts.iter().all(|part| part.vanishes),
            is_on_trial: parts.iter().any(|part| part.is_on_trial),
        }
    }

    pub fn with_units(self, units: Units) -> Value {
        Value::atom(Atom::Deferred(self), units)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Atom {
    /// While a plan is recorded, all atoms are of this kind. Otherwise none is.
    Deferred(Deferred),
    /// A tap whose offset is counted from the cell at this end.
    Tap(Tap, End),
    /// In claims and in true data: `xi^a eta^b` by its powers, alone or times a derivative, which is given
    /// by its unknown and its orders in x and y.
    Local { powers: [u32; 2], derivative: Option<(usize, [u32; 2])> },
    /// In its place where the equation is nonlinear or varying: a product of derivatives, by its number.
    Product(usize),
}

/// A constant plus a weighted sum of atoms, which are sorted and have no zero weight.
#[derive(Clone, Debug, Default)]
pub(crate) struct Value {
    pub(super) constant: Fraction,
    pub(super) terms: Vec<(Atom, Fraction)>,
    pub units: Units,
}

impl Value {
    pub(super) fn scalar(constant: Fraction, units: Units) -> Value {
        Value { constant, terms: Vec::new(), units }
    }

    pub(super) fn number(constant: impl Into<Fraction>) -> Value {
        Value::scalar(constant.into(), Units::NONE)
    }

    pub(super) fn tap(source: Source, cell: Label, units: Units) -> Value {
        Value::atom(Atom::Tap(Tap { source, offset: cell.cell() }, cell.from), units)
    }

    pub(super) fn atom(atom: Atom, units: Units) -> Value {
        Value { constant: Fraction::zero(), terms: vec![(atom, Fraction::one())], units }
    }

    /// Whether the constant or some weight passes a test.
    pub(super) fn holds(&self, test: impl Fn(&Fraction) -> bool) -> bool {
        test(&self.constant) || self.terms.iter().any(|(_, weight)| test(weight))
    }

    /// Whether it reads the stage whose units are being sought, which is this source.
    pub(super) fn reads_on_trial(&self, stage: Source) -> bool {
        self.terms.iter().any(|(atom, _)| match atom {
            Atom::Deferred(node) => node.is_on_trial && !node.vanishes,
            Atom::Tap(tap, _) => tap.source == stage,
            Atom::Local { .. } | Atom::Product(_) => false,
        })
    }

    pub(super) fn is_deferred(&self) -> bool {
        matches!(self.terms.first(), Some((Atom::Deferred(_), _)))
    }

    /// Whether it is more than a number, which on the ramp may differ from cell to cell.
    pub(super) fn holds_data(&self) -> bool {
        self.terms.iter().any(|(atom, _)| !matches!(atom, Atom::Deferred(Deferred { holds_data: false, .. })))
    }

    /// Whether it holds `xi`, `eta`, `s` or a derivative.
    pub(super) fn is_local(&self) -> bool {
        matches!(self.terms.last(), Some((Atom::Local { .. } | Atom::Product(_), _)))
    }

    pub fn is_scalar(&self) -> bool {
        self.terms.is_empty()
    }

    pub fn is_zero(&self) -> bool {
        self.is_scalar() && self.constant.is_zero()
    }

    /// Whether it is zero wherever it has a value. It then fits any units.
    pub(super) fn vanishes(&self) -> bool {
        self.terms.iter().all(|(atom, _)| matches!(atom, Atom::Deferred(Deferred { vanishes: true, .. })))
            && self.constant.is_zero()
    }

    pub fn has_units(&self, units: Units) -> bool {
        self.units == units || self.vanishes()
    }

    pub(super) fn scaled(mut self, factor: &Fraction, units: Units) -> Value {
        if factor.is_zero() {
            return Value::default();
        }
        if !factor.is_one() {
            self.constant = if self.constant.is_one() { factor.clone() } else { &self.constant * factor };
            self.terms.iter_mut().for_each(|(_, weight)| *weight = &*weight * factor);
        }
        Value { units: self.units.times(units, 1), ..self }
    }

    /// The sum or difference, in the units of whichever is not zero.
    pub(super) fn plus(mut self, subtract: bool, other: Value) -> Value {
        let units = if self.is_zero() { other.units } else { self.units };
        let combine = |left: Fraction, other: Fraction| {
            let other = if subtract { -other } else { other };
            if left.is_zero() { other } else { left + other }
        };
        if self.terms.is_empty() && !subtract {
            return Value { constant: combine(self.constant, other.constant), terms: other.terms, units };
        }
        // A long sum grows by one term at a time, and is not copied for each.
        if other.terms.len() <= 1 {
            for (atom, weight) in other.terms {
                match self.terms.binary_search_by_key(&atom, |(known, _)| *known) {
                    Err(k) => self.terms.insert(k, (atom, if subtract { -weight } else { weight })),
                    Ok(k) => match combine(std::mem::take(&mut self.terms[k].1), weight) {
                        sum if sum.is_zero() => drop(self.terms.remove(k)),
                        sum => self.terms[k].1 = sum,
                    },
                }
            }
            return Value { constant: combine(self.constant, other.constant), terms: self.terms, units };
        }
        let mut terms = Vec::with_capacity(self.terms.len() + other.terms.len());
        let mut rest = self.terms.into_iter().peekable();
        for (atom, weight) in other.terms {
            while let Some(earlier) = rest.next_if(|(known, _)| *known < atom) {
                terms.push(earlier);
            }
            let sum =
                combine(rest.next_if(|(known, _)| *known == atom).map(|(_, left)| left).unwrap_or_default(), weight);
            if !sum.is_zero() {
                terms.push((atom, sum));
            }
        }
        terms.extend(rest);
        Value { constant: combine(self.constant, other.constant), terms, units }
    }

    pub(super) fn taps(&self) -> impl Iterator<Item = (&Tap, &Fraction)> {
        self.terms.iter().filter_map(|(atom, weight)| match atom {
            Atom::Tap(tap, _) => Some((tap, weight)),
            _ => None,
        })
    }

    /// What its taps read, on which cell, and with what weight.
    pub(super) fn reads(&self) -> impl Iterator<Item = (Source, Label, &Fraction)> {
        self.terms.iter().filter_map(|(atom, weight)| match atom {
            Atom::Tap(tap, from) => Some((tap.source, Label::new(*from, tap.offset), weight)),
            _ => None,
        })
    }

    pub fn derivatives(&self) -> impl Iterator<Item = ((usize, [u32; 2]), &Fraction)> {
        self.terms.iter().filter_map(|(atom, weight)| match atom {
            Atom::Local { powers: [0, 0], derivative: Some(derivative) } => Some((*derivative, weight)),
            _ => None,
        })
    }

    /// Whether this is a sum of derivatives of `s` and nothing else.
    pub fn is_expansion(&self) -> bool {
        self.constant.is_zero() && self.derivatives().count() == self.terms.len()
    }

    /// The taps as seen from a cell, and the constant as the weight of [`Source::One`].
    pub(super) fn stencil(&self, from: Label) -> Stencil {
        let seen = |tap: &Tap| Tap { offset: [tap.offset[0] - from.i, tap.offset[1] - from.j], ..*tap };
        let mut terms: Vec<_> = self.taps().map(|(tap, weight)| (seen(tap), weight.clone())).collect();
        if !self.constant.is_zero() {
            terms.push((Tap { source: Source::One, offset: [0, 0] }, self.constant.clone()));
        }
        Stencil { terms }
    }
}
