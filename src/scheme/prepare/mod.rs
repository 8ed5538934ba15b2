//! Makes a program ready to evaluate: its settings, its rules, the parameters' region and the widths.
//!
//! A result in free parameters holds at all but special values. That says nothing on a region without
//! interior, where every value may be special. So a parameter that the region ties to the others is
//! replaced by its value, and a thin region that cannot be solved like that leaves exact work undecided.

mod assumptions;
mod coefficients;
mod equation;
mod heads;
mod interior;
mod linear_form;
mod ranges;
pub(super) mod settings;
mod states;
mod varying;
mod well_posed;
mod widths;

use crate::algebra::{Fraction, Symbol};
use crate::language::syntax::{Relation, Setting};
use crate::language::{Mistake, SchemeProgram};
use crate::scheme::Lowering;
use crate::scheme::error::{LowerError, Lowered};
use crate::scheme::parts::{Case, Components, Geometry, Memory, ParameterRange, ParameterSpace, Rulebook};
use crate::scheme::{Domain, Probe, Symbols, Units, Value};
use interior::{RegionShape, shape};
use settings::declare;

/// Parameters with the one value that each can have.
type Pins = Vec<(Symbol, Fraction)>;

#[derive(Clone, Copy)]
struct Request<'a, 'p> {
    program: &'p SchemeProgram,
    settings: &'a [&'p Setting],
    symbols: Symbols,
    /// Whether `lambda` is a symbol whatever the settings say.
    frees_lambda: bool,
    case: &'a Case,
    ranges: &'a [ParameterRange],
}

impl<'p> Request<'_, 'p> {
    fn prepare(self, pins: &Pins) -> Lowered<Lowering<'p>> {
        let Request { program, symbols, .. } = self;
        let (dimension, case) = (program.dimension, self.case.clone());
        let mut list = declare(program, dimension)?;
        pins.iter().for_each(|(symbol, value)| list[symbol.0].pin = Some(value.clone()));
        let mut lowering = Lowering {
            program,
            equation: None,
            varying: None,
            default_meaning: Probe::average(dimension),
            speed: Value::scalar(Fraction::one(), Units::SPEED),
            parameters: ParameterSpace { list, case, ranges: self.ranges.to_vec(), ..ParameterSpace::default() },
            rules: Rulebook::new(program),
            geometry: Geometry { dimension, domain: Domain::Endless, widths: None },
            ramp: None,
            recorder: Default::default(),
            is_recording: false,
            inputs: Default::default(),
            components: Components::new(program),
            memory: Memory::new(dimension),
        };
        lowering.apply_settings(self.settings, symbols, self.frees_lambda)?;
        lowering.parameters.bound_symbols(dimension);
        lowering.parameters.bound_ranged();
        lowering.parameters.is_closed = symbols == Symbols::Lambda;
        lowering.collect_rules()?;
        lowering.place_states()?;
        lowering.bound_values()?;
        for parameter in &mut lowering.parameters.list {
            parameter.was_read = program.sizes.iter().any(|size| size == parameter.name);
        }
        if matches!(symbols, Symbols::All | Symbols::None) {
            lowering.apply_assumptions()?;
        }
        if symbols != Symbols::Lambda {
            lowering.collect_widths()?;
        }
        if program.is_varying() {
            lowering.read_varying_equation()?;
        } else if program.has_equation() {
            lowering.read_equation()?;
        }
        Ok(lowering)
    }

    /// With symbols, on a region that has an interior. `pins` gains what that takes.
    fn prepare_symbols(self, pins: &mut Pins) -> Lowered<Lowering<'p>> {
        loop {
            let mut lowering = Request { symbols: Symbols::All, ..self }.prepare(pins)?;
            if lowering.parameters.conditions.len() <= lowering.parameters.built_in_conditions {
                return Ok(lowering);
            }
            let start = lowering.declared_values().unwrap_or_default();
            match shape(&lowering.parameters.conditions, &start) {
                RegionShape::Thick | RegionShape::NoPointFound => return Ok(lowering),
                RegionShape::Pinned(symbol, value) => pins.push((symbol, value)),
                RegionShape::MayBeThin => {
                    let cause = "the assumptions may leave only a thin set of values, on which all can be special";
                    let mistake = Mistake::new(lowering.parameters.narrowed_at, cause)
                        .help("state an equation between parameters with `set`");
                    return Err(LowerError::Unresolved(Box::new(mistake)));
                }
            }
        }
    }

    /// Values that meet the assumptions are pinned already.
    fn prepare_values(self) -> Lowered<Lowering<'p>> {
        self.prepare(&Pins::new()).or_else(|error| match (Request { ranges: &[], ..self }).pins() {
            pins if pins.is_empty() => Err(error),
            pins => self.prepare(&pins),
        })
    }

    /// The pins, as far as they can be found.
    fn pins(self) -> Pins {
        let mut pins = Pins::new();
        drop(self.prepare_symbols(&mut pins));
        pins
    }
}

impl<'p> Lowering<'p> {
    /// Prepares a program under its own settings and then `settings`.
    pub fn new(program: &'p SchemeProgram, settings: &[&'p Setting], symbols: Symbols) -> Lowered<Self> {
        Self::in_case(program, settings, symbols, &Case::new())
    }

    /// With symbols for the parameters that have ranges, and for no others.
    pub fn over(
        program: &'p SchemeProgram,
        settings: &[&'p Setting],
        ranges: &[ParameterRange],
        case: &Case,
    ) -> Lowered<Self> {
        Request { program, settings, symbols: Symbols::None, frees_lambda: false, case, ranges }.prepare_values()
    }

    /// As [`Self::new`], with some signs taken as given.
    pub fn in_case(
        program: &'p SchemeProgram,
        settings: &[&'p Setting],
        symbols: Symbols,
        case: &Case,
    ) -> Lowered<Self> {
        let request =
            Request { program, settings, symbols, frees_lambda: symbols == Symbols::Lambda, case, ranges: &[] };
        match symbols {
            Symbols::All => request.prepare_symbols(&mut Pins::new()),
            Symbols::None => request.prepare_values(),
            // These leave the assumptions aside, but a parameter that has only one value keeps it.
            Symbols::Swept | Symbols::Lambda => {
                let may_pin = program.assumptions.iter().any(|assumption| assumption.relation == Relation::AtMost);
                request.prepare(&if may_pin { Request { frees_lambda: true, ..request }.pins() } else { Pins::new() })
            }
        }
    }
}
