//! Proofs of stability at fixed values: ever larger energies are proposed, until one passes the exact check.

use super::cover::{Certified, Cover};
use super::given::{given_ansatzes, with_given};
use super::kreiss::{KreissTest, TestedSamples};
use super::layout::{Ansatz, EnergyLayout, FEW_UNKNOWNS, MOST_UNKNOWNS, Neutral};
use super::method::{EnergyOf, RatesBehind, is_wide, method_behind, parts_behind_stiff, parts_of_step};
use super::search::EnergySearch;
use crate::algebra::{Budget, DEFAULT_WORK, Fraction, OverBudget, Point, attempt, budgeted};
use crate::exact::ExactError;
use crate::exact::energy::{Chain, EnergyStep, Extent};
use crate::exact::runge_kutta::RungeKuttaStep;
use crate::scheme::{Case, GivenEnergy, Scheme, Uniform};
use crate::verify::error::{Answer, Obstacle};
use crate::verify::far::{InteriorStability, far_stability, fine_step};
use crate::verify::variant::Variant;
use std::sync::Arc;

/// The work for the neutral solutions of one energy. Their numbers can swell for a narrow energy and stay short for a
/// wider one, which must then still get its turn.
const NEUTRAL_WORK: u64 = 2 * DEFAULT_WORK;
/// The exact checks at one set of values have a budget of their own, so that a search never loses what it has found.
const CHECK_BUDGET: Budget = Budget::new(5 * DEFAULT_WORK);

/// How hard a search at fixed values tries.
#[derive(Clone, Copy)]
pub(crate) struct SearchLimits {
    /// An energy is widened up to so many coefficients.
    pub unknowns: usize,
    pub budget: Budget,
}

impl SearchLimits {
    /// For what a claim states.
    pub const OF_CLAIM: SearchLimits = SearchLimits { unknowns: MOST_UNKNOWNS, budget: Budget::new(4 * DEFAULT_WORK) };
    /// For its opposite, once that search has failed.
    pub const OF_REFUTATION: SearchLimits =
        SearchLimits { unknowns: MOST_UNKNOWNS, budget: Budget::new(3 * DEFAULT_WORK / 2) };
}

/// Why a scheme is stable.
#[derive(Clone, Debug)]
pub(crate) enum Stable {
    /// One for each of [`EnergyStep::parts`].
    Energy(Vec<Certified>, EnergyOf),
    /// All cells have the interior scheme, which passes von Neumann's test.
    Waves(Uniform),
    /// Each piece of a branch has its energy.
    Pieces(Cover, EnergyOf),
    /// A proof for each branch of a range, in their order.
    Branches(Vec<Stable>),
}

/// Whose energy a proof rests on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum EnergySource {
    /// The file's, for all values.
    Given,
    /// The file's on some branches of a range, and not on the others.
    PartlyGiven,
    /// One that the search found, or none.
    Found,
}

impl Stable {
    /// Whether terms were added to the file's energy, for values that are zero after any step.
    pub fn completes_given_energy(&self) -> bool {
        let completes = |Certified { step, chain }: &Certified| chain.completes_given_energy(step);
        match self {
            Stable::Waves(_) => false,
            Stable::Energy(parts, _) => budgeted(|| parts.iter().any(completes)).unwrap_or(true),
            Stable::Pieces(cover, _) => {
                budgeted(|| cover.parts.iter().flatten().any(|piece| completes(&piece.certified))).unwrap_or(true)
            }
            Stable::Branches(proofs) => proofs.iter().any(Stable::completes_given_energy),
        }
    }

    pub fn energy_source(&self) -> EnergySource {
        let is_given = match self {
            Stable::Waves(_) => false,
            Stable::Energy(parts, _) => parts.iter().any(|part| part.step.given.is_some()),
            Stable::Pieces(cover, _) => cover.parts.iter().flatten().any(|piece| piece.certified.step.given.is_some()),
            Stable::Branches(proofs) => {
                let sources = proofs.iter().map(Stable::energy_source);
                let common = sources.reduce(|all, next| if all == next { all } else { EnergySource::PartlyGiven });
                return common.unwrap_or(EnergySource::Found);
            }
        };
        if is_given { EnergySource::Given } else { EnergySource::Found }
    }

