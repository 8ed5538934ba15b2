//! The true leading errors, and a linear scheme that has one of their terms as its own leading error.

use crate::algebra::Fraction;
use crate::exact::mesh::interior_in_use;
use crate::exact::taylor::Expander;
use crate::exact::{ExactError, Expansion, Leading};
use crate::scheme::{Cell, Component, Probe, Scheme, Source, Tap, TaylorTerm};
use crate::support::{SortedMap, SortedSet};

/// The last order at which an error is sought.
const DEPTH: u32 = 10;

/// The terms of the lowest order on some cells. `None` is an interior cell.
#[derive(Clone)]
pub(super) struct LeadingErrors {
    pub order: u32,
    errors: SortedMap<(Option<Cell>, Component), Expansion>,
}

impl LeadingErrors {
    /// `None` if the interior cells have no error.
    pub fn of_interior(scheme: &Scheme) -> Result<Option<Self>, ExactError> {
        Self::lowest(scheme, &mut Expander::new(scheme), [None], None)
    }

    pub fn of_all_cells(scheme: &Scheme, interior: Option<&Self>) -> Result<Option<Self>, ExactError> {
        let mut expander = Expander::new(scheme);
        let cells = expander.distinct_cells(interior.map_or(DEPTH, |interior| interior.order) + 1)?.clone();
        Self::lowest(scheme, &mut expander, cells.into_iter().map(Some), interior.cloned())
    }

    fn lowest(
        scheme: &Scheme,
        expander: &mut Expander,
        cells: impl IntoIterator<Item = Option<Cell>>,
        mut lowest: Option<Self>,
    ) -> Result<Option<Self>, ExactError> {
        let mut is_open = false;
        for (at, state) in cells.into_iter().flat_map(|at| scheme.states().map(move |state| (at, state))) {
            match expander.leading_error_up_to(at, state, lowest.as_ref().map_or(DEPTH, |lowest| lowest.order))? {
                Leading::Term { order, expansion } => {
                    lowest.take_if(|lowest| order < lowest.order);
                    let lowest = lowest.get_or_insert_with(|| LeadingErrors { order, errors: SortedMap::new() });
                    lowest.errors.insert((at, state), expansion);
                }
                Leading::Beyond(depth) if lowest.as_ref().is_some_and(|lowest| depth < lowest.order) => {
                    return Err(ExactError::TooDeep(depth));
                }
                Leading::Beyond(_) => is_open = true,
                Leading::Exact => {}
            }
        }
        if lowest.is_none() && is_open { Err(ExactError::TooDeep(DEPTH)) } else { Ok(lowest) }
    }

    pub fn terms(&self) -> SortedSet<TaylorTerm> {
        self.errors.values().flat_map(|error| error.terms.keys().cloned()).collect()
    }

    pub fn coefficients(&self) -> Vec<Fraction> {
        self.errors.values().flat_map(|error| error.terms.values().cloned()).collect()
    }
}

/// The frozen scheme, with a multiple of the exact `h^q ∂x^q s` added to each update. The multiples are such that the
/// coefficient of that in its error is the true coefficient of `term`. Its steady operator is that of the frozen scheme.
pub(super) fn forced(linear: &Scheme, errors: &LeadingErrors, term: &TaylorTerm) -> Result<Scheme, ExactError> {
    let (mut expander, carrier) = (Expander::new(linear), linear.equation.term(0, [errors.order, 0]));
    let mut cells = expander.distinct_cells(errors.order + 1)?.clone();
    cells.extend(errors.errors.keys().filter_map(|(at, _)| *at));
    let tap = Tap { source: Source::True(linear.probes.len()), offset: [0, 0] };
    let mut with_forcing = |at: Option<Cell>, update: &crate::scheme::Update| {
        let mut update = update.clone();
        for state in linear.states() {
            let wanted = errors.errors.get(&(at, state)).map(|error| error.coefficient(term)).unwrap_or_default();
            let weight = wanted - expander.one_step_error(at, state, errors.order + 1)?.coefficient(&carrier);
            if !weight.is_zero() {
                update.equations[state.0].terms.push((tap, weight));
            }
        }
        Ok::<_, ExactError>(update)
    };
    let mut forced = linear.clone();
    forced.probes.push(Probe { derivative: [errors.order, 0], ..Probe::point(Fraction::zero()) });
    if let Some(interior) = interior_in_use(linear) {
        forced.far = Some(with_forcing(None, interior)?);
    }
    let near =
        cells.into_iter().map(|cell| Ok((linear.domain.locate(cell), with_forcing(Some(cell), linear.update(cell))?)));
    forced.near = near.collect::<Result<_, ExactError>>()?;
    Ok(forced)
}
