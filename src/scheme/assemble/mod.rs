//! Puts the scheme together.

pub(super) mod claimed;
mod claimed_products;
mod drafts;
mod energy;
mod equations;

use crate::algebra::Fraction;
use crate::language::{Span, Tableau};
use crate::scheme::error::Lowered;
use crate::scheme::{
    CellSet, Declaration, Domain, End, Label, Limiter, Lowering, Rates, Role, Scheme, Source, Stencil, Step, Stepping,
    Time, Units, Update, Value,
};
use crate::support::{SortedMap, SortedSet};
use drafts::{Draft, Drafts};

impl Scheme {
    /// A file with a nonlinear term may be linear at its parameters' values. The linear theory then applies.
    fn with_plain_equation(self) -> Scheme {
        let has_constant = self.stencils().flat_map(|stencil| &stencil.terms).any(|(tap, _)| tap.source == Source::One);
        let is_linear = self.is_linear() && !has_constant;
        // The conditions at an end are known to the linear theory alone.
        if is_linear || self.equation.has_boundary() {
            return Scheme { equation: self.equation.for_linear_scheme(), ..self };
        }
        self
    }
}

impl Lowering<'_> {
    /// The scheme. In 2d its window also covers the borders of `focus`.
    pub fn scheme(&mut self, focus: &CellSet) -> Lowered<Scheme> {
        self.refuse_ramp()?;
        let Drafts { far, near, window, pattern } = self.drafts(focus)?;
        let fluxes = if self.geometry.domain == Domain::Bounded { self.end_fluxes()? } else { None };
        self.check_added_constant()?;
        // An entry with units could hide the wrong units of a rate.
        self.tableaux()?;
        self.declare(near.values().chain(&far));
        let end_fluxes = fluxes
            .filter(|fluxes| End::BOTH.into_iter().zip(fluxes).all(|(end, flux)| self.is_known(flux, end, &near, &far)))
            .map(|fluxes| fluxes.map(|flux| self.components.renumbered(flux)));
        let far = far.map(|draft| self.update(draft));
        let near = near.into_iter().map(|(cell, draft)| (cell, self.update(draft))).collect();
        let is_fenced = window.is_some() && !self.rules.leave_a_sector();
        Ok(Scheme { near, end_fluxes, window, pattern, is_fenced, ..self.with_interior(far)? }.with_plain_equation())
    }

    /// The scheme that was lowered last, without the cells that differ from this interior one.
    fn with_interior(&mut self, far: Option<Update>) -> Lowered<Scheme> {
        let renumbered = |Limiter { function, arguments }: &Limiter| Limiter {
            function: *function,
            arguments: arguments.iter().map(|argument| self.components.renumbered(argument.clone())).collect(),
        };
        let limiters = self.inputs.limiters.iter().map(renumbered).collect();
        let dimension = self.geometry.dimension;
        Ok(Scheme {
            dimension,
            stepping: self.stepping(),
            parameters: self.describe_parameters()?,
            components: self.components(),
            lambda: self.parameter("lambda", Span::default())?,
            equation: self.governing_equation(Span::default())?,
            domain: self.geometry.domain,
            widths: self.geometry.widths.as_ref().map(|widths| widths.of.clone()).unwrap_or_default(),
            near: Default::default(),
            far,
            end_fluxes: None,
            probes: self.inputs.probes.clone(),
            limiters,
            values_read: self.values_read(),
            window: None,
            pattern: Default::default(),
            is_fenced: false,
        })
    }

    /// The interior scheme, with no need for the other cells to make sense.
    pub fn interior_scheme(&mut self) -> Lowered<Scheme> {
        let far = self.far_update()?;
        Ok(self.with_interior(Some(far))?.with_plain_equation())
    }

    pub fn stepping(&self) -> Stepping {
        self.program.stepping.unwrap_or_default()
    }

    /// The tableau of the Runge-Kutta method, or the two of an IMEX method. Only a file with rates has any.
    pub fn tableaux(&mut self) -> Lowered<Vec<Tableau<Fraction>>> {
        self.program.tableaux.iter().map(|tableau| tableau.try_map(|entry| self.number(entry))).collect()
    }

    /// The components of what was lowered last: the scheme, or the far update alone, which may need fewer.
    pub fn components(&self) -> Vec<Declaration> {
        self.components.declared.clone()
    }

    /// As [`Scheme::far_step`], with no need for the other cells to make sense.
    pub fn far_step(&mut self) -> Lowered<Step<'static, Update>> {
        let far = self.far_update()?;
        if self.stepping() == Stepping::Discrete {
            return Ok(Step::owned(far));
        }
        Ok(Rates(&self.with_interior(None)?).interior_midpoint(&far))
    }

    pub fn far_update(&mut self) -> Lowered<Update> {
        self.refuse_ramp()?;
        // Endless labels may put another update in its place. It does not need them to make sense, though.
        let covered = self.rules.has_endless_labels().then(|| self.drafts(&CellSet::default()).ok()?.far).flatten();
        let draft = covered.map_or_else(|| self.far_draft(&mut SortedSet::new()), Ok)?;
        self.check_added_constant()?;
        self.declare([&draft].into_iter());
        Ok(self.update(draft))
    }

    /// Whether the step has all that a stencil on the cell at an end reads.
    fn is_known(&self, stencil: &Stencil, end: End, near: &SortedMap<Label, Draft>, far: &Option<Draft>) -> bool {
        stencil.terms.iter().all(|(tap, _)| match tap.source {
            Source::Value(stage, _) if self.components.as_stage(tap.source).is_some() => {
                let draft = near.get(&(end.cell(0) + tap.offset)).or(far.as_ref());
                draft.is_some_and(|draft| draft.equations.contains_key(&stage))
            }
            Source::Value(component, _) => self.components.numbers.contains_key(&component),
            Source::True(_) | Source::Limited(_) => true,
            Source::One => false,
        })
    }

    fn declare<'a>(&mut self, drafts: impl Iterator<Item = &'a Draft>) {
        let mut stencils: Vec<&Stencil> = drafts.flat_map(|draft| draft.equations.values()).collect();
        stencils.extend(self.inputs.limiters.iter().flat_map(|limiter| &limiter.arguments));
        self.components.declare(stencils.into_iter());
    }

    /// Gives a draft the equations and meanings of every declared component.
    fn update(&mut self, Draft { mut equations, meanings }: Draft) -> Update {
        let empty = vec![Stencil::default(); self.components.declared.len()];
        let mut update = Update { equations: empty.clone(), meanings: empty };
        for (provisional, component) in self.components.numbers.clone() {
            let equation = match self.components.declared[component.0].role {
                Role::Level { of, back } => {
                    update.meanings[component.0] = self.earlier(meanings[of.0].clone(), back);
                    let later = Source::Value(self.components.level(of, back - 1), Time::Old);
                    Value::tap(later, Label::default(), Units::SOLUTION).stencil(Label::default())
                }
                Role::State | Role::Stage => equations.remove(&provisional).unwrap_or_default(),
            };
            update.equations[component.0] = self.components.renumbered(equation);
        }
        update.meanings.splice(..meanings.len(), meanings);
        update
    }
}
