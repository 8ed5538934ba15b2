//! The search for a correction in 1d: exact solutions first, then arguments that need none.

use super::analysis::{CorrectionFinding, Existence, Obstruction};
use super::certificate::{Certificate, certify};
use super::profile::{ClosedForm, CorrectionProfile, GammaUnknown, Tail};
use super::system::{Blocked, CorrectionSystem};
use super::{endless, outgoing, periodic};
use crate::algebra::{DEFAULT_WORK, Fraction};
use crate::exact::banded::Grid;
use crate::exact::mesh::only_end;
use crate::exact::work::within;
use crate::exact::{ExactError, Expansion};

/// What the search found.
pub(super) struct CorrectionSearch {
    pub finding: CorrectionFinding,
    pub certificate: Option<Certificate>,
    /// Verified, in the free parameters.
    pub profile: Option<CorrectionProfile>,
    /// Without a period: numbers, none of them zero, that all vanish where the correction tends to zero on
    /// both sides. So it does if there are none. `None` if that is not known.
    pub lasting: Option<Vec<Fraction>>,
    /// Further numbers that the finding is made of. It fails at their poles.
    pub proof: Vec<Fraction>,
}

impl CorrectionSearch {
    /// Whether the correction is shown to decay on each side to that of the interior cells.
    pub fn is_layer(&self) -> bool {
        match &self.profile {
            Some(CorrectionProfile::Exact(forms)) => forms.iter().flat_map(|form| &form.tails).all(Tail::decays),
            _ => self.lasting.as_ref().is_some_and(Vec::is_empty),
        }
    }

    pub fn resting_on(finding: CorrectionFinding, proof: Vec<Fraction>) -> Self {
        Self { finding, certificate: None, profile: None, lasting: None, proof }
    }
}

impl From<CorrectionFinding> for CorrectionSearch {
    fn from(finding: CorrectionFinding) -> Self {
        Self::resting_on(finding, Vec::new())
    }
}

/// Whether a correction needs no certificate: it is known, and zero on all interior cells but a few.
fn is_confined(system: &CorrectionSystem, profile: &CorrectionProfile) -> bool {
    let is_short =
        |form: &ClosedForm| form.tails.is_empty() && form.values.len() <= system.steady.layout.hull().count();
    matches!(profile, CorrectionProfile::Exact(forms) if forms.iter().all(is_short))
}

/// The parts of a correction that do not decay. Downstream that part is proportional to `yᵀℓ`.
fn lasting(
    system: &CorrectionSystem,
    finding: &CorrectionFinding,
    profile: Option<&CorrectionProfile>,
    mass: Option<&Grid>,
) -> Option<Vec<Fraction>> {
    let everywhere = system.interior_correction().ok()?;
    let mut parts: Vec<Fraction> = system.scheme.states().map(|state| everywhere[state.0].clone()).collect();
    parts.retain(|part| !part.is_zero());
    if let Some(CorrectionProfile::Exact(forms)) = profile {
        let tails = system.scheme.states().flat_map(|state| &forms[state.0].tails);
        parts.extend(tails.filter(|tail| !tail.decays()).map(|tail| tail.amplitude.clone()));
    } else if let (Some(end), true) = (only_end(system.scheme), parts.is_empty()) {
        return outgoing::lasting(system, end, finding, profile);
    } else if parts.is_empty() {
        // With a second mass, one total would not tell.
        let interior = system.interior_symbol().filter(|interior| interior.further_constants == 0)?;
        if interior.has_constant {
            parts.extend(Some(system.total_error(mass?)).filter(|total| !total.is_zero()));
        }
        return (!parts.is_empty() || interior.sawtooth.is_none()).then_some(parts);
    }
    Some(parts)
}

/// The correction of a mesh without near cells, which is a constant.
fn uniform(system: &CorrectionSystem, everywhere: Vec<Fraction>) -> CorrectionProfile {
    let ambiguous = system.has_other_constants();
    let form = |everywhere| ClosedForm { everywhere, ambiguous, ..ClosedForm::default() };
    CorrectionProfile::Exact(everywhere.into_iter().map(form).collect())
}