    /// Into how many pieces a range was cut.
    pub fn pieces(&self) -> usize {
        match self {
            Stable::Energy(..) | Stable::Waves(_) => 1,
            Stable::Pieces(cover, _) => cover.count(),
            Stable::Branches(proofs) => proofs.iter().map(Stable::pieces).sum(),
        }
    }

    /// `None` if there is no energy. Where the branches differ, it is that of the longer argument.
    pub fn energy_of(&self) -> Option<&EnergyOf> {
        match self {
            Stable::Waves(_) => None,
            Stable::Energy(_, of) | Stable::Pieces(_, of) => Some(of),
            Stable::Branches(proofs) => {
                proofs.iter().filter_map(Stable::energy_of).max_by_key(|of| !matches!(of, EnergyOf::Step))
            }
        }
    }
}

/// Why the search has no energy to show.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub(crate) enum NoEnergy {
    #[error("no energy was found for the interior scheme")]
    Interior,
    #[error("no energy was found for the cells with formulas of their own")]
    Cells,
    #[error("no energy was found for the {0}")]
    End(&'static str),
    #[error("no energy was found for the block")]
    Block,
    #[error("the equations of the implicit stages were not shown to have one bounded solution")]
    Stages,
    #[error("an energy for so many cells is past the limit on its size")]
    TooLarge,
    #[error("the search for an energy is past its budget of work")]
    OverBudget,
    #[error("no mode was found to grow, but Kreiss's condition is measured to fail at an end")]
    Kreiss,
}

impl From<OverBudget> for NoEnergy {
    fn from(_: OverBudget) -> NoEnergy {
        NoEnergy::OverBudget
    }
}

impl From<NoEnergy> for Obstacle {
    fn from(reason: NoEnergy) -> Obstacle {
        Obstacle::other(reason)
    }
}

impl NoEnergy {
    pub fn of(step: &EnergyStep) -> NoEnergy {
        match step.extent {
            _ if step.is_stages => NoEnergy::Stages,
            _ if step.layout.is_uniform() => NoEnergy::Interior,
            Extent::Block(_) => NoEnergy::Block,
            Extent::Line => NoEnergy::Cells,
            Extent::End(end) => NoEnergy::End(end.side()),
        }
    }
}

/// What the floats propose for this ansatz. It is not checked.
pub(super) fn propose(step: &EnergyStep, ansatz: Ansatz, rate: &Fraction, samples: &[Point]) -> Option<Chain> {
    let layout = Some(EnergyLayout::new(step, ansatz)).filter(|layout| layout.unknowns <= MOST_UNKNOWNS)?;
    attempt(NEUTRAL_WORK, || EnergySearch::new(step, &layout, ansatz.neutral, rate, samples))?.chain(ansatz)
}

/// The energies of the textbooks, for rates. Where the interior loses nothing they leave no margin, and follow from
/// exact equations instead.
pub(super) fn textbook_ansatzes(step: &EnergyStep) -> Vec<Ansatz> {
    let diagonal = Ansatz { is_diagonal: true, ..Ansatz::new(0, 0, Neutral::Spikes) };
    let full = if matches!(step.extent, Extent::End(_)) { Neutral::OffEnd } else { Neutral::All };
    if step.is_rate && step.given.is_none() { vec![diagonal, Ansatz::new(0, 0, full)] } else { Vec::new() }
}

