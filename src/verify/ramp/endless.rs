//! A scheme on the endless ramp, under the settings of a claim or of an audit.

use crate::algebra::{DEFAULT_WORK, Rational, budgeted, budgeted_with, float};
use crate::exact::{self, Conservation};
use crate::language::Mistake;
use crate::numeric::{SpectrumVerdict, StableRange, WallGrowth, undetermined_on_wall, wall_growth, wall_windows};
use crate::scheme::ramp::{EndlessRamp, RampScheme, singular};
use crate::scheme::{LowerError, Lowering, Scheme, Symbols};
use crate::verify::cases::in_every_case;
use crate::verify::error::{Answer, Obstacle};
use crate::verify::far::{InteriorStability, far_stability};
use crate::verify::range::LARGEST_LAMBDA;
use crate::verify::solvable::undetermined;
use crate::verify::variant::Variant;
use std::sync::Arc;

/// The budget of exact work on a block of the ramp, which has many cells, each with weights of its own.
pub(crate) const RAMP_WORK: u64 = 10 * DEFAULT_WORK;

/// The wall of a scheme that names none: near 27 degrees, and through no corner of the grid.
const USUAL_WALL: [(&str, u8, u8); 2] = [("rise", 1, 2), ("offset", 1, 7)];

/// What was measured; and where that shows no growth, what the exact search among the far waves found.
#[derive(Clone, Debug)]
pub(crate) struct WallStability {
    pub measured: WallGrowth,
    pub far: Option<InteriorStability>,
}

impl WallStability {
    pub fn is_stable(&self) -> Option<bool> {
        match self.measured.growth.verdict {
            _ if self.far.as_ref().is_some_and(|far| !far.is_stable()) => Some(false),
            SpectrumVerdict::Unclear(_) => None,
            verdict => Some(verdict == SpectrumVerdict::Stable),
        }
    }
}

impl Variant<'_> {
    /// With a rise and an offset where it has none, and the names of those that were added.
    pub fn with_some_wall(&self) -> (Self, Vec<&'static str>) {
        let missing = USUAL_WALL.into_iter().filter(|(name, ..)| !self.has_setting(name));
        let variant = missing
            .clone()
            .fold(self.clone(), |variant, (name, p, q)| variant.with(name, Rational::from(p) / Rational::from(q)));
        (variant, missing.map(|(name, ..)| name).collect())
    }

    /// The scheme with symbols; on the ramp, that of the far cells. For its parameters and components.
    pub fn exact_or_far(&self) -> Answer<Arc<Scheme>> {
        if self.is_on_ramp() { self.evaluate(Symbols::All, Lowering::far_plane).map(Arc::new) } else { self.exact() }
    }

    /// At the parameters' values. Claims about a step that has no solution would be empty, so that is a mistake.
    pub fn endless_ramp(&self) -> Answer<EndlessRamp> {
        let ramp = self.evaluate(Symbols::None, Lowering::endless_ramp)?;
        if let Some(unknown) = budgeted(|| undetermined(&ramp.plane))? {
            let cause =
                format!("far from the wall the implicit system is singular: it does not determine `{}`", unknown.name);
            return Err(self.mistake(Mistake::new(ramp.plane.components[unknown.component.0].span, cause)));
        }
        match undetermined_on_wall(&ramp.strip) {
            Ok(None) => Ok(ramp),
            Ok(Some((component, cell))) => Err(self.obstacle(singular(&ramp.plane.components[component.0], cell))),
            Err(too_large) => Err(self.mistake(Mistake::new(ramp.plane.components[0].span, too_large.to_string()))),
        }
    }

    /// Exact work on the endless ramp, once the scheme has shown no mistake at its values.
    pub fn on_ramp<'p, T>(
        &'p self,
        symbols: Symbols,
        job: impl FnOnce(&mut Lowering<'p>) -> Result<T, LowerError>,
    ) -> Answer<T> {
        let found = self.evaluate_within(RAMP_WORK, symbols, job);
        // Unknowns have no values. The run values may also be special ones, at which alone the scheme fails.
        if !matches!(found, Err(Obstacle::Input(_)))
            && self.file.program.unknowns.is_empty()
            && let Err(mistake @ Obstacle::Input(_)) = self.endless_ramp()
            && (found.is_err() || symbols == Symbols::None || self.fails_nearby())
        {
            return Err(mistake);
        }
        found
    }

    /// Whether the scheme has a mistake at other values of its free parameters too.
    fn fails_nearby(&self) -> bool {
        let Ok(plane) = self.evaluate(Symbols::All, Lowering::far_plane) else { return true };
        let (parameters, names) = (&plane.parameters, &plane.parameters.names);
        let others = parameters.region.samples(&Vec::from_iter(parameters.run_values.keys().copied()));
        others.iter().step_by(others.len().div_ceil(4).max(1)).all(|point| {
            point
                .iter()
                .fold(self.clone(), |variant, (&symbol, value)| variant.with(names.name(symbol), value.clone()))
                .endless_ramp()
                .is_err()
        })
    }

    /// For all values of the free parameters. With a sign that they leave open, it is kept if it is in every case.
    pub fn conservation_on_ramp(&self, symbols: Symbols) -> Answer<(Conservation, RampScheme)> {
        let is_kept = |lowering: &mut Lowering| {
            Ok(exact::ramp::conservation(&lowering.ramp_scheme()?) == Conservation::Conserved)
        };
        match self.on_ramp(symbols, Lowering::ramp_scheme) {
            Err(Obstacle::Unresolved(_)) if in_every_case(self, RAMP_WORK, is_kept) => {
                Ok((Conservation::Conserved, self.on_ramp(Symbols::None, Lowering::ramp_scheme)?))
            }
            scheme => {
                scheme.and_then(|scheme| Ok((budgeted_with(RAMP_WORK, || exact::ramp::conservation(&scheme))?, scheme)))
            }
        }
    }

    /// The stable `lambda`, with the other parameters at their values.
    pub fn wall_range(&self, ramp: &EndlessRamp) -> Answer<StableRange> {
        let (strip, lambda) = (&ramp.strip, ramp.plane.lambda.float().unwrap_or(0.0));
        let smallest = strip.near.keys().map(|&cell| float(&strip.wall.volume(cell))).fold(1.0, f64::min);
        let ramp_at = |lambda| self.with("lambda", lambda).evaluate(Symbols::Swept, Lowering::endless_ramp).ok();
        Ok(wall_windows(&ramp_at, LARGEST_LAMBDA.max(2.0 * lambda), smallest)?)
    }
}

impl WallStability {
    pub fn of(ramp: &EndlessRamp) -> Answer<WallStability> {
        let measured = wall_growth(ramp)?;
        let grows = matches!(measured.growth.verdict, SpectrumVerdict::Grows { .. });
        Ok(WallStability { measured, far: (!grows).then(|| far_stability(&ramp.plane).ok()).flatten() })
    }
}
