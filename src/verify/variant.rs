//! A scheme file under further settings: those of a claim, or of a point in a sweep.

use super::error::{Answer, Obstacle};
use super::file::{File, Rewritten};
use super::frozen::{FrozenRanges, FrozenWaves, Narrowing};
use super::solvable::undetermined;
use crate::algebra::{DEFAULT_WORK, Fraction, Point, Rational, Symbol, budgeted, budgeted_with};
use crate::exact::runge_kutta::StabilityFunction;
use crate::exact::{OrderAnalysis, convergence_order};
use crate::language::syntax::{Claim, Expression, Form, Name, Reference, Setting};
use crate::language::{Mistake, SchemeProgram, Span};
use crate::numeric::{Profile, Undetermined};
use crate::scheme::{
    Case, CellSet, Component, FrozenRange, LowerError, Lowering, NeedsMethod, ParameterRange, Role, Scheme, Stencil,
    Step, StepNames, Stepping, Symbols, Update, setting_names, shapes_rewriting,
};
use std::sync::{Arc, OnceLock};

/// The most subexpressions, and the widest reach in 1d and in 2d, of a scheme that is swept.
const SWEPT_EFFORT: usize = 50_000;
const SWEPT_REACH: [i32; 2] = [32, 8];
const TOO_LARGE_TO_SWEEP: &str = "the scheme is past the limit on size for a search over `lambda`";

/// Fails if a stencil is too wide for a search over `lambda`.
pub(super) fn check_swept_reach(scheme: &Scheme) -> Answer<()> {
    if scheme.stencils().map(Stencil::reach).any(|reach| reach > SWEPT_REACH[scheme.dimension - 1]) {
        return Err(Obstacle::other(TOO_LARGE_TO_SWEEP));
    }
    Ok(())
}

/// Parameters by name, at their values.
pub(crate) type ParameterValues = Vec<(String, Fraction)>;

#[derive(Clone)]
pub(crate) struct Variant<'a> {
    pub file: &'a File,
    settings: Vec<Setting>,
    rewritten: OnceLock<Option<Rewritten>>,
}

impl File {
    /// The scheme under the file's own settings.
    pub fn variant(&self) -> Variant<'_> {
        Variant::new(self, Vec::new())
    }
}

impl<'a> Variant<'a> {
    pub fn new(file: &'a File, settings: Vec<Setting>) -> Self {
        Variant { file, settings, rewritten: OnceLock::new() }
    }

    /// The program in the core language, under these settings.
    pub fn program(&self) -> Result<&SchemeProgram, LowerError> {
        let key = || self.spelled_settings(|name| shapes_rewriting(&self.file.program, name));
        match self.rewritten.get_or_init(|| self.file.rewritten(&self.settings, key)).as_deref() {
            Some(Ok(core)) => Ok(core),
            Some(Err(mistake)) => Err(mistake.clone().into()),
            None => Ok(&self.file.program),
        }
    }

    /// Whether it gives rates, and leaves time continuous.
    pub fn is_semi_discrete(&self) -> bool {
        self.program().is_ok_and(|program| program.stepping == Some(Stepping::Continuous))
    }

    pub fn step_names(&self) -> StepNames {
        let scheme = self.file.program.has_equation().then(|| self.at_values().ok()).flatten();
        scheme.map_or(StepNames::CFL, |scheme| scheme.equation.step_names())
    }

