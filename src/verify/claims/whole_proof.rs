//! All that a proved claim of stability or convergence rests on, gathered for its certificate.
//!
//! A verdict keeps its energies. The branches and the corrections are found again, since few runs ask for them.

use super::proofs::over_ranges;
use super::{Decision, Evidence, Shown, Verdict, variant_of};
use crate::algebra::{Fraction, Point, Rational, Region, Symbol, budgeted};
use crate::exact::energy::EnergyStep;
use crate::exact::{ClosedForm, ErrorBound, OrderAnalysis, convergence_order};
use crate::language::syntax::{Claim, Statement};
use crate::scheme::{Case, Component, End, ParameterRange, Scheme, setting_names};
use crate::support::Arrange;
use crate::verify::error::{Answer, Obstacle};
use crate::verify::file::File;
use crate::verify::proof::{Certified, Chart, EnergyOf, Piece, Scope, Stable, charts};
use crate::verify::variant::ParameterValues;

/// The most parameters with a range that the checker takes.
const MOST_RANGES: usize = 4;

/// Why a proof with diffusion or a source gets no certificate.
pub(crate) const NOT_FIRST_ORDER: &str =
    "the checker's theorems are for first-order systems, and this equation has diffusion or a source";

pub(crate) struct WholeProof<'a> {
    pub values: ParameterValues,
    /// In the order of their symbols, in which the checker then takes them too.
    pub ranges: Vec<ParameterRange>,
    pub convergence: Option<ClaimedConvergence>,
    pub branches: Vec<ProvedBranch<'a>>,
}

#[derive(Clone, Copy)]
pub(crate) struct ClaimedConvergence {
    pub order: u32,
    pub bound: ErrorBound,
    pub is_uniform: bool,
}

/// One set of formulas on one box, with its proofs.
pub(crate) struct ProvedBranch<'a> {
    pub scheme: Scheme,
    pub ranges: Vec<ParameterRange>,
    /// As [`Piece::change`]. That parameter's entry in `ranges` is then the range of the new variable.
    pub change: Option<(Symbol, Fraction)>,
    /// `None` if von Neumann's test gave the proof.
    pub energy_of: Option<&'a EnergyOf>,
    /// For each of [`EnergyStep::parts`].
    pub energies: Vec<Vec<EnergyOnBox<'a>>>,
    /// For the mesh, or for each of its ends; `None` where no formula serves the whole box.
    pub corrections: Vec<Option<CorrectionFormulas>>,
}

/// A parameter without a range here has that of the branch.
pub(crate) type EnergyOnBox<'a> = (Vec<ParameterRange>, &'a Certified);

/// By component, and then by unknown.
pub(crate) type CorrectionFormulas = Vec<Vec<ClosedForm>>;

/// `None` unless the claim is one of stability or convergence, and is proved.
pub(crate) fn whole_proof<'a>(file: &File, decision: &'a Decision) -> Option<Answer<WholeProof<'a>>> {
    let claim = file.program.claims.iter().find(|claim| claim.span == decision.span)?;
    let (Verdict::Proved, Evidence::Proof(shown, scope)) = (decision.verdict, &decision.evidence) else { return None };
    match (&claim.statement, &**shown) {
        (Statement::ProvedStable, Shown::Stable(stable, ..)) => Some(gather(file, claim, stable, scope, None)),
        (&Statement::Converges { order, is_uniform }, Shown::Converges { stable, bound, .. }) => {
            Some(gather(file, claim, stable, scope, Some(ClaimedConvergence { order, bound: *bound, is_uniform })))
        }
        _ => None,
    }
}

fn gather<'a>(
    file: &File,
    claim: &Claim,
    stable: &'a Stable,
    scope: &Scope,
    convergence: Option<ClaimedConvergence>,
) -> Answer<WholeProof<'a>> {
    let (variant, names) = (variant_of(file, claim), setting_names(&file.program));
    let symbol_of = |range: &ParameterRange| names.iter().position(|name| *name == range.name).map(Symbol);
    let mut ranges = scope.ranges.clone();
    ranges.arrange_by_key(symbol_of);
    if ranges.len() > MOST_RANGES {
        return Err(Obstacle::other(format!("a certificate takes ranges of at most {MOST_RANGES} parameters")));
    }
    let lowered = if ranges.is_empty() {
        vec![(Scheme::clone(&*variant.at_values()?), Vec::new(), Case::new())]
    } else {
        let (branches, _) = over_ranges(&variant, variant.claim(claim)?)?;
        branches.into_iter().map(|branch| (branch.scheme, branch.ranges, branch.case)).collect()
    };
    let proofs = if let Stable::Branches(proofs) = stable { proofs } else { std::slice::from_ref(stable) };

    let mut branches = Vec::new();
    for ((scheme, branch_ranges, case), proof) in lowered.into_iter().zip(proofs) {
        check_reach(&scheme, proof, convergence.is_some())?;
        let corrections = convergence.map(|claimed| corrections(&scheme, claimed)).unwrap_or_default();
        let parts = budgeted(|| EnergyStep::parts(&scheme))??;
        for chart in budgeted(|| parts.first().map(|step| charts(step, &case)))?.unwrap_or_default() {
            let narrowed = |range: &ParameterRange| match symbol_of(range).filter(|_| range.value().is_none()) {
                Some(symbol) => range_in(&chart.step.region, symbol, range),
                None => range.clone(),
            };
            let ranges: Vec<ParameterRange> = branch_ranges.iter().map(narrowed).collect();
            branches.push(ProvedBranch {
                scheme: scheme.clone(),
                ranges,
                energy_of: proof.energy_of(),
                energies: energies(proof, &chart, &names),
                change: chart.change,
                corrections: corrections.clone(),
            });
        }
    }
    Ok(WholeProof { values: scope.values.clone(), ranges, convergence, branches })
}

