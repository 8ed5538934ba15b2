//! Claims of the form `subject = terms + O(h^p)`.

use super::correction::residual;
use super::places::on_edge;
use super::relations::Relations;
use super::sides::Sides;
use super::sites::{ExpansionClaim, Site};
use super::{Evidence, Finding};
use crate::algebra::{Fraction, budgeted};
use crate::exact::{ExactError, Expanders, Expansion, Premise, half_line, inverse_of_stages, lines_of, special_values};
use crate::language::Mistake;
use crate::scheme::{Component, End, Label, Scheme, Subject, Symbols, Units};
use crate::verify::error::{Answer, Obstacle};
use crate::verify::variant::Variant;
use rustc_hash::FxHashMap;
use std::sync::Arc;

/// Both sides of a claim on the cells that were examined, and what they rest on.
struct ComparedSides {
    scheme: Arc<Scheme>,
    sides: Vec<Sides>,
    /// These cells stand for all that the claim covers.
    are_all: bool,
    /// What the relations between derivatives were divided by.
    pivots: Vec<Fraction>,
    is_far: bool,
}

impl<'a> ExpansionClaim<'a> {
    /// The scheme, with a window that covers the claim's cells if its labels are endless;
    /// or the end that the claim is about.
    fn scheme(&self, variant: &'a Variant) -> Answer<Arc<Scheme>> {
        let scheme = variant.exact()?;
        let state = variant.claimed_state(self.claim, &scheme)?.unwrap_or(Component::S);
        if scheme.window.is_some()
            && let Subject::Cells { labels, shift } =
                variant.evaluate(Symbols::All, |lowering| self.places(lowering, &scheme, state))?
            && !labels.is_everything()
        {
            return variant
                .lower(Symbols::All, &labels.moved(shift.map(|half_cells| half_cells.div_euclid(2))))
                .map(Arc::new);
        }
        // Stages with tails at one end must not keep a claim about the other open.
        if scheme.is_bounded()
            && scheme.has_stages()
            && let Subject::Cells { labels, .. } =
                variant.evaluate(Symbols::All, |lowering| self.places(lowering, &scheme, state))?
            && let Some([first, last]) = labels.first_and_last()
            && first.from == last.from
        {
            return Ok(Arc::new(half_line(&scheme, first.from)));
        }
        Ok(scheme)
    }

    /// The cells that implicit stages make differ from the far ones.
    fn spread(&self, scheme: &Scheme) -> Answer<Vec<Label>> {
        let is_far = self.subject.index.iter().all(|index| index.word() == Some("far"));
        if is_far || !self.is_error() || !scheme.has_stages() {
            return Ok(Vec::new());
        }
        Ok(budgeted(|| Expanders::new(&lines_of(scheme)).distinct_cells(self.below))??)
    }

    /// Both sides on every distinct cell that the claim covers.
    pub fn sides(&self, variant: &'a Variant) -> Answer<Vec<Sides>> {
        let ComparedSides { sides, are_all, .. } = self.compare(variant, false)?;
        if are_all { Ok(sides) } else { Err(ExactError::NoPattern.into()) }
    }

