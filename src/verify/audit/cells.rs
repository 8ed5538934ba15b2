//! The leading one-step error of each cell, compared with the floating-point residual.

use crate::algebra::{Fraction, Rational, budgeted, float};
use crate::exact::{ExactError, Expanders, Expansion, FreeTerm, Leading, SpecialValues, lines_of, special_values};
use crate::numeric::{measured_coefficient, measured_term, plain_data};
use crate::scheme::{Component, Label, Regime, Scheme, TaylorTerm, Varying};
use crate::support::Arrange;
use crate::verify::agreement::Agreement;
use crate::verify::coefficient::Coefficient;
use crate::verify::error::{Answer, Obstacle};

/// A cell's leading error.
#[derive(Clone, Debug)]
pub(crate) struct CellError {
    /// `None` is a far cell.
    pub cell: Option<Label>,
    /// How many more cells have the same stencil, and so this error. 2d only.
    pub alike: usize,
    pub state: Component,
    pub leading: Leading,
    /// For each term, at the run values. With varying coefficients or nonlinear terms there is one, for all terms together
    /// on one solution.
    pub coefficients: Vec<Coefficient>,
}

impl CellError {
    /// `None` if there was no coefficient to measure.
    pub fn outcome(&self) -> Option<Agreement> {
        Coefficient::outcome_of(&self.coefficients)
    }
}

#[derive(Clone, Debug)]
pub(crate) struct CellErrors {
    /// For each state: the near cells by label, and the far cell last.
    pub cells: Vec<CellError>,
    /// Of the terms of the lowest order.
    pub special: SpecialValues,
    /// Cells are left out, since the stiff stages that they read have no series there.
    pub has_stiff_cells: bool,
}

impl CellErrors {
    /// Whether no measured coefficient contradicts an exact one.
    pub fn agree(&self) -> bool {
        self.cells.iter().all(|cell| cell.outcome() != Some(Agreement::Disagrees))
    }
}

/// Each distinct cell, and how many more are like it.
fn distinct_cells(scheme: &Scheme) -> Vec<(Option<Label>, usize)> {
    let mut near: Vec<Label> = scheme.near.keys().copied().collect();
    if scheme.dimension == 2 {
        near.arrange_by_key(|&Label { i, j, .. }| (i.abs() + j.abs(), i, j));
    }
    let mut cells: Vec<(Option<Label>, usize)> = Vec::new();
    for cell in near {
        let is_alike = |(other, _): &&mut (Option<Label>, usize)| {
            other.is_some_and(|other| scheme.update(other) == scheme.update(cell))
        };
        match cells.iter_mut().take_while(|_| scheme.dimension == 2).find(is_alike) {
            Some((_, alike)) => *alike += 1,
            None => cells.push((Some(cell), 0)),
        }
    }
    cells.extend((scheme.far.is_some() && scheme.has_far_cells()).then_some((None, 0)));
    cells
}

/// A leading error that is a polynomial in the derivatives, with a number for each of those.
fn on_one_solution(
    (scheme, varying): (&Scheme, &Varying),
    fixed: &Scheme,
    (state, cell): (Component, Option<Label>),
    leading: &Leading,
) -> Option<Coefficient> {
    let Leading::Term { order, expansion } = leading else { return None };
    // One derivative more than the terms have shows a term that is missing from them.
    let highest = expansion.terms.keys().map(|term| term.order_along(0)).fold(*order, u32::max) + 1;
    let data = plain_data(fixed, varying, highest).ok()?;
    let datum =
        |name: &str, order: u32| data.iter().find(|(one, _)| one.of == name && one.order() == order).map(|one| one.1);
    let mut point = scheme.parameters.run_values.clone();
    for (symbol, name) in varying.symbols().into_iter().zip(varying.functions()) {
        point.insert(symbol, Rational::try_from(datum(name, 0)?).ok()?);
    }
    let (mut exact, mut size) = (0.0, 0.0);
    for (term, coefficient) in &expansion.terms {
        let factors = term.factors().iter().map(|factor| datum(&factor.of, factor.order()));
        let part = coefficient.at(&point)?.float()? * factors.product::<Option<f64>>()?;
        (exact, size) = (exact + part, size + part.abs());
    }
    let estimate = measured_term(fixed, state, cell, *order, &data).ok()?;
    let is_close = estimate.agrees_with(exact) || (estimate.value - exact).abs() <= 16.0 * f64::EPSILON * size;
    Some(Coefficient::new(exact, estimate.value, estimate.uncertainty, is_close))
}

