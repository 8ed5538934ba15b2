//! Rewrites the claims, which may read entries too.

use super::scope::{ListScope, LocalMeaning};
use super::{Attempt, ListRewriter};
use crate::language::syntax::{Claim, Form, Reference, Setting, Statement};
use crate::language::{Mistake, SchemeProgram};

impl ListRewriter<'_> {
    /// A claim may be meant for other sizes than these. So its mistake is kept until the claim is checked.
    pub(super) fn claims(&mut self, core: &mut SchemeProgram) {
        for claim in core.claims.iter_mut().chain(&mut core.requirements) {
            if let Err(unfit) = self.claim(claim) {
                core.unfit_claims.push((claim.span, unfit.into_mistake()));
            }
        }
        for claim in core.claims.iter().chain(&core.requirements) {
            for range in claim.ranges.iter().filter(|range| self.fixed_parameters.contains_key(&range.name.text)) {
                let name = &range.name.text;
                let mistake =
                    Mistake::new(range.name.span, format!("a size depends on `{name}`, so it takes no range"));
                core.unfit_claims
                    .push((claim.span, mistake.help(format!("give each value a claim, `with {name} = 2`"))));
            }
        }
    }

    fn claim(&mut self, claim: &mut Claim) -> Attempt<()> {
        let locals =
            ["i", "j"][..self.program.dimension].iter().map(|name| ((*name).to_owned(), LocalMeaning::Unresolved));
        let position = self.program.definitions.len();
        let scope = ListScope { locals: locals.collect(), position, ..ListScope::default() }.unshared();
        // These settings choose the rewriting, and are evaluated as they are written.
        for Setting { name, value, .. } in &claim.settings {
            if self.takes_number(&name.text) && self.number(value, &scope)?.to_string() != value.to_string() {
                let mistake = Mistake::new(value.span, "a setting of a claim cannot read a list");
                return Err(mistake.help(format!("give the value a name, as in `c = {value}`")).into());
            }
        }
        claim.condition = self.condition(claim.condition.as_ref(), &scope)?;
        claim.guard = self.guard(claim.guard.as_ref(), &scope)?;
        for end in claim.ranges.iter_mut().flat_map(|range| [&mut range.first, &mut range.last]) {
            *end = self.number(end, &scope)?;
        }
        match &mut claim.statement {
            Statement::Expansion { subject, terms, .. } => {
                self.subject(subject, &scope)?;
                for (_, term) in terms {
                    *term = self.number(term, &scope)?;
                }
            }
            Statement::Gamma { subject, value, .. } => {
                self.subject(subject, &scope)?;
                *value = self.number(value, &scope)?;
            }
            Statement::FarStableIff(alternatives) => {
                for comparison in alternatives.iter_mut().flatten() {
                    *comparison = self.comparison(comparison, &scope)?;
                }
            }
            _ => {}
        }
        Ok(())
    }

    fn subject(&mut self, subject: &mut Reference, scope: &ListScope) -> Attempt<()> {
        if matches!(&*subject.name.text, "L" | "gamma") {
            subject.index = self.index(&subject.index, scope)?;
            return Ok(());
        }
        let span = subject.name.span;
        match self.reference(subject, span, scope)?.into_number(span)?.form {
            Form::Reference(entry) if !entry.index.is_empty() => *subject = entry,
            _ => {
                let cause = "the left of a claim is `L`, `L(gamma)`, `gamma` or a field made from the solution";
                return Err(Mistake::new(span, cause).into());
            }
        }
        Ok(())
    }
}
