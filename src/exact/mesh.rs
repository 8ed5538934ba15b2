//! What several analyses ask of a scheme's cells and weights.

use super::ExactError;
use super::fine_meshes::leading_coefficient;
use crate::algebra::{Fraction, Point, Rational, Symbol};
use crate::scheme::{
    Cell, CellIndex, Component, Domain, End, Label, Probe, Role, Scheme, Source, Stencil, Update, Varying,
};
use crate::support::{SortedMap, SortedSet};
use dashu_base::Abs;

/// The cell at `offset` from `cell`, on the endless mesh.
pub(super) fn shifted(cell: Cell, offset: Cell) -> Cell {
    [cell[0] + offset[0], cell[1] + offset[1]]
}

/// The label of the cell at `offset` from `cell`.
pub(super) fn target<Index: CellIndex>(scheme: &Scheme, cell: Index, offset: Cell) -> Index {
    Index::from_label(scheme.domain.locate(scheme.domain.locate(cell) + offset))
}

/// The interior update, if some cell has it.
pub(crate) fn interior_in_use(scheme: &Scheme) -> Option<&Update> {
    scheme.far.as_ref().filter(|_| scheme.has_far_cells())
}

/// The cells within `radius` of these, along the scheme's axes, by their labels.
pub(super) fn around<Index: CellIndex>(
    scheme: &Scheme,
    cells: impl IntoIterator<Item = Index>,
    radius: i32,
) -> SortedSet<Index> {
    let height = if scheme.dimension == 2 { radius } else { 0 };
    let offsets = || (-radius..=radius).flat_map(|i| (-height..=height).map(move |j| [i, j]));
    cells
        .into_iter()
        .flat_map(|cell| offsets().map(move |offset| target(scheme, cell, offset)))
        .filter(|&cell| scheme.domain.holds(cell))
        .collect()
}

/// A bounded scheme with one of its ends alone, from which the interior cells go on for ever.
pub(crate) fn half_line(scheme: &Scheme, end: End) -> Scheme {
    let mut half = Scheme { domain: Domain::HalfLine(end), ..scheme.clone() };
    half.near.retain(|label, _| label.from == end);
    half.widths.retain(|label, _| label.from == end);
    half
}

/// The end of a half-line.
pub(super) fn only_end(scheme: &Scheme) -> Option<End> {
    if let Domain::HalfLine(end) = scheme.domain { Some(end) } else { None }
}

/// The end that plain indices count from, if it has a `boundary` line.
pub(super) fn end_with_conditions(scheme: &Scheme) -> Option<End> {
    let end = scheme.domain.origin();
    scheme.has_conditions(end).then_some(end)
}

/// The position of a cell's centre, less that of the end that its label counts from.
pub(crate) fn centre_from_end(scheme: &Scheme, cell: Label) -> Fraction {
    let (depth, half) = (cell.depth(), Fraction::ratio(1, 2));
    let mut inwards = Fraction::integer(depth.into()) + &half;
    for (other, width) in scheme.widths.iter().filter(|(other, _)| other.from == cell.from) {
        // How much of that cell lies between the end and the centre. A ghost counts negatively.
        let passed = Fraction::ratio(1 + i64::from((depth - other.depth()).signum()), 2);
        inwards += (width - Fraction::one()) * (passed - Fraction::integer((other.depth() < 0).into()));
    }
    if cell.from == End::Left { inwards } else { -inwards }
}

/// Both half-lines of a scheme that has two ends.
pub(super) fn half_lines(scheme: &Scheme) -> Option<[Scheme; 2]> {
    (scheme.domain == Domain::Bounded).then(|| End::BOTH.map(|end| half_line(scheme, end)))
}

pub(super) fn all_components(scheme: &Scheme) -> Vec<Component> {
    scheme.components_where(|_| true).collect()
}

pub(super) fn stages(scheme: &Scheme) -> Vec<Component> {
    scheme.components_where(|role| role == Role::Stage).collect()
}

/// The parameters that a scheme depends on, if it can be expanded.
pub(crate) fn symbols_of(scheme: &Scheme) -> Vec<Symbol> {
    let stencils = scheme.updates().flat_map(|update| update.equations.iter().chain(&update.meanings));
    let limiters = scheme.limiters.iter().filter(|_| scheme.equation.varying().is_some());
    let stencils = stencils.chain(limiters.flat_map(|limiter| &limiter.arguments));
    let weights = stencils.flat_map(|stencil| &stencil.terms).map(|(_, weight)| weight);
    let (mut probes, mut equation) = (scheme.probes.clone(), scheme.equation.clone());
    let places =
        probes.iter_mut().flat_map(Probe::fractions_mut).chain(equation.fractions_mut()).map(|fraction| &*fraction);
    let mut symbols = symbols_in(weights.chain(places).chain(scheme.widths.values()).chain([&scheme.lambda]));
    let values = scheme.equation.varying().map(Varying::symbols).unwrap_or_default();
    symbols.retain(|&symbol| !values.contains(&symbol) && !scheme.has_width_in(&Fraction::symbol(symbol)));
    symbols
}