/// `fixed` is `scheme` at its run values, lowered apart from it.
pub(super) fn cell_errors(scheme: &Scheme, fixed: &Scheme) -> Answer<CellErrors> {
    if !scheme.is_known_everywhere() {
        return Err(ExactError::NoPattern.into());
    }
    let value = |coefficient: &Fraction| {
        coefficient.at(&scheme.parameters.run_values).and_then(|value| value.float()).unwrap_or(f64::NAN)
    };
    budgeted(|| {
        let (symbolic, at_values) = (lines_of(scheme), lines_of(fixed));
        let (mut symbolic, mut at_values) = (Expanders::new(&symbolic), Expanders::new(&at_values));
        let (mut cells, places, mut has_stiff_cells) = (Vec::new(), distinct_cells(scheme), false);
        for (state, &(cell, alike)) in scheme.states().flat_map(|state| places.iter().map(move |place| (state, place)))
        {
            let update = cell.map(|cell| scheme.update(cell)).or(scheme.far.as_ref());
            if scheme.is_bounded() && update.is_some_and(|update| update.meanings[state.0].terms.is_empty()) {
                continue;
            }
            let ((expander, at), (at_values, _)) = (symbolic.at(cell), at_values.at(cell));
            let leading = match expander.leading_error(at, state) {
                Err(ExactError::StiffStages) if scheme.has_far_cells() => {
                    has_stiff_cells = true;
                    continue;
                }
                found => found?,
            };
            if let Some(varying) = scheme.equation.varying() {
                let coefficients = Vec::from_iter(on_one_solution((scheme, varying), fixed, (state, cell), &leading));
                cells.push(CellError { cell, alike, state, leading, coefficients });
                continue;
            }
            let exact: Vec<(TaylorTerm, f64)> = match (&leading, at) {
                (Leading::Term { expansion, .. }, _) => {
                    expansion.terms.iter().map(|(term, coefficient)| (term.clone(), value(coefficient))).collect()
                }
                // Stages with tails give no formula, but a value.
                (Leading::Beyond(depth), Some(cell)) if scheme.has_stages() => {
                    let terms = at_values.free_terms(depth + 1).into_iter();
                    let with_value = |FreeTerm { term, .. }| {
                        let value = at_values.approximate_error(cell, state, &term)?;
                        Some((term, float(&value)))
                    };
                    terms.filter_map(with_value).collect()
                }
                _ => Vec::new(),
            };
            let mut coefficients = Vec::new();
            for (term, exact) in exact {
                // A weight with `1/h` gives a power of `h` more derivatives.
                let (power, is_stiff) = (term.power, scheme.equation.regime() == Regime::Stiff);
                let derivatives = if is_stiff { 2 * power + 2 } else { power }.max(term.order_along(0));
                let free = at.and_then(|_| {
                    expander.free_terms_up_to(power, derivatives).into_iter().find(|free| free.term == term)
                });
                let data = free.map_or_else(|| Expansion::single(term, Fraction::one()), |free| free.data);
                let datum = |(term, weight): (&TaylorTerm, _)| Some((term.linear()?.clone(), value(weight)));
                let data: Vec<_> = data.terms.iter().map(datum).collect::<Option<_>>().ok_or(ExactError::Nonlinear)?;
                let estimate = match scheme.equation.is_hyperbolic() {
                    true => measured_coefficient(fixed, state, cell, &data)?,
                    false => measured_term(fixed, state, cell, power, &data)?,
                };
                let is_close = estimate.is_leading && estimate.agrees_with(exact);
                coefficients.push(Coefficient::new(exact, estimate.value, estimate.uncertainty, is_close));
            }
            cells.push(CellError { cell, alike, state, leading, coefficients });
        }
        let terms = cells.iter().filter_map(|cell| match &cell.leading {
            Leading::Term { order, expansion } => Some((*order, expansion)),
            _ => None,
        });
        let lowest = terms.clone().map(|(order, _)| order).min();
        let lowest: Vec<&Fraction> =
            terms.filter(|(order, _)| Some(*order) == lowest).flat_map(|(_, error)| error.terms.values()).collect();
        let has_formulas =
            !cells.iter().any(|cell| matches!(cell.leading, Leading::Beyond(_)) && !cell.coefficients.is_empty());
        let mut special =
            if lowest.is_empty() || !has_formulas { SpecialValues::default() } else { special_values(scheme, &lowest) };
        special.exclude(symbolic.pivots().flat_map(|pivot| scheme.parameters.usual_region.zeros(pivot)));
        Ok::<_, Obstacle>(CellErrors { cells, special, has_stiff_cells })
    })?
}