/// The other ansatzes that are worth a try, the smallest first. Beside interior cells they start from the band that these need.
/// None but the first for labelled cells has more than `most` coefficients.
pub(super) fn ansatzes(step: &EnergyStep, rate: &Fraction, most: usize) -> Result<Vec<Ansatz>, NoEnergy> {
    let neutral = if rate.is_one() { Neutral::Kernel } else { Neutral::Series };
    let bands = |bands: &[i32]| bands.iter().map(|&band| Ansatz::new(band, 0, neutral)).collect::<Vec<_>>();
    let mut ansatzes = match step.extent {
        _ if step.given.is_some() => given_ansatzes(step),
        _ if step.layout.is_uniform() => bands(&[0, 1, 2, 3, 4, 6]),
        Extent::Block(_) => bands(&[0, 2, 4, 6]),
        _ => {
            let interior = step.uniform();
            let works = |ansatz: &Ansatz| propose(&interior, *ansatz, rate, &[Point::new()]).is_some();
            let least = ansatzes(&interior, rate, most.max(FEW_UNKNOWNS))?
                .into_iter()
                .find(works)
                .ok_or(NoEnergy::of(&interior))?
                .band;
            let more = [(0, 0), (0, 1), (0, 3), (1, 2), (2, 5)];
            more.map(|(band, margin)| Ansatz::new(least + band, margin, neutral)).into()
        }
    };
    // Beside near cells the smallest ansatz may be as large as any search can be.
    let mut limit = if step.layout.is_uniform() { most } else { MOST_UNKNOWNS };
    ansatzes.retain(|ansatz| {
        let fits = EnergyLayout::new(step, *ansatz).unknowns <= limit;
        limit = most;
        fits
    });
    if ansatzes.is_empty() { Err(NoEnergy::TooLarge) } else { Ok(ansatzes) }
}

/// An energy for all values in the step's region, sought at these. It is not checked.
pub(super) fn propose_energy(step: &EnergyStep, ansatz: Ansatz, samples: &TestedSamples) -> Option<Chain> {
    propose(step, ansatz, &Fraction::one(), samples.points())
}

/// An energy for each part, which has passed the check.
fn energies(
    parts: Vec<EnergyStep>,
    most: usize,
    samples: &TestedSamples,
    budget: &mut Budget,
) -> Result<Vec<Certified>, NoEnergy> {
    let mut check_budget = CHECK_BUDGET;
    let mut certified = |step: EnergyStep, budget: &mut Budget| -> Result<Certified, NoEnergy> {
        let mut first_to_pass = |ansatzes: Vec<Ansatz>, budget: &mut Budget| {
            for ansatz in ansatzes {
                if let Some(chain) = budget.run(|| propose_energy(&step, ansatz, samples))?
                    && check_budget.run(|| chain.proves_stable(&step))?
                {
                    return Ok(Some(chain));
                }
            }
            Ok::<_, NoEnergy>(None)
        };
        let chain = match first_to_pass(textbook_ansatzes(&step), budget)? {
            Some(chain) => chain,
            None => first_to_pass(budget.run(|| ansatzes(&step, &Fraction::one(), most))??, budget)?
                .ok_or(NoEnergy::of(&step))?,
        };
        Ok(Certified { step, chain })
    };
    let of_part = |step: EnergyStep| {
        // This search has a budget of its own, so that the first cannot use it up.
        let (at_one_width, mut other_budget) = (budgeted(|| step.at_one_width())?, *budget);
        match (certified(step, budget), at_one_width) {
            (Err(reason), Some(step)) => certified(step, &mut other_budget).map_err(|_| reason),
            (found, _) => found,
        }
    };
    parts.into_iter().map(of_part).collect()
}

/// Whether the equations of the implicit stages, if there are any, are shown to have one bounded solution.
pub(super) fn has_regular_stages(scheme: &Scheme, mut limits: SearchLimits) -> bool {
    let Ok(Ok(mut parts)) = budgeted(|| EnergyStep::parts(scheme)) else { return false };
    parts.retain(|part| part.is_stages);
    energies(parts, limits.unknowns, &TestedSamples::for_stages(), &mut limits.budget).is_ok()
}