pub(super) fn search(system: &CorrectionSystem) -> Result<CorrectionSearch, ExactError> {
    let (period, is_uniform) = (system.scheme.period(), system.steady.layout.is_uniform());
    let mass = within(DEFAULT_WORK / 5, || system.mass());
    let weights = || mass.iter().flat_map(Grid::rows).cloned().collect();
    let solved = match (system.interior_correction(), period) {
        // Averaged over many interior cells, a bounded correction would give a constant one.
        (Err(Blocked { weights, left }), _) if period.is_none() || is_uniform => {
            let obstruction = Obstruction::InteriorError(Expansion::term(system.order, left));
            return Ok(CorrectionSearch::resting_on(CorrectionFinding::NoCorrection(obstruction), weights));
        }
        (Ok(everywhere), _) if is_uniform => Ok(uniform(system, everywhere)),
        (_, None) => endless::solve(system).map_err(Some),
        (_, Some(period)) => {
            let mean = mass.as_ref().and_then(|mass| periodic::mean(system, mass));
            match mean.map(Err).or_else(|| periodic::solve(system, period)) {
                Some(Ok(forms)) => Ok(CorrectionProfile::Exact(forms)),
                Some(Err(mean @ Obstruction::Mean(_))) => {
                    return Ok(CorrectionSearch::resting_on(CorrectionFinding::NoCorrection(mean), weights()));
                }
                Some(Err(obstruction)) => return Ok(CorrectionFinding::NoCorrection(obstruction).into()),
                None => Err(None),
            }
        }
    };
    if let Ok(profile) = &solved {
        profile.verify(system)?;
    }
    let wanted = !solved.as_ref().is_ok_and(|profile| is_confined(system, profile));
    let certificate = mass.as_ref().filter(|_| wanted).and_then(|mass| within(DEFAULT_WORK, || certify(system, mass)));
    let finding = match &solved {
        Ok(CorrectionProfile::Exact(_)) => CorrectionFinding::Correction(Existence::Solved),
        Ok(CorrectionProfile::Enclosed(..)) => CorrectionFinding::Correction(Existence::Enclosed),
        Err(_) if certificate.is_some() => CorrectionFinding::Correction(Existence::Certified),
        Err(Some(doubt)) => endless::by_samples(system, *doubt),
        Err(None) => periodic::by_rank(system, mass.is_some()),
    };
    let profile = solved.ok();
    let lasting =
        (period.is_none() || is_uniform).then(|| lasting(system, &finding, profile.as_ref(), mass.as_ref())).flatten();
    let proof = match &profile {
        Some(CorrectionProfile::Exact(forms)) => forms.iter().flat_map(ClosedForm::fractions).cloned().collect(),
        _ => [weights(), system.interior_correction().unwrap_or_default()].concat(),
    };
    Ok(CorrectionSearch { finding, certificate, profile, lasting, proof })
}

/// The verified correction of a system without free parameters.
pub(super) fn values(fixed: &CorrectionSystem) -> Result<Result<CorrectionProfile, GammaUnknown>, ExactError> {
    let profile = match (fixed.interior_correction(), fixed.scheme.period()) {
        (Ok(everywhere), _) if fixed.steady.layout.is_uniform() => Ok(uniform(fixed, everywhere)),
        (_, None) => endless::solve(fixed).map_err(|_| GammaUnknown::NotFound),
        (_, Some(period)) => match periodic::solve(fixed, period) {
            Some(attempt) => attempt.map(CorrectionProfile::Exact).map_err(|_| GammaUnknown::NotFound),
            None => Err(GammaUnknown::TooLarge),
        },
    };
    if let Ok(profile) = &profile {
        profile.verify(fixed)?;
    }
    Ok(profile)
}

/// Whether a system without free parameters is shown to have no second correction.
pub(super) fn is_unique(fixed: &CorrectionSystem) -> bool {
    match fixed.scheme.period() {
        Some(_) => periodic::corank(fixed) <= fixed.ignores_constants().into(),
        None => !fixed.has_other_constants() && (fixed.steady.layout.is_uniform() || endless::enclose(fixed).is_ok()),
    }
}