/// Refuses the proofs that the checker cannot follow.
fn check_reach(scheme: &Scheme, proof: &Stable, has_order: bool) -> Answer<()> {
    let reason = match proof.energy_of() {
        _ if !scheme.equation.is_hyperbolic() => NOT_FIRST_ORDER,
        _ if scheme.dimension != 1 => "certificates are for schemes in 1d",
        None if scheme.equation.unknowns().len() > 1 => {
            "stability was proved by von Neumann's test without an energy, which the checker repeats for one unknown only"
        }
        Some(EnergyOf::Method(method)) if has_order && method.rate().has_stages() => {
            "the energy is that of rates with implicit fields, and the checker cannot compare those with the step"
        }
        _ => return Ok(()),
    };
    Err(Obstacle::other(reason))
}

/// The region may leave out an end that the range holds, as it does `alpha = 0`.
fn range_in(region: &Region, symbol: Symbol, range: &ParameterRange) -> ParameterRange {
    let (bounds, range) = (region.bounds(symbol), range.clone());
    ParameterRange { low: bounds.lower.unwrap_or(range.low), high: bounds.upper.unwrap_or(range.high), ..range }
}

fn energies<'a>(proof: &'a Stable, chart: &Chart, names: &[&str]) -> Vec<Vec<EnergyOnBox<'a>>> {
    let is_on_chart = |piece: &&Piece| {
        let middles = piece.bounds.iter().map(|(symbol, [low, high])| (*symbol, (low + high) / Rational::from(2)));
        piece.change == chart.change && chart.step.region.hull().contains(&middles.collect::<Point>())
    };
    let on_box = |piece: &'a Piece| {
        let range = |(symbol, [low, high]): (&Symbol, &[Rational; 2])| {
            Some(ParameterRange::closed(names.get(symbol.0)?, low.clone(), high.clone()))
        };
        (piece.bounds.iter().filter_map(range).collect(), &piece.certified)
    };
    match proof {
        Stable::Energy(parts, _) => parts.iter().map(|part| vec![(Vec::new(), part)]).collect(),
        Stable::Pieces(cover, _) => {
            cover.parts.iter().map(|pieces| pieces.iter().filter(is_on_chart).map(on_box).collect()).collect()
        }
        Stable::Waves(_) | Stable::Branches(_) => Vec::new(),
    }
}

fn corrections(scheme: &Scheme, claimed: ClaimedConvergence) -> Vec<Option<CorrectionFormulas>> {
    let ends = if scheme.is_bounded() { End::BOTH.map(Some).into() } else { vec![None] };
    let analysis = budgeted(|| convergence_order(scheme)).ok().and_then(Result::ok);
    let at = |end: Option<End>| {
        let whole = analysis.as_ref()?;
        let part = end.map_or(Some(whole), |end| whole.at_end(end))?;
        budgeted(|| formulas(scheme, part, claimed)).ok()?
    };
    ends.into_iter().map(at).collect()
}

/// The closed form, if it is one of the claimed order, has no pole, and decays where the bound needs that.
fn formulas(scheme: &Scheme, analysis: &OrderAnalysis, claimed: ClaimedConvergence) -> Option<CorrectionFormulas> {
    let region = scheme.parameters.region.clone();
    let region = if claimed.is_uniform { region.hull().closure() } else { region };
    let serves = |form: &&ClosedForm| {
        let is_finite = form.fractions().all(|value| region.sign(&value.denominator()).is_strict());
        is_finite && (claimed.bound == ErrorBound::WithLogarithm || form.tails.iter().all(|tail| tail.decays()))
    };
    let of_component = |component: usize| {
        let forms = analysis.closed_forms(Component(component)).filter(|forms| forms.iter().all(serves))?;
        Some(forms.into_iter().cloned().collect())
    };
    if analysis.error_order != Some(claimed.order) {
        return None;
    }
    (0..scheme.components.len()).map(of_component).collect()
}