/// A proof at the parameters' values.
pub(crate) fn stable(variant: &Variant, limits: SearchLimits) -> Answer<Stable> {
    let origin = RatesBehind { variant, ranges: &[], case: &Case::new() };
    stable_within(&*variant.at_values()?, Some(origin), limits.unknowns, &mut { limits.budget })
}

/// The same from the weights alone, which show no Runge-Kutta method but a θ-method.
pub(crate) fn stable_scheme(scheme: &Scheme, limits: SearchLimits) -> Answer<Stable> {
    stable_within(scheme, None, limits.unknowns, &mut { limits.budget })
}

/// The premise of a proof by von Neumann's test. Weights that have a limit must have a regular system in that limit.
pub(super) fn uniform_and_regular(scheme: &Scheme) -> Option<Uniform> {
    let uniform = scheme.uniform()?;
    let Some(step) = fine_step(scheme).ok()? else { return Some(uniform) };
    budgeted(|| step.is_regular_or_stiff()).ok()?.then_some(uniform)
}

pub(super) fn stable_within(
    scheme: &Scheme,
    origin: Option<RatesBehind>,
    most: usize,
    budget: &mut Budget,
) -> Answer<Stable> {
    if scheme.dimension == 2 {
        let uniform = scheme.uniform().ok_or(ExactError::NotUniform)?;
        return match far_stability(scheme)?.with_proof(scheme) {
            InteriorStability::ProvedOnPlane => Ok(Stable::Waves(uniform)),
            _ => Err(Obstacle::other("it was not proved that no wave grows")),
        };
    }
    let parts = parts_of_step(scheme)?;
    let samples = budget.run(|| KreissTest::new(scheme).samples(vec![Point::new()]));
    let samples = samples.map_err(|_| NoEnergy::OverBudget)?.map_err(|_| NoEnergy::Kreiss)?;
    let unforced = scheme.unforced();
    let interior = unforced.open_interior().and_then(|_| far_stability(scheme).ok());
    if interior.as_ref().is_some_and(|interior| !interior.is_stable()) {
        return Err(Obstacle::other(NoEnergy::Interior));
    }
    // Where von Neumann's test has decided, the energy is only for a reader.
    let by_waves = interior.and(uniform_and_regular(&unforced)).map(Stable::Waves);
    let most = if by_waves.is_some() { FEW_UNKNOWNS } else { most };

    let by_energies = |given: Option<Arc<GivenEnergy>>, budget: &mut Budget| -> Answer<Stable> {
        let Some(parts) = &parts else {
            let (of, parts) = parts_behind_stiff(scheme, origin)?;
            return Ok(Stable::Energy(energies(with_given(parts, given), most, &samples, budget)?, of));
        };
        // This search has a budget of its own, so that it takes no proof from the other.
        let (mut method_budget, is_wide) = (*budget, is_wide(scheme, parts));
        let mut by_method = || {
            let is_wanted =
                |method: &Arc<RungeKuttaStep>| by_waves.is_none() || given.is_some() || method.radius().is_none();
            let method = method_behind(scheme, origin).filter(is_wanted)?;
            let of_rates = with_given(budgeted(|| method.parts()).ok()?.ok()?, given.clone());
            let found = energies(of_rates, most, &samples, &mut method_budget).ok()?;
            Some(Stable::Energy(found, EnergyOf::Method(method)))
        };
        if is_wide && let Some(found) = by_method() {
            return Ok(found);
        }
        match energies(with_given(parts.clone(), given.clone()), most, &samples, budget) {
            Ok(parts) => Ok(Stable::Energy(parts, EnergyOf::scheme_itself(scheme))),
            Err(reason) if is_wide => Err(reason.into()),
            Err(reason) => by_method().ok_or(reason.into()),
        }
    };
    if let Some(given) = origin.and_then(|origin| origin.given_energy())
        && let Ok(found) = by_energies(Some(given), &mut { *budget })
    {
        return Ok(found);
    }
    by_energies(None, budget).or_else(|obstacle| by_waves.ok_or(obstacle))
}