/// A few values in the usual region for the parameters that the scheme depends on, the run values first.
pub(crate) fn samples(scheme: &Scheme) -> Vec<Point> {
    const SAMPLES: usize = 4;
    let (parameters, symbols) = (&scheme.parameters, symbols_of(scheme));
    let mut run = parameters.run_values.clone();
    let is_usual = parameters.usual_region.contains(&run);
    run.retain(|symbol, _| symbols.contains(symbol));
    let mut points = parameters.usual_region.samples(&symbols);
    points.retain(|point| *point != run);
    let stride = points.len() / SAMPLES + 1;
    let mut samples = if is_usual { vec![run] } else { Vec::new() };
    samples.extend(points.into_iter().step_by(stride));
    samples
}

/// The radius of the square in which a scheme with endless labels is known.
pub(super) fn window(scheme: &Scheme) -> Option<i32> {
    scheme.window
}

/// The stencils that some cell has.
pub(super) fn stencils_in_use(scheme: &Scheme) -> impl Iterator<Item = &Stencil> {
    scheme.near.values().chain(interior_in_use(scheme)).flat_map(|update| &update.equations)
}

/// Refuses a scheme unless these stencils read `S` and `Snew` alone.
pub(super) fn only_values<'a>(stencils: impl IntoIterator<Item = &'a Stencil>) -> Result<(), ExactError> {
    let mut terms = stencils.into_iter().flat_map(|stencil| &stencil.terms);
    terms.try_for_each(|(tap, _)| match tap.source {
        Source::Value(..) => Ok(()),
        Source::Limited(_) | Source::One => Err(ExactError::Nonlinear),
        _ => Err(ExactError::ReadsExactData),
    })
}

/// Adds to an entry of a sparse vector, which holds no zeros.
pub(super) fn accumulate<K: Ord>(vector: &mut SortedMap<K, Fraction>, key: K, value: Fraction) {
    let sum = match vector.remove(&key) {
        Some(old) => old + value,
        None => value,
    };
    if !sum.is_zero() {
        vector.insert(key, sum);
    }
}

/// The symbols that occur in any of the fractions.
pub(super) fn symbols_in<'a>(fractions: impl IntoIterator<Item = &'a Fraction>) -> Vec<Symbol> {
    let symbols: SortedSet<Symbol> = fractions.into_iter().flat_map(Fraction::symbols).collect();
    symbols.into_iter().collect()
}

/// The modulus of a number, to many digits if it holds square roots.
pub(super) fn size(number: &Fraction) -> Rational {
    number.approximate().unwrap_or_default().abs()
}

/// The defect that points to its cause: that of an interior cell (`None`), unless it is tiny beside the largest at the run
/// values, and else the first of the largest. A slip in one row spreads to its neighbours, but less.
pub(super) fn telling_defect<T>(
    scheme: &Scheme,
    defects: Vec<(Option<Label>, Fraction, T)>,
) -> Option<(Option<Label>, Fraction, T)> {
    const INTERIOR_COUNTS: u32 = 1000;
    defects.into_iter().rev().max_by_key(|(cell, defect, _)| {
        let defect_size =
            size(&leading_coefficient(scheme, defect).at(&scheme.parameters.run_values).unwrap_or_default());
        let defect_size = if cell.is_none() { defect_size * Rational::from(INTERIOR_COUNTS) } else { defect_size };
        (!defect_size.is_zero(), -scheme.width_power_of(defect), defect_size)
    })
}

/// A fraction's value at a point, as a constant; `None` at a pole.
pub(super) fn fixed(fraction: &Fraction, point: &Point) -> Option<Fraction> {
    fraction.at(point)
}

/// A scheme that can be expanded, with its parameters fixed at a point.
pub(crate) fn scheme_at(scheme: &Scheme, point: &Point) -> Result<Scheme, ExactError> {
    let mut copy = scheme.clone();
    let updates = copy.near.values_mut().chain(&mut copy.far);
    let stencils = updates.flat_map(|update| update.equations.iter_mut().chain(&mut update.meanings));
    let is_expanded = scheme.equation.varying().is_some();
    let arguments = copy.limiters.iter_mut().filter(|_| is_expanded).flat_map(|limiter| &mut limiter.arguments);
    for stencil in stencils.chain(arguments).chain(copy.end_fluxes.iter_mut().flatten()) {
        for (_, weight) in &mut stencil.terms {
            let value = if scheme.has_width_in(weight) { weight.partly_at(point) } else { fixed(weight, point) };
            *weight = value.ok_or(ExactError::Pole)?;
        }
        stencil.terms.retain(|(_, weight)| !weight.is_zero());
    }
    let others = copy.probes.iter_mut().flat_map(|probe| probe.fractions_mut()).chain(copy.equation.fractions_mut());
    for value in others.chain(copy.widths.values_mut()).chain([&mut copy.lambda]) {
        let holds_values = scheme.equation.varying().is_some_and(|varying| varying.holds_values(value));
        *value = if holds_values { value.partly_at(point) } else { fixed(value, point) }.ok_or(ExactError::Pole)?;
    }
    Ok(copy)
}
