//! A bounded correction at every value of a range: from its formula, or from a bounded inverse of the steady operator.

use super::values::ValueSet;
use super::weights::ScaledOperators;
use super::{ExpandedLine, RangeGap};
use crate::algebra::{DEFAULT_WORK, ParameterBox};
use crate::exact::banded::{InteriorSymbol, Operator, Proposer, RightInverse, UndampedMode};
use crate::exact::correction::analysis::{CorrectionFinding, Existence};
use crate::exact::correction::convergence::check_regular;
use crate::exact::correction::profile::{ClosedForm, CorrectionProfile, verify};
use crate::exact::correction::search::lasting;
use crate::exact::correction::system::CorrectionSystem;
use crate::exact::correction::{endless, periodic};
use crate::exact::mesh::{scheme_at, symbols_of};
use crate::exact::work::within;
use crate::scheme::Scheme;

/// The work allowed for one bounded inverse.
const INVERSE_WORK: u64 = 3 * DEFAULT_WORK;

/// That the steady system has a solution without a pole at any of the values.
pub(super) struct BoundedCorrection {
    /// It tends to its interior value geometrically, at a rate that is nowhere 1.
    is_layer: bool,
}

/// The verified correction of each system, if all have a formula.
fn closed_forms(systems: &[CorrectionSystem]) -> Option<Vec<ClosedForm>> {
    let solve = |system: &CorrectionSystem| match (system.interior_correction(), system.scheme.period()) {
        (Ok(everywhere), _) if system.is_solved_by(&everywhere) => {
            Some(everywhere.into_iter().map(|everywhere| ClosedForm { everywhere, ..ClosedForm::default() }).collect())
        }
        (_, Some(period)) => periodic::solve(system, period)?.ok(),
        (_, None) => match endless::solve(system) {
            Ok(CorrectionProfile::Exact(forms)) => Some(forms),
            _ => None,
        },
    };
    let forms: Vec<Vec<ClosedForm>> = systems.iter().map(solve).collect::<Option<_>>()?;
    let profiles: Vec<CorrectionProfile> = forms.iter().cloned().map(CorrectionProfile::Exact).collect();
    verify(systems, &Vec::from_iter(&profiles)).ok()?;
    Some(forms.concat())
}

impl BoundedCorrection {
    pub fn new(
        line: &ExpandedLine,
        p: u32,
        values: &ValueSet,
        propose: Proposer,
    ) -> Result<BoundedCorrection, RangeGap> {
        let systems = CorrectionSystem::all(line.scheme, p).map_err(|_| RangeGap::NotExpanded)?;
        let forms = within(DEFAULT_WORK, || closed_forms(&systems));
        let has_pole = forms.iter().flatten().any(|form| !values.has_no_pole(form.fractions()));
        if let Some(forms) = forms.filter(|_| !has_pole) {
            let tails = Vec::from_iter(forms.iter().flat_map(|form| &form.tails));
            let (decaying, waves): (Vec<_>, Vec<_>) = tails.into_iter().partition(|tail| tail.decays());
            if decaying.iter().all(|tail| values.is_below_one(&tail.factor)) {
                return Ok(BoundedCorrection { is_layer: waves.is_empty() });
            }
        }
        let found = match line.scheme.period() {
            Some(_) => Self::on_block(&systems, propose),
            None => Self::on_line(line, &systems, values, propose),
        };
        found.ok_or(if has_pole { RangeGap::Unbounded("the values of the correction") } else { RangeGap::NoCorrection })
    }

    /// The operator is onto but for one sink for each mass. The error has no share in any mass, so none is needed.
    fn on_block(systems: &[CorrectionSystem], propose: Proposer) -> Option<BoundedCorrection> {
        let scheme = systems.first()?.scheme;
        let masses = within(DEFAULT_WORK / 5, || Some(systems[0].masses()))?;
        if !systems.iter().all(|system| masses.iter().all(|mass| system.total_error(mass).is_zero())) {
            return None;
        }
        let sinks: Option<Vec<usize>> =
            masses.iter().map(|mass| mass.interior.iter().position(|weight| !weight.is_zero())).collect();
        // Steps only make the responses shorter to write down.
        let modes = systems[0].interior_symbol().map(|interior| interior.constants().cloned().collect::<Vec<_>>());
        right_inverse(scheme, &modes.unwrap_or_default(), &sinks?, propose)?;
        Some(BoundedCorrection { is_layer: false })
    }

    /// A regular system has one solution, which is continuous in the parameters. So if its waves vanish at all but
    /// special values, they vanish at all.
    fn on_line(
        line: &ExpandedLine,
        systems: &[CorrectionSystem],
        values: &ValueSet,
        propose: Proposer,
    ) -> Option<BoundedCorrection> {
        for system in systems {
            if !values.has_no_pole(&system.interior_correction().ok()?) {
                return None;
            }
        }
        line.regular(propose)?;
        let masses = within(DEFAULT_WORK / 5, || Some(systems.first()?.masses())).unwrap_or_default();
        let exists = CorrectionFinding::Correction(Existence::Regular(Vec::new()));
        let has_no_wave = |system| lasting(system, &exists, None, &masses).is_some_and(|waves| waves.is_empty());
        Some(BoundedCorrection { is_layer: systems.iter().all(has_no_wave) })
    }

    pub fn is_layer(&self) -> bool {
        self.is_layer
    }
}

/// For the scaled steady operator, on the closed box round the region.
fn right_inverse(scheme: &Scheme, modes: &[UndampedMode], sinks: &[usize], propose: Proposer) -> Option<RightInverse> {
    let hull = scheme.parameters.region.hull().closure();
    let values = ValueSet::new(hull.clone());
    // The responses are made of these modes, so they have a bound only if the modes have.
    if !values.has_no_pole(modes.iter().flat_map(|mode| &mode.vector)) {
        return None;
    }
    let steady = ScaledOperators::new(scheme, &values)?.steady;
    let ends = |symbol| {
        let range = hull.bounds(symbol);
        Some((symbol, [range.lower?.value, range.upper?.value]))
    };
    let bounds: ParameterBox = steady.symbols().into_iter().map(ends).collect::<Option<_>>()?;
    within(INVERSE_WORK, || RightInverse::new(&steady, modes, sinks, &bounds, propose))
}

/// That on the whole closed box, each source on a line or a half-line has one steady response that goes outwards, with
/// one bound.
pub(super) struct Regular(());

impl Regular {
    /// An operator that is onto throughout a box has a null space of one dimension there, so one point shows that
    /// solutions are unique.
    pub fn new(line: &Scheme, propose: Proposer) -> Option<Regular> {
        let (steady, implicit) = (Operator::steady(line), Operator::implicit(line));
        let interior = InteriorSymbol::steady(&steady, &implicit, &line.parameters.region)?;
        let is_regular_at = |point| scheme_at(line, point).is_ok_and(|fixed| check_regular(&fixed).is_ok());
        let points = line.parameters.region.samples(&symbols_of(line));
        if interior.no_direction().is_some() || !points.first().is_some_and(is_regular_at) {
            return None;
        }
        right_inverse(line, &interior.undamped, &[], propose).map(|_| Regular(()))
    }
}
