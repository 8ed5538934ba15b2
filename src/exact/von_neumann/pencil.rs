//! The interior scheme on a wave, as a matrix of polynomials.
//!
//! A mode `z^n w^k` solves the step where `M(z, w) = z N − O` is singular. A stage's column is not
//! multiplied by `z`, since no step reads what the one before left in it. So `det M` is `det N` times the
//! characteristic polynomial of the amplification matrix.

use super::symbols::{W, Z};
use super::verdict::VonNeumannError;
use super::waves::{power, terms};
use crate::algebra::{Fraction, MAX_SYMBOLS, Matrix, OverBudget, Point, Symbol, determinant, exhausted};
use crate::scheme::{Component, Source, Stencil, Time, Update};
use crate::support::{SortedMap, SortedSet};

/// No budget would do for a stencil that spans more cells than this.
const MAX_WIDTH: u32 = 200;
/// A determinant is expanded by minors, which needs no division, while it keeps no more of them than this.
const MOST_MINORS: usize = 300;

/// The update with values for its parameters. `None` on a pole, or if a value is missing.
pub(crate) fn with_values(update: &Update, point: &Point) -> Option<Update> {
    let fix = |stencil: &Stencil| {
        let mut terms = Vec::new();
        for (tap, weight) in &stencil.terms {
            let value = weight.at(point)?;
            terms.extend((!value.is_zero()).then_some((*tap, value)));
        }
        Some(Stencil { terms })
    };
    Some(Update { equations: update.equations.iter().map(fix).collect::<Option<_>>()?, meanings: Vec::new() })
}

/// With a value for one symbol in the weights; `None` on a pole.
pub(super) fn with_value(update: &Update, symbol: Symbol, value: &Fraction) -> Option<Update> {
    let mut fixed = update.clone();
    for equation in &mut fixed.equations {
        for (_, weight) in &mut equation.terms {
            *weight = weight.substitute(symbol, value)?;
        }
        equation.terms.retain(|(_, weight)| !weight.is_zero());
    }
    Some(fixed)
}

/// `M` for some components, whose equations read no others.
pub(super) struct ExactPencil {
    rows: Vec<Vec<Fraction>>,
    /// The columns whose old value is read. Any other is as good as a stage.
    states: Vec<usize>,
    /// What the rows were multiplied by to clear the weights' poles.
    pub denominator: Fraction,
}

/// The components that an equation reads.
fn read_by(update: &Update, component: usize) -> impl Iterator<Item = (usize, Time)> {
    let terms = update.equations.get(component).into_iter().flat_map(|equation| &equation.terms);
    terms.filter_map(|(tap, _)| match tap.source {
        Source::Value(Component(k), time) => Some((k, time)),
        _ => None,
    })
}

/// All that can be reached from `start` along `next`, in order.
fn closure(start: usize, next: impl Fn(usize) -> Vec<usize>) -> Vec<usize> {
    let (mut found, mut open) = (SortedSet::from([start]), vec![start]);
    while let Some(component) = open.pop() {
        open.extend(next(component).into_iter().filter(|other| found.insert(*other)));
    }
    found.into_iter().collect()
}

/// The groups of components that neither read another nor are read by one.
fn coupled_groups(update: &Update) -> Vec<Vec<usize>> {
    let count = update.equations.len();
    let reads = |a, b| read_by(update, a).any(|(k, _)| k == b);
    let linked = |a| (0..count).filter(|b| reads(a, *b) || reads(*b, a)).collect();
    let mut groups: Vec<Vec<usize>> = Vec::new();
    for component in 0..count {
        if !groups.iter().any(|group| group.contains(&component)) {
            groups.push(closure(component, linked));
        }
    }
    groups
}

/// The places in a group of the components whose old value is read.
fn states_in(update: &Update, group: &[usize]) -> Vec<usize> {
    let is_state = |k: usize| group.iter().flat_map(|row| read_by(update, *row)).any(|read| read == (k, Time::Old));
    (0..group.len()).filter(|column| is_state(group[*column])).collect()
}

/// The size of the largest block of the amplification matrix.
pub(crate) fn most_coupled_states(update: &Update) -> usize {
    coupled_groups(update).iter().map(|group| states_in(update, group).len()).max().unwrap_or(0)
}

