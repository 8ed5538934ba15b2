//! Claims of the form `subject = terms + O(h^p)`.

use super::correction::residual;
use super::places::{about_end, is_in_closure, on_edge};
use super::sides::Sides;
use super::sites::{ExpansionClaim, Site};
use super::{Evidence, Finding};
use crate::algebra::{Fraction, budgeted, budgeted_with};
use crate::exact::{
    ExactError, Expanders, Expansion, Premise, Relations, half_line, inverse_of_stages, lines_of, ramp, special_values,
};
use crate::language::Mistake;
use crate::scheme::ramp::RampScheme;
use crate::scheme::{Component, End, Label, Regime, Scheme, Subject, Symbols};
use crate::support::SortedMap;
use crate::verify::error::{Answer, Obstacle};
use crate::verify::ramp::RAMP_WORK;
use crate::verify::variant::Variant;
use rustc_hash::FxHashMap;
use std::sync::Arc;

/// Both sides of a claim on the cells that were examined, and what they rest on.
pub(super) struct ComparedSides {
    /// On the ramp, the interior scheme.
    pub scheme: Arc<Scheme>,
    pub ramp: Option<RampScheme>,
    pub sides: Vec<Sides>,
    /// These cells stand for all that the claim covers.
    pub are_all: bool,
    /// What the relations between derivatives were divided by.
    pub pivots: Vec<Fraction>,
    pub is_far: bool,
}

impl ComparedSides {
    /// The premise that the stages have one bounded solution.
    fn stages(&self) -> Answer<Premise> {
        Ok(match &self.ramp {
            Some(scheme) => budgeted_with(RAMP_WORK, || ramp::inverse_of_stages(scheme, self.is_far))?,
            None => budgeted(|| inverse_of_stages(&self.scheme, self.is_far))?,
        })
    }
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

    /// Both sides on each site, and what the relations were divided by. `expand` gives the left side, in the powers of `h`
    /// under a bound. `stops` says that no site is wanted after the first on which the sides differ.
    pub(super) fn compare_sites(
        &self,
        sites: Vec<Site>,
        (zeros, scheme): (&[Expansion], &Scheme),
        stops: bool,
        mut expand: impl FnMut(&Site, u32) -> Answer<Expansion>,
    ) -> Answer<(Vec<Sides>, Vec<Fraction>)> {
        if scheme.equation.varying().is_some() && !zeros.is_empty() {
            return Err(Obstacle::other(
                "a relation between derivatives is applied only to a linear, constant equation",
            ));
        }
        let deepest = sites.iter().map(|site| self.depth(site.units)).max().unwrap_or(0);
        let (mut by_end, mut sides) = (SortedMap::new(), Vec::with_capacity(sites.len()));
        for site in sites {
            let end = site.cell.map(|cell| cell.from).filter(|&end| scheme.has_conditions(end));
            let found = expand(&site, self.depth(site.units))?;
            // Without diffusion and sources, each derivative comes with one power of `h`.
            let derivatives = (scheme.equation.regime() != Regime::Hyperbolic)
                .then(|| found.most_derivatives().max(site.claimed.most_derivatives()));
            let relations = by_end.entry((end, derivatives)).or_insert_with(|| {
                let at_end = |end| Relations::at_end_up_to(&scheme.equation, end, deepest, derivatives.unwrap_or(0));
                let conditions = end.map(at_end).unwrap_or_default();
                match derivatives {
                    Some(most) => conditions.with_zeros_at_each_power(zeros, deepest, most),
                    None => conditions.with_zeros(zeros, scheme.dimension, deepest),
                }
            });
            let found = relations.reduced(found);
            let claimed = match scheme.equation.varying() {
                Some(varying) => varying.with_values_as_symbols(site.claimed),
                None => relations.reduced(site.claimed),
            };
            let is_last = stops && found != claimed;
            sides.push(Sides { cell: site.cell, claimed, found, units: site.units, below: self.below });
            if is_last {
                break;
            }
        }
        Ok((sides, by_end.into_values().flat_map(|relations| relations.pivots).collect()))
    }