    /// `stops` says that no cell is wanted after the first on which the sides differ.
    fn compare(&self, variant: &'a Variant, stops: bool) -> Answer<ComparedSides> {
        let scheme = self.scheme(variant)?;
        let state = variant.claimed_state(self.claim, &scheme)?.unwrap_or(Component::S);
        let spread = self.spread(&scheme)?;
        let (subject, (sites, are_all), zeros, probes) = variant.evaluate(Symbols::All, |lowering| {
            let subject = self.places(lowering, &scheme, state)?;
            let sites = self.sites(lowering, &subject, (&scheme, state), &spread)?;
            Ok((subject, sites, self.relations(lowering)?, lowering.probes().to_vec()))
        })?;
        let shift = if self.is_error() { scheme.components[state.0].shift } else { subject.shift() };
        let analysis = self.is_on_gamma().then(|| variant.order(Symbols::All)).transpose()?;
        let has_stages = scheme.has_stages();
        let is_endless = matches!(&subject, Subject::Cells { labels, .. } if labels.is_endless());
        let (sides, pivots) = budgeted(|| {
            let lines = lines_of(&scheme);
            let (mut errors, mut expanders) = (FxHashMap::default(), Expanders::new(&lines));
            let depth = |units: Units| self.below.saturating_add_signed(-units.length);
            let relations =
                Relations::new(&zeros, scheme.dimension, sites.iter().map(|site| depth(site.units)).max().unwrap_or(0));
            let mut sides = Vec::with_capacity(sites.len());
            for Site { cell, field, units, claimed } in sites {
                let found = match (&field, &analysis) {
                    (Some(stencil), _) if is_endless && !expanders.have_uniform_stages(stencil, depth(units))? => {
                        return Err(Obstacle::other(
                            "an implicit stage carries the labels' effect to other cells; name the cells with `for`",
                        ));
                    }
                    (Some(stencil), _) => {
                        let (expander, at) = expanders.at(cell);
                        expander.expand(at, stencil, &probes, depth(units))?
                    }
                    // That error is cell 0's, and is moved to the ghost that owns the edge.
                    (None, None) if scheme.is_bounded() && cell == Some(End::Left.cell(-1)) => {
                        let own = scheme.on_inflow_edge(state).unwrap_or(state);
                        let error = expanders.at(cell).0.one_step_error(Some([0, 0]), own, self.below)?;
                        error.moved(0, &((scheme.width(0) + Fraction::one()) * Fraction::ratio(1, 2)), self.below)
                    }
                    (None, Some(analysis)) => residual(&scheme, analysis, cell, state, self.below)?,
                    _ => {
                        // Cells with one update on equal widths have one error.
                        let near = cell.filter(|&cell| has_stages || scheme.is_near(cell));
                        let key = (
                            near.filter(|_| has_stages || scheme.dimension == 1),
                            near.map(|cell| scheme.update(cell)),
                        );
                        match errors.get(&key) {
                            Some(error) => Expansion::clone(error),
                            None => {
                                let (expander, at) = expanders.at(near);
                                errors.entry(key).or_insert(expander.one_step_error(at, state, self.below)?).clone()
                            }
                        }
                    }
                };
                let [found, claimed] =
                    [on_edge(&scheme, cell, shift, found, depth(units)), claimed].map(|side| relations.reduced(side));
                let is_last = stops && found != claimed;
                sides.push(Sides { cell, claimed, found, units, below: self.below });
                if is_last {
                    break;
                }
            }
            Ok::<_, Obstacle>((sides, relations.pivots))
        })??;
        if sides.is_empty() && are_all {
            return Err(variant.mistake(Mistake::new(self.claim.span, "this claim covers no cell")));
        }
        Ok(ComparedSides { scheme, sides, are_all, pivots, is_far: matches!(subject, Subject::Far) })
    }

    pub(super) fn decide(&self, variant: &'a Variant) -> Answer<Finding> {
        let ComparedSides { scheme, sides, are_all, pivots, is_far } = self.compare(variant, true)?;
        let stages = budgeted(|| inverse_of_stages(&scheme, is_far))?;
        if stages.is_shown() && !are_all && sides.iter().all(|sides| sides.found == sides.claimed) {
            return Err(ExactError::NoPattern.into());
        }
        verdict_on(&sides, &scheme, &pivots, stages)
    }
}

/// Whether the two sides agree on all these cells. `stages` is the premise that the stages have one bounded solution.
pub(super) fn verdict_on(sides: &[Sides], scheme: &Scheme, pivots: &[Fraction], stages: Premise) -> Answer<Finding> {
    if !stages.is_shown() {
        return Err(ExactError::SingularStage.into());
    }
    let (wrong, special) = budgeted(|| {
        let wrong = sides.iter().find(|sides| sides.found != sides.claimed);
        // Of a false claim, the values at which it holds on that cell all the same.
        let shown: Vec<Expansion> = wrong
            .map_or_else(|| sides.iter().map(|sides| sides.found.clone()).collect(), |wrong| vec![wrong.difference()]);
        let mut special =
            special_values(scheme, &shown.iter().flat_map(|side| side.terms.values()).collect::<Vec<_>>());
        special.exclude(pivots.iter().flat_map(|pivot| scheme.parameters.usual_region.zeros(pivot)));
        special.exclude(stages.exceptions().iter().cloned());
        (wrong.cloned(), special)
    })?;
    let names = scheme.parameters.names.clone();
    let holds = wrong.is_none();
    Ok(Finding::decided(holds, Evidence::Expansion { wrong, special, names, dimension: scheme.dimension, stages }))
}