impl ExactPencil {
    /// One for each of the [`coupled_groups`].
    /// The weights hold no symbol but the `parameters`.
    pub fn blocks(update: &Update, parameters: &[Symbol]) -> Result<Vec<Self>, VonNeumannError> {
        for (tap, weight) in update.equations.iter().flat_map(|equation| &equation.terms) {
            refuse_other_sources(tap.source)?;
            if weight.symbols().into_iter().any(|symbol| !parameters.contains(&symbol)) {
                return Err(VonNeumannError::FreeParameter);
            }
        }
        coupled_groups(update).iter().map(|group| Self::new(update, group, Z, W)).collect()
    }

    fn new(update: &Update, group: &[usize], z: Symbol, w: [Symbol; 2]) -> Result<Self, VonNeumannError> {
        let states = states_in(update, group);
        let new = |column: usize| power(z, states.contains(&column).into());
        let (mut rows, mut denominator) = (Vec::new(), Fraction::one());
        for (diagonal, equation) in group.iter().filter_map(|k| update.equations.get(*k)).enumerate() {
            let span = |axis: usize| {
                let offsets = || equation.terms.iter().map(|(tap, _)| tap.offset[axis]);
                offsets().fold(0, i32::max).abs_diff(offsets().fold(0, i32::min))
            };
            if span(0).max(span(1)) > MAX_WIDTH {
                return Err(OverBudget.into());
            }
            let common = common_denominator(equation.terms.iter().map(|(_, weight)| weight));
            let mut row = vec![Fraction::zero(); group.len()];
            row[diagonal] = new(diagonal) * &common;
            for (tap, weight) in &equation.terms {
                let (Component(k), time) = refuse_other_sources(tap.source)?;
                let Ok(column) = group.binary_search(&k) else { continue };
                let shift = power(w[0], tap.offset[0]) * power(w[1], tap.offset[1]);
                row[column] -= weight * &common * if time == Time::New { shift * new(column) } else { shift };
            }
            rows.push(row);
            denominator = denominator * common;
        }
        Ok(Self { rows, states, denominator })
    }

    /// The size of the amplification matrix.
    pub fn order(&self) -> usize {
        self.states.len()
    }

    pub fn determinant(&self) -> Fraction {
        polynomial_determinant(&self.rows)
    }

    /// The amplification matrix times `det N`, and that determinant, by Cramer's rule.
    pub fn amplification(&self) -> (Matrix, Fraction) {
        let part = |entry: &Fraction, power: usize| {
            entry.coefficients(Z).and_then(|powers| powers.into_iter().nth(power)).unwrap_or_default()
        };
        let of_new = |row: &Vec<Fraction>| -> Vec<Fraction> {
            row.iter().enumerate().map(|(column, entry)| part(entry, self.states.contains(&column).into())).collect()
        };
        let entry = |new: usize, old: usize| {
            let replaced = |row: &Vec<Fraction>| {
                let mut replaced = of_new(row);
                replaced[new] = -part(&row[old], 0);
                replaced
            };
            polynomial_determinant(&self.rows.iter().map(replaced).collect::<Matrix>())
        };
        let matrix = self.states.iter().map(|new| self.states.iter().map(|old| entry(*new, *old)).collect()).collect();
        (matrix, polynomial_determinant(&self.rows.iter().map(of_new).collect::<Matrix>()))
    }

    /// The states' rows of `det M · M⁻¹`, up to signs. Those rows of `M⁻¹` are `(z − G)⁻¹` times the same
    /// rows of `N⁻¹`, which are bounded and independent: so they grow just as the resolvent does.
    pub fn cofactors(&self) -> Vec<Fraction> {
        fn without<T: Clone>(items: &[T], gone: usize) -> Vec<T> {
            [&items[..gone], &items[gone + 1..]].concat()
        }
        let cofactor = |row: usize, column: usize| {
            let rows: Vec<_> = without(&self.rows, row).iter().map(|row| without(row, column)).collect();
            polynomial_determinant(&rows)
        };
        let places = self.states.iter().flat_map(|column| (0..self.rows.len()).map(|row| (row, *column)));
        places.map(|(row, column)| cofactor(row, column)).filter(|cofactor| !cofactor.is_zero()).collect()
    }
}