    fn compare(&self, variant: &'a Variant, stops: bool) -> Answer<ComparedSides> {
        if variant.is_on_ramp() {
            return self.compare_on_ramp(variant, stops);
        }
        let scheme = self.scheme(variant)?;
        let state = variant.claimed_state(self.claim, &scheme)?.unwrap_or(Component::S);
        let spread = self.spread(&scheme)?;
        let (subject, (mut sites, are_all), zeros, (probes, limiters)) =
            variant.evaluate(Symbols::All, |lowering| {
                let subject = self.places(lowering, &scheme, state)?;
                let sites = self.sites(lowering, &subject, (&scheme, state), &spread)?;
                Ok((
                    subject,
                    sites,
                    self.relations(lowering)?,
                    (lowering.probes().to_vec(), lowering.nonlinear_terms()),
                ))
            })?;
        let shift = if self.is_error() { scheme.components[state.0].shift } else { subject.shift() };
        let analysis = self.is_on_gamma().then(|| variant.order(Symbols::All)).transpose()?;
        let has_stages = scheme.has_stages();
        let is_endless = matches!(&subject, Subject::Cells { labels, .. } if labels.is_endless());
        let has_conditions = |cell: &Label| scheme.has_conditions(cell.from);
        let (sides, pivots) = budgeted(|| {
            // At an end with conditions both sides are compared about that end. A claim that names a cell of the
            // closure is written so already. Any other has its derivatives at its own place.
            for site in &mut sites {
                if let Some(cell) = site.cell.filter(has_conditions)
                    && (is_endless || !is_in_closure(&scheme, cell, shift))
                {
                    site.claimed = about_end(&scheme, cell, shift, site.claimed.clone(), self.depth(site.units));
                }
            }
            let lines = lines_of(&scheme);
            let (mut errors, mut expanders) = (FxHashMap::default(), Expanders::new(&lines));
            let expand = |site: &Site, depth| {
                let (cell, is_about_end) = (site.cell, site.cell.as_ref().is_some_and(has_conditions));
                let found = match (&site.field, &analysis) {
                    (Some(stencil), _) if is_endless && !expanders.have_uniform_stages(stencil, depth)? => {
                        let cause =
                            "an implicit stage carries the labels' effect to other cells; name the cells with `for`";
                        return Err(Obstacle::other(cause));
                    }
                    (Some(stencil), _) => {
                        let (expander, at) = expanders.at(cell);
                        expander.expand_claimed(at, stencil, (&probes, &limiters), depth)?
                    }
                    // That error is cell 0's, and is moved to the ghost that owns the edge.
                    (None, None) if scheme.is_bounded() && cell == Some(End::Left.cell(-1)) => {
                        let on_end = scheme.on_inflow_edge(state).unwrap_or(state);
                        let error = expanders.at(cell).0.one_step_error(Some([0, 0]), on_end, self.below)?;
                        let distance = (scheme.width(0) + scheme.width(-1)) * Fraction::ratio(1, 2);
                        if is_about_end { error } else { scheme.equation.moved(error, 0, &distance, self.below) }
                    }
                    (None, Some(analysis)) => residual(&scheme, analysis, cell, state, self.below)?,
                    _ => {
                        // Cells with one update on equal widths have one error.
                        let near = cell.filter(|&cell| has_stages || is_about_end || scheme.is_near(cell));
                        let label = near.filter(|_| has_stages || scheme.dimension == 1);
                        let key = (label, near.map(|cell| scheme.update(cell)));
                        match errors.get(&key) {
                            Some(error) => Expansion::clone(error),
                            None => {
                                let (expander, at) = expanders.at(near);
                                errors.entry(key).or_insert(expander.one_step_error(at, state, self.below)?).clone()
                            }
                        }
                    }
                };
                Ok(if is_about_end { found } else { on_edge(&scheme, cell, shift, found, depth) })
            };
            self.compare_sites(sites, (&zeros, &scheme), stops, expand)
        })??;
        if sides.is_empty() && are_all {
            return Err(variant.mistake(Mistake::new(self.claim.span, "this claim covers no cell")));
        }
        Ok(ComparedSides { scheme, ramp: None, sides, are_all, pivots, is_far: matches!(subject, Subject::Far) })
    }

    pub(super) fn decide(&self, variant: &'a Variant) -> Answer<Finding> {
        let compared = self.compare(variant, true)?;
        let (stages, ComparedSides { scheme, sides, are_all, pivots, .. }) = (compared.stages()?, &compared);
        if !stages.is_shown() {
            return Err(ExactError::SingularStage.into());
        }
        if !are_all && sides.iter().all(|sides| sides.found == sides.claimed) {
            return Err(ExactError::NoPattern.into());
        }
        let (wrong, special) = budgeted(|| {
            let wrong = sides.iter().find(|sides| sides.found != sides.claimed);
            // Of a false claim, the values at which it holds on that cell all the same.
            let shown: Vec<Expansion> = wrong.map_or_else(
                || sides.iter().map(|sides| sides.found.clone()).collect(),
                |wrong| vec![wrong.difference()],
            );
            let mut special =
                special_values(scheme, &shown.iter().flat_map(|side| side.terms.values()).collect::<Vec<_>>());
            special.exclude(pivots.iter().flat_map(|pivot| scheme.parameters.usual_region.zeros(pivot)));
            special.exclude(stages.exceptions().iter().cloned());
            (wrong.cloned(), special)
        })?;
        let holds = wrong.is_none();
        Ok(Finding::decided(holds, Evidence::Expansion { wrong, special, scheme: scheme.clone(), stages }))
    }
}
