//! Holds the terms of a sum to the same units, and says what a disagreement most likely means.
//!
//! One disagreement is allowed: a nonlinear scheme may add a constant to data, as WENO does with its epsilon.
//! The constant then takes the data's power of `S`. Its powers of `h` and `u` must still be right.

use super::Lowering;
use crate::language::{Mistake, Span};
use crate::scheme::error::Lowered;
use crate::scheme::names::vocabulary::{NO_FORCING, NO_NONLINEAR_FLUX, NO_SOURCE, NO_VARYING_SPEED, NO_VISCOSITY};
use crate::scheme::parts::depends_on_position;
use crate::scheme::{Units, Value};

/// What is known of the terms so far.
#[derive(Clone, Copy, Default)]
pub(in crate::scheme) struct TermsSoFar {
    /// `None` while all are zero, which fits any units.
    units: Option<Units>,
    hold_data: bool,
    hold_position: bool,
}

impl TermsSoFar {
    #[inline]
    pub fn of(term: &Value) -> TermsSoFar {
        let units = (!term.vanishes()).then_some(term.units);
        let hold_position = term.units.length != 0 && term.holds(depends_on_position);
        TermsSoFar { units, hold_data: term.holds_data() && !term.is_local(), hold_position }
    }

    /// `None` if all vanish.
    pub fn known_units(&self) -> Option<Units> {
        self.units
    }

    pub fn units(&self) -> Units {
        self.units.unwrap_or_default()
    }

    /// For terms that have been given this power of `h`.
    pub fn set_length(&mut self, length: i32) {
        self.units = self.units.map(|units| Units { length, ..units });
    }
}

/// What to do about a term whose units are `found` and should be `wanted`.
fn advice(found: Units, wanted: Units, holds_position: bool) -> String {
    let Units { length, speed, solution } = found.times(wanted, -1);
    match (length, speed) {
        _ if solution > 0 => format!("each term of a scheme is of first degree in `S` and `Snew`; {NO_NONLINEAR_FLUX}"),
        _ if solution < 0 => format!("each term of a scheme is of first degree in `S` and `Snew`; {NO_SOURCE}"),
        _ if holds_position => NO_VARYING_SPEED.into(),
        (0, _) => "a factor `u` may be missing; a file written for unit speed says `set u = 1`".into(),
        (_, 0) => "a factor `h` may be missing; a weight depends on `h`, `u` and `dt` only through `lambda`, \
                   unless the file has a line such as `equation s_t + u*s_x = nu*s_xx - k*s`"
            .into(),
        _ if length == speed => NO_VISCOSITY.into(),
        _ => format!("a weight depends on `h`, `u` and `dt` only through `lambda`, which is `u*dt/h`; {NO_SOURCE}"),
    }
}

impl Lowering<'_> {
    /// The same as [`advice`], also for a file with an `equation`, where only `h` and the solution have units.
    pub(in crate::scheme) fn units_advice(&self, found: Units, wanted: Units, holds_position: bool) -> String {
        match found.solution == wanted.solution {
            _ if !self.program.has_equation() => advice(found, wanted, holds_position),
            false if found.solution.min(wanted.solution) == 0 => NO_FORCING.into(),
            false => format!("each term of a scheme is of first degree in the states; {NO_NONLINEAR_FLUX}"),
            true if holds_position => {
                "only differences of coordinates, such as `x[i+1] - x[i]`, may enter a weight".into()
            }
            true if self.equation.is_none() => {
                "a width is a multiple of `h`, and `dt` has one power of it, as in `lambda*h/c` or `lambda*h^2/nu`"
                    .into()
            }
            true if self.has_width_in_weights() => {
                "a factor `h` or `dt` may be missing: as it stands, a weight grows as `h` tends to 0".into()
            }
            true => "a factor `h` or `dt` may be missing: a weight depends on them only through `dt/h`, unless the \
                     equation has diffusion or a source, as in `equation s_t + u*s_x = nu*s_xx - k*s`"
                .into(),
        }
    }

    /// Holds a term to the units of those before it.
    pub(in crate::scheme) fn agree(&mut self, earlier: &mut TermsSoFar, term: &Value, span: Span) -> Lowered<()> {
        let (before, next) = (*earlier, TermsSoFar::of(term));
        earlier.units = before.units.or(next.units);
        earlier.hold_data |= next.hold_data;
        earlier.hold_position |= next.hold_position;
        let (Some(wanted), Some(found)) = (before.units, next.units) else { return Ok(()) };
        if wanted == found {
            return Ok(());
        }
        // A nonlinear equation gives the solution no units.
        if self.varying.is_some() && (Units { solution: found.solution, ..wanted }) == found {
            earlier.units = Some(Units { solution: 1, ..found });
            return Ok(());
        }
        let (data, constant) = if next.hold_data { (found, wanted) } else { (wanted, found) };
        let is_constant = !self.is_recording && before.hold_data != next.hold_data && constant.solution == 0;
        let is_allowed = is_constant && Units { solution: 0, ..data } == constant;
        if is_allowed {
            earlier.units = Some(data);
            if self.memory.added_constant.is_some() {
                return Ok(());
            }
        }
        let quoted: String = self.program.sources.quote(span).chars().take(60).collect();
        // Only in `X + dt*rate`, which stands for the line of a rate, is a term all of a right side.
        let is_rate =
            self.program.stepping.is_some() && self.program.definitions.iter().any(|line| line.body.span == span);
        let cause = if is_rate {
            format!(
                "units disagree: `dt` times a rate must have the units of {wanted}, but here it has those of {found}"
            )
        } else {
            format!("units disagree: `{quoted}` is {found}, but what stands before it is {wanted}")
        };
        let help = if is_constant && data.solution > 1 && !is_allowed {
            "a limiter may add a constant to data, but with their power of `h`, so that no weight depends on `h`".into()
        } else {
            self.units_advice(found, wanted, earlier.hold_position)
        };
        let mistake = Mistake::new(span, cause).help(help);
        if !is_allowed {
            return Err(mistake.into());
        }
        self.memory.added_constant = Some(mistake);
        Ok(())
    }

    /// Refuses a constant that was added to data, if the scheme has turned out to be linear.
    pub(in crate::scheme) fn check_added_constant(&self) -> Lowered<()> {
        let mistake = self.memory.added_constant.as_ref().filter(|_| self.inputs.limiters.is_empty());
        mistake.map_or(Ok(()), |mistake| Err(mistake.clone().into()))
    }

    /// Refuses a constant that is left in a flux or an equation, outside all limiters.
    pub(in crate::scheme) fn check_no_source(&self, value: &Value, span: Span) -> Lowered<()> {
        if value.constant.is_zero() || self.varying.is_some() {
            return Ok(());
        }
        self.check_added_constant()?;
        let help = if self.program.has_equation() { NO_FORCING } else { NO_SOURCE };
        Err(Mistake::new(span, "this has a term that does not hold the solution").help(help).into())
    }
}