fn refuse_other_sources(source: Source) -> Result<(Component, Time), VonNeumannError> {
    match source {
        Source::Value(component, time) => Ok((component, time)),
        Source::True(_) => Err(VonNeumannError::ExactData),
        Source::Limited(_) | Source::One => Err(VonNeumannError::Nonlinear),
    }
}

pub(super) fn common_denominator<'a>(fractions: impl IntoIterator<Item = &'a Fraction>) -> Fraction {
    fractions.into_iter().fold(Fraction::one(), |common, next| (next * &common).denominator() * common)
}

pub(super) fn polynomial_determinant(rows: &[Vec<Fraction>]) -> Fraction {
    if rows.len() > u64::BITS as usize {
        return determinant(rows);
    }
    let filled = |row: &Vec<Fraction>| (0..row.len()).filter(|k| !row[*k].is_zero()).fold(0u64, |set, k| set | 1 << k);
    // The minors of the rows so far, by the set of their columns.
    let mut minors = SortedMap::from([(0u64, Fraction::one())]);
    for (done, row) in rows.iter().enumerate().take_while(|_| !exhausted()) {
        let later = rows[done + 1..].iter().fold(0, |set, row| set | filled(row));
        let mut larger: SortedMap<u64, Fraction> = SortedMap::new();
        for (used, minor) in &minors {
            for (column, entry) in row.iter().enumerate().filter(|(k, entry)| used >> k & 1 == 0 && !entry.is_zero()) {
                // A column that is left over needs an entry in a later row.
                if (used | 1 << column | later).count_ones() as usize == rows.len() {
                    let term = minor * entry;
                    let is_odd = (used >> column).count_ones() % 2 == 1;
                    *larger.entry(used | 1 << column).or_default() += if is_odd { -term } else { term };
                }
            }
        }
        if larger.len() > MOST_MINORS {
            return determinant(rows);
        }
        minors = larger;
    }
    minors.into_values().next().unwrap_or_default()
}

/// `det M` in 1d, or a factor of it: for each power of `z`, the powers of `w` with their coefficients. A physical mode is
/// a root with `z = 1` at `w = 1`.
pub(crate) type PhysicalPolynomial = Vec<Vec<(i32, Fraction)>>;

/// `det M` of all components if the equation `is_system`, and else of `S` and all that it depends on.
/// The weights may hold any parameters.
pub(crate) struct PhysicalDeterminant {
    determinant: Fraction,
    z: Symbol,
    w: Symbol,
}

impl PhysicalDeterminant {
    pub fn new(update: &Update, is_system: bool) -> Result<Self, VonNeumannError> {
        let group = match is_system {
            true => (0..update.equations.len()).collect(),
            false => closure(Component::S.0, |component| read_by(update, component).map(|(k, _)| k).collect()),
        };
        let taps = || group.iter().filter_map(|k| update.equations.get(*k)).flat_map(|equation| &equation.terms);
        if taps().any(|(tap, _)| tap.offset[1] != 0) {
            return Err(VonNeumannError::TwoDimensional);
        }
        let taken: SortedSet<Symbol> = taps().flat_map(|(_, weight)| weight.symbols()).collect();
        let mut spare = (0..MAX_SYMBOLS).map(Symbol).filter(|symbol| !taken.contains(symbol));
        let (z, w) = spare.next().zip(spare.next()).ok_or(OverBudget)?;
        Ok(Self { determinant: ExactPencil::new(update, &group, z, [w, w])?.determinant(), z, w })
    }

    fn by_powers(&self, polynomial: &Fraction) -> PhysicalPolynomial {
        polynomial
            .coefficients(self.z)
            .unwrap_or_default()
            .iter()
            .map(|coefficient| terms(coefficient, self.w))
            .collect()
    }

    pub fn whole(&self) -> PhysicalPolynomial {
        self.by_powers(&self.determinant)
    }

    /// The distinct factors that hold `z`.
    pub fn factors(&self) -> Vec<PhysicalPolynomial> {
        let factors = self.determinant.factors().1.into_iter().filter(|(factor, _)| factor.contains(self.z));
        factors.map(|(factor, _)| self.by_powers(&factor)).collect()
    }
}