    /// The same settings on another file.
    pub fn in_file<'b>(&self, file: &'b File) -> Variant<'b> {
        Variant::new(file, self.settings.clone())
    }

    /// A file of its own, with these settings among the file's.
    pub fn to_file(&self) -> File {
        let mut program = self.file.program.clone();
        program.settings.extend_from_slice(&self.settings);
        self.file.with_program(program)
    }

    pub fn is_on_ramp(&self) -> bool {
        self.file.program.is_on_ramp(&self.settings)
    }

    pub fn has_setting(&self, name: &str) -> bool {
        self.file.program.settings.iter().chain(&self.settings).any(|setting| setting.name.text == name)
    }

    /// With one more setting.
    pub fn with(&self, name: &str, value: Rational) -> Self {
        self.with_form(name, Form::Number(value))
    }

    /// The same for a setting whose value is a word, such as `method = rk4`.
    pub fn with_word(&self, name: &str, word: &str) -> Self {
        self.with_form(name, Expression::named(word, &[], Span::default()).form)
    }

    /// The same for a number that may hold square roots. `None` if a symbol occurs.
    pub fn with_number(&self, name: &str, value: &Fraction) -> Option<Self> {
        if let Some(value) = value.constant() {
            return Some(self.with(name, value));
        }
        let summand = |(multiple, radicand)| {
            let name = Name { text: "sqrt".to_owned(), span: Span::default() };
            let root = Reference { name, arguments: vec![unwritten(Form::Number(radicand))], index: Vec::new() };
            let factors = [Form::Number(multiple), Form::Reference(root)].map(|form| (false, unwritten(form)));
            (false, unwritten(Form::Product(factors.into())))
        };
        Some(self.with_form(name, Form::Sum(value.summands()?.into_iter().map(summand).collect())))
    }

    fn with_form(&self, name: &str, form: Form) -> Self {
        let name = Name { text: name.to_owned(), span: Span::default() };
        let mut settings = self.settings.clone();
        settings.push(Setting { name, value: unwritten(form), last: None });
        Variant::new(self.file, settings)
    }

    fn key(&self, symbols: Symbols) -> (String, Symbols) {
        (self.spelled_settings(|_| true), symbols)
    }

    fn spelled_settings(&self, counts: impl Fn(&str) -> bool) -> String {
        let text = |Setting { name, value, last }: &Setting| match (&value.form, last) {
            (Form::Number(number), None) => format!("{}={number};", name.text),
            (form, None) if value.span == Span::default() => format!("{}={form:?};", name.text),
            _ => format!("{}={}{};", name.text, self.file.program.sources.quote(value.span), last.is_some()),
        };
        self.settings.iter().filter(|setting| counts(&setting.name.text)).map(text).collect()
    }

    pub fn mistake(&self, mistake: Mistake) -> Obstacle {
        Obstacle::Input(self.file.error(mistake))
    }

    /// Turns a failure to lower into a message.
    pub fn obstacle(&self, error: LowerError) -> Obstacle {
        match error {
            LowerError::OpenSign(mistake, _) | LowerError::Unresolved(mistake) => {
                Obstacle::Unresolved(self.file.error(*mistake))
            }
            LowerError::IdleStage(mistake) | LowerError::OnRamp(mistake) => Obstacle::other(mistake.cause),
            error => self.mistake(error.into_mistake()),
        }
    }

    /// Does exact work with the definitions at hand, within one budget.
    pub fn evaluate<'p, T>(
        &'p self,
        symbols: Symbols,
        job: impl FnOnce(&mut Lowering<'p>) -> Result<T, LowerError>,
    ) -> Answer<T> {
        self.evaluate_within(DEFAULT_WORK, symbols, job)
    }

    pub fn evaluate_within<'p, T>(
        &'p self,
        work: u64,
        symbols: Symbols,
        job: impl FnOnce(&mut Lowering<'p>) -> Result<T, LowerError>,
    ) -> Answer<T> {
        let settings: Vec<&Setting> = self.settings.iter().collect();
        budgeted_with(work, || job(&mut Lowering::new(self.program()?, &settings, symbols)?))?
            .map_err(|error| self.obstacle(error))
    }

    /// The definitions with symbols, in a case of the signs that the file leaves open. It needs a budget.
    pub fn in_case(&self, case: &Case) -> Result<Lowering<'_>, LowerError> {
        let settings: Vec<&Setting> = self.settings.iter().collect();
        Lowering::in_case(self.program()?, &settings, Symbols::All, case)
    }

    /// With symbols for the parameters of these ranges, and all others at their values. It needs a budget.
    pub fn over(&self, ranges: &[ParameterRange], case: &Case) -> Result<Lowering<'_>, LowerError> {
        Lowering::over(self.program()?, &self.settings.iter().collect::<Vec<_>>(), ranges, case)
    }

    /// The values from 0 to `top` that a parameter is admitted to have, unless a setting fixes it.
    pub fn free_range(&self, name: &str, top: Rational) -> Option<ParameterRange> {
        let symbol = Symbol(setting_names(&self.file.program).iter().position(|setting| *setting == name)?);
        let settled = self.evaluate(Symbols::All, |lowering| lowering.settled_parameters());
        if settled.is_ok_and(|settled| settled.contains_key(&symbol)) {
            return None;
        }
        let whole = ParameterRange::closed(name, Rational::ZERO, top);
        let admitted =
            || self.over(std::slice::from_ref(&whole), &Case::new()).map(|lowering| lowering.region().bounds(symbol));
        let Ok(Ok(bounds)) = budgeted(admitted) else { return Some(whole) };
        Some(ParameterRange::closed(name, bounds.lower?.value, bounds.upper?.value))
    }

    /// The scheme, neither kept nor checked for a singular system: for sweeps.
    pub fn lower(&self, symbols: Symbols, focus: &CellSet) -> Answer<Scheme> {
        self.evaluate(symbols, |lowering| lowering.scheme(focus))
    }

    pub fn scheme(&self, symbols: Symbols) -> Answer<Arc<Scheme>> {
        self.file.schemes.get(self.key(symbols), || {
            self.profile()?;
            let scheme =
                self.lower(symbols, &CellSet::default()).map_err(|found| self.without_stages(found, symbols))?;
            match budgeted(|| undetermined(&scheme))? {
                Some(unknown) => Err(self.singular(&scheme, &unknown)),
                None => Ok(scheme),
            }
        })
    }

    /// A mistake that the rates have by themselves is told in the file's own names, and not in those of a stage.
    fn without_stages(&self, found: Obstacle, symbols: Symbols) -> Obstacle {
        let has_stages = self.program().is_ok_and(|program| !program.tableaux.is_empty());
        if has_stages
            && matches!(found, Obstacle::Input(_))
            && let Err(plain @ Obstacle::Input(_)) =
                self.with_word("method", "exact").lower(symbols, &CellSet::default())
        {
            return plain;
        }
        found
    }

    /// With the parameters that no setting fixes as symbols.
    pub fn exact(&self) -> Answer<Arc<Scheme>> {
        let scheme = self.scheme(Symbols::All);
        // What is wrong at the run values too is a mistake, and not merely hard to decide.
        if let Err(Obstacle::Unresolved(_) | Obstacle::OverBudget) = scheme
            && self.file.program.unknowns.is_empty()
        {
            self.at_values()?;
        }
        scheme
    }

    /// At the parameters' values.
    pub fn at_values(&self) -> Answer<Arc<Scheme>> {
        self.scheme(Symbols::None).map_err(|obstacle| match obstacle {
            Obstacle::OverBudget => {
                let cause = "the scheme is past the limit on expression growth, even at fixed values";
                self.mistake(Mistake::new(self.last_line(|_| true), cause))
            }
            other => other,
        })
    }

    /// Fails for a scheme that has no time step to vary, or is too large to be worked out again at each value of it.
    pub fn check_sweepable(&self) -> Answer<()> {
        let measure = |lowering: &mut Lowering| Ok((lowering.scheme(&CellSet::default())?, lowering.effort()));
        let (scheme, effort) = self.evaluate(Symbols::Swept, measure)?;
        scheme.step().ok_or(NeedsMethod::CflLimit)?;
        if effort > SWEPT_EFFORT {
            return Err(Obstacle::other(TOO_LARGE_TO_SWEEP));
        }
        check_swept_reach(&scheme)
    }

    /// An explicit linear step in 1d, without its exact data, and with `lambda` as its only symbol. If its stages are too
    /// much work to evaluate at each point of a sweep, its weights may not be.
    pub fn explicit_in_lambda(&self) -> Option<Scheme> {
        let scheme = self.lower(Symbols::Lambda, &CellSet::default()).ok()?;
        let (divisors, region) = (&scheme.parameters.divisors, &scheme.parameters.region);
        let is_plain = scheme.dimension == 1
            && !scheme.is_semi_discrete()
            && scheme.is_explicit()
            && scheme.is_linear()
            && budgeted(|| divisors.iter().all(|divisor| region.sign(divisor).is_strict())) == Ok(true)
            && scheme.stencils().all(|stencil| stencil.reach() <= SWEPT_REACH[0]);
        is_plain.then(|| scheme.unforced())
    }

    /// The far update with `lambda` as its only symbol.
    pub fn far_in_lambda(&self) -> Answer<Step<'static, Update>> {
        self.evaluate(Symbols::Lambda, Lowering::far_step)
    }

    pub fn order(&self, symbols: Symbols) -> Answer<Arc<OrderAnalysis>> {
        let scheme = if symbols == Symbols::All { self.exact()? } else { self.at_values()? };
        if scheme.equation.varying().is_some() {
            return self.file.orders.get(self.key(symbols), || self.frozen_order(symbols, Narrowing::AlsoSolution));
        }
        self.file.orders.get(self.key(symbols), || Ok(budgeted(|| convergence_order(&scheme))??))
    }

    /// For a varying coefficient or a nonlinear equation. It is not kept.
    pub fn frozen_order(&self, symbols: Symbols, narrowing: Narrowing) -> Answer<OrderAnalysis> {
        let (scheme, fixed) = (self.scheme(symbols)?, self.at_values()?);
        let needs_rates = !scheme.is_uniform() && self.has_crossing_method(symbols);
        let rates = needs_rates.then(|| self.with_word("method", "exact").scheme(symbols).ok()).flatten();
        FrozenRanges::new(&fixed, &self.profile()?).order(&scheme, rates.as_deref(), narrowing)
    }

    /// Whether the step is that of one Runge-Kutta method, which is singular only at a limit of stability. For that
    /// the time step must move each eigenvalue along its ray, so neither the rates nor the tableau may hold it.
    fn has_crossing_method(&self, symbols: Symbols) -> bool {
        let crosses = |lowering: &mut Lowering| {
            let [tableau] = &lowering.tableaux()?[..] else { return Ok(false) };
            Ok(StabilityFunction::of_tableau(tableau).is_some_and(|function| function.crosses_edge_at_one()))
        };
        !self.file.program.reads_time_step(&self.settings) && self.evaluate(symbols, crosses).unwrap_or(false)
    }

    /// Whether, at the parameters' values, the equation is nonlinear or has a varying coefficient.
    pub fn is_varying(&self) -> bool {
        self.file.program.has_equation() && self.at_values().is_ok_and(|scheme| scheme.equation.varying().is_some())
    }

    /// Von Neumann analysis of the frozen scheme, with the parameters other than `lambda` at their values.
    pub fn frozen_waves(&self, range: &FrozenRange) -> Answer<FrozenWaves> {
        FrozenWaves::new(&self.evaluate(Symbols::Lambda, Lowering::interior_scheme)?, range)
    }

    /// The values of runs with the greatest speed, if there is anything to freeze.
    pub fn fastest_frozen_values(&self) -> Answer<Option<Point>> {
        if !self.is_varying() {
            return Ok(None);
        }
        let fixed = self.at_values()?;
        let ranges = FrozenRanges::new(&fixed, &self.profile()?);
        ranges.fastest(&ranges.of_runs_or_bounded()?).map(Some)
    }

    /// A claim of the file, with its lists rewritten for the sizes under these settings.
    pub fn claim<'c>(&'c self, written: &'c Claim) -> Answer<&'c Claim> {
        if !self.file.program.has_lists {
            return Ok(written);
        }
        let core = self.program().map_err(|error| self.obstacle(error))?;
        if let Some((_, mistake)) = core.unfit_claims.iter().find(|(span, _)| *span == written.span) {
            return Err(self.mistake(mistake.clone()));
        }
        Ok(core.claims.iter().chain(&core.requirements).find(|claim| claim.span == written.span).unwrap_or(written))
    }

    /// The state that a claim names with `of`; of a list, the first entry.
    pub fn claimed_state(&self, claim: &Claim, scheme: &Scheme) -> Answer<Option<Component>> {
        Ok(self.claimed_states(claim, scheme)?.first().copied())
    }

    /// The same with all entries of a list. There are none without `of`.
    pub fn claimed_states(&self, claim: &Claim, scheme: &Scheme) -> Answer<Vec<Component>> {
        let Some(Name { text, span }) = &claim.of else { return Ok(Vec::new()) };
        let states = scheme.states_named(text);
        if states.is_empty() {
            let mistake = Mistake::new(*span, format!("`{text}` is no state of this scheme"));
            return Err(self.mistake(mistake.help(known_states(scheme))));
        }
        Ok(states)
    }

    /// The values in runs of the parameters that the scheme uses.
    pub fn values(&self) -> Answer<ParameterValues> {
        Ok(numbers(self.at_values()?.values_read.clone()))
    }

    /// Those that the far scheme uses, other than `lambda`.
    pub fn far_values(&self) -> ParameterValues {
        self.evaluate(Symbols::Lambda, |lowering| lowering.far_update().map(|_| lowering.values_read()))
            .map(numbers)
            .unwrap_or_default()
    }

    /// The state of this name, or the entries of this list.
    pub fn states(&self, name: &str) -> Answer<Vec<Component>> {
        let scheme = self.at_values()?;
        let states = scheme.states_named(name);
        if states.is_empty() {
            return Err(Obstacle::other(format!("`{name}` is no state of this scheme; {}", known_states(&scheme))));
        }
        Ok(states)
    }

    pub fn profile(&self) -> Answer<Profile> {
        let mut settings = self.file.program.settings.iter().chain(&self.settings);
        let Some(Setting { value, .. }) = settings.rfind(|setting| setting.name.text == "profile") else {
            return Ok(Profile::default());
        };
        super::profile::profile(value).map_err(|mistake| self.mistake(mistake))
    }

    /// The last definition whose body `matches` a name in it.
    fn last_line(&self, matches: impl Fn(&str) -> bool) -> Span {
        let found = self.file.program.definitions.iter().rfind(|definition| {
            let mut found = false;
            definition.references(&mut |reference| found |= matches(&reference.name.text));
            found
        });
        found.map(|definition| definition.span).unwrap_or_default()
    }

    /// Points at a stage's own line, or else at the last line that reads the new value.
    fn singular(&self, scheme: &Scheme, unknown: &Undetermined) -> Obstacle {
        let declaration = &scheme.components[unknown.component.0];
        let reader = self.last_line(|name| name.strip_suffix("new") == Some(&declaration.name));
        let span = if declaration.role == Role::Stage || reader == Span::default() { declaration.span } else { reader };
        let cause = format!("the implicit system is singular: it does not determine `{}`", unknown.name);
        self.mistake(Mistake::new(span, cause))
    }
}

fn known_states(scheme: &Scheme) -> String {
    let names: Vec<String> = scheme.states().map(|state| format!("`{}`", scheme.components[state.0].name)).collect();
    match names.split_last() {
        Some((last, others)) if !others.is_empty() => format!("its states are {} and {last}", others.join(", ")),
        _ => format!("its only state is {}", names.concat()),
    }
}

/// An expression that stands nowhere in the text.
fn unwritten(form: Form) -> Expression {
    Expression { form, span: Span::default() }
}

fn numbers(values: Vec<(String, Fraction)>) -> ParameterValues {
    values.into_iter().filter(|(_, value)| value.is_number()).collect()
}
