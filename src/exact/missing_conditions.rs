//! The `boundary` line that a closure seems to be written for.
//!
//! At an open end every constant solution is allowed, and a mirrored ghost cell `V[-1] = -V[0]` keeps only those with
//! `v = 0`. The errors of order 0 near the end are sums of the unknowns, so they give that condition.
//! With diffusion, `S[-1] = S[0]` keeps all constants, and its error of the next order gives `s_x = 0`.

use super::mesh::{all_components, half_line};
use super::{Expander, Relations};
use crate::scheme::{End, Expansion, Scheme, Stencil};

/// Sums of the unknowns that must be zero at an open end, if its closure is to keep constant data.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct MissingConditions {
    pub end: End,
    pub zeros: Vec<Expansion>,
}

/// How many waves come in at an end; `None` if the speeds have no closed form.
fn incoming_waves(scheme: &Scheme, end: End) -> Option<usize> {
    let inwards = if end == End::Left { std::cmp::Ordering::Greater } else { std::cmp::Ordering::Less };
    let families = scheme.equation.waves(0)?.into_iter().filter(|family| family.speed.signum() == Some(inwards));
    Some(families.map(|family| family.right.len()).sum())
}

/// For one unknown with diffusion: the first error of the closure, if it is large enough to keep the scheme from converging.
fn with_diffusion(line: &Scheme, end: End) -> Option<MissingConditions> {
    let reads_data = line.near.values().flat_map(|update| &update.equations).any(Stencil::reads_exact_data);
    let mut expander = Expander::new(line);
    expander.solve_stages(None, 1).ok().filter(|()| !reads_data && line.equation.unknowns().len() == 1)?;
    let of_constants = line.equation.step_power() as i32 - 2;
    for power in [of_constants, of_constants + 1] {
        let mut errors = Vec::new();
        for (cell, component) in line
            .near
            .cells()
            .map(Some)
            .chain([None])
            .flat_map(|cell| all_components(line).into_iter().map(move |component| (cell, component)))
        {
            let residual = expander.residual(cell, component).ok()?;
            let error = expander.terms_of_power(&residual, power).with_powers(|_| 0);
            if cell.is_none() && !error.terms.is_empty() {
                return None;
            }
            errors.push(error);
        }
        let zeros = Relations::default().with_zeros(&errors, 1, 1).zeros();
        if !zeros.is_empty() {
            return (zeros.len() == 1 && zeros[0].most_derivatives() <= 1).then_some(MissingConditions { end, zeros });
        }
    }
    None
}

fn at_end(scheme: &Scheme, end: End) -> Option<MissingConditions> {
    let line = half_line(scheme, end);
    if scheme.equation.has_diffusion() {
        return with_diffusion(&line, end);
    }
    let mut expander = Expander::new(&line);
    expander.solve_stages(None, 0).ok()?;
    let mut errors = Vec::new();
    for cell in line.near.cells().map(Some).chain([None]) {
        for component in all_components(scheme) {
            let residual = expander.residual(cell, component).ok()?;
            let error = expander.terms(&residual, 0..1);
            if cell.is_none() && !error.terms.is_empty() {
                return None;
            }
            errors.push(error);
        }
    }
    let zeros = Relations::default().with_zeros(&errors, 1, 1).zeros();
    let is_well_posed = incoming_waves(scheme, end).is_none_or(|count| count == zeros.len());
    (is_well_posed && !zeros.is_empty()).then_some(MissingConditions { end, zeros })
}

/// For a scheme at fixed values, from a file with `equation` lines. There is one condition for each wave that comes in.
pub(crate) fn missing_conditions(scheme: &Scheme) -> Vec<MissingConditions> {
    let is_open = |end: &End| scheme.is_bounded() && !scheme.equation.is_implied() && !scheme.has_conditions(*end);
    End::BOTH.into_iter().filter(is_open).filter_map(|end| at_end(scheme, end)).collect()
}
