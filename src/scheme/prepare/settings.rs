//! Parameters and settings: what is a symbol, and what is fixed.

use crate::algebra::{Fraction, MAX_SYMBOLS};
use crate::language::TIME_SETTINGS;
use crate::language::syntax::{Expression, Setting};
use crate::language::{Mistake, SchemeProgram, limits};
use crate::scheme::Lowering;
use crate::scheme::error::{Lowered, refuse, refuse_with_help};
use crate::scheme::names::vocabulary::{NO_DEPTH, is_reserved};
use crate::scheme::parts::{Frame, ORIGINS, Parameter, RunValue};
use crate::scheme::ramp::RAMP_SETTINGS;
use crate::scheme::{Domain, Probe, Units, Value};
use crate::support::SortedMap;

/// Which of the parameters that no setting fixes stay symbols; the others take their values in runs.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Symbols {
    All,
    None,
    /// None, at a point of a sweep, which may leave the range that the file assumes.
    Swept,
    /// `lambda` alone, over all positive values, whatever settings and assumptions say of it.
    Lambda,
}

pub(super) fn declare(program: &SchemeProgram, dimension: usize) -> Lowered<Vec<Parameter<'_>>> {
    let new =
        |name, run_value| Parameter { name, run_value, setting: None, pin: None, is_symbol: false, was_read: false };
    let mut parameters = vec![new("lambda", RunValue::BuiltIn(4, 5))];
    if dimension == 2 {
        parameters.push(new("mu", RunValue::BuiltIn(2, 5)));
    }
    parameters.push(new("alpha", RunValue::BuiltIn(1, 10_000)));
    let declared =
        program.parameters.iter().map(|line| single(line).map(|value| (&line.name, RunValue::Declared(value))));
    // A definition settles an unknown, so that the answer of `solve` can be pasted in.
    let is_defined = |name: &str| program.definitions.iter().any(|definition| definition.name.text == name);
    let open = program.unknowns.iter().filter(|name| !is_defined(&name.text));
    for declaration in open.map(|name| Ok((name, RunValue::Missing(name.span)))).chain(declared) {
        let (name, run_value) = declaration?;
        let (text, is_unknown) = (name.text.as_str(), matches!(run_value, RunValue::Missing(_)));
        match parameters.iter_mut().find(|parameter| parameter.name == text) {
            Some(parameter) => parameter.run_value = run_value,
            None if is_reserved(text, program)
                || (is_other_setting(text, program) && text != "domain")
                || matches!(text, "Snew" | "dx" | "i") =>
            {
                let what = if is_unknown { "an unknown" } else { "a parameter" };
                let help = match text {
                    "h" if program.has_equation() => Some(NO_DEPTH.to_owned()),
                    _ => is_other_setting(text, program).then(|| format!("write `set {text} = ...`")),
                };
                return Err(Mistake {
                    span: name.span,
                    cause: format!("`{text}` is built in, and cannot be {what}"),
                    help,
                }
                .into());
            }
            None => parameters.push(new(text, run_value)),
        }
        if parameters.len() > MAX_SYMBOLS - ORIGINS {
            return refuse(
                name.span,
                format!("this is past the limit of {} parameters and unknowns", MAX_SYMBOLS - ORIGINS),
            );
        }
    }
    Ok(parameters)
}

const OTHER_SETTINGS: [&str; 5] = ["period", "values", "u", "profile", "domain"];

/// Only advection has a speed `u` to set.
fn is_other_setting(name: &str, program: &SchemeProgram) -> bool {
    OTHER_SETTINGS.contains(&name) && !(name == "u" && program.has_equation())
}

/// All that a setting can name in this program.
pub(crate) fn setting_names(program: &SchemeProgram) -> Vec<&str> {
    let parameters = declare(program, program.dimension).unwrap_or_default();
    let of_ramp = RAMP_SETTINGS.into_iter().filter(|_| program.is_on_ramp(&[]));
    let of_rates = TIME_SETTINGS.into_iter().filter(|_| program.has_rates() || program.stepping.is_some());
    let others = OTHER_SETTINGS.into_iter().filter(|name| is_other_setting(name, program));
    parameters.iter().map(|parameter| parameter.name).chain(others).chain(of_ramp).chain(of_rates).collect()
}

fn single(setting: &Setting) -> Lowered<&Expression> {
    match &setting.last {
        Some(last) => {
            refuse(setting.value.span.to(last.span), format!("`{}` takes one value, not a range", setting.name.text))
        }
        None => Ok(&setting.value),
    }
}

impl<'p> Lowering<'p> {
    /// The advection speed, if a setting has made it a number.
    pub fn fixed_speed(&self) -> Option<Fraction> {
        (self.speed.units == Units::NONE).then(|| self.speed.constant.clone())
    }

    pub(super) fn apply_settings(
        &mut self,
        settings: &[&'p Setting],
        symbols: Symbols,
        frees_lambda: bool,
    ) -> Lowered<()> {
        let mut latest = SortedMap::new();
        let all = self.program.settings.iter().chain(settings.iter().copied());
        // A 1d file on the ramp is refused below, for that and not for its wall.
        let last_domain = all.clone().rfind(|setting| setting.name.text == "domain");
        let may_have_wall = self.geometry.dimension == 2
            || last_domain
                .is_some_and(|domain| domain.value.word() == Some("ramp") && !self.program.has_parameter("domain"));
        for setting in all {
            let name = setting.name.text.as_str();
            let is_setting = is_other_setting(name, self.program)
                || (may_have_wall && RAMP_SETTINGS.contains(&name))
                || (self.program.stepping.is_some() && TIME_SETTINGS.contains(&name));
            if !is_setting && self.parameters.list.iter().all(|parameter| parameter.name != name) {
                let mistake =
                    Mistake::new(setting.name.span, format!("`{name}` is no parameter or setting of this scheme"));
                return Err(match name {
                    _ if self.rules.scalars.contains_key(name) || name == "u" => {
                        mistake.help(format!("declare it with `param {name} = ...`"))
                    }
                    _ if TIME_SETTINGS.contains(&name) => mistake.help(if self.geometry.dimension == 1 {
                        "it is for a file with rates: add a line such as `dS/dt[i] = -(F[i+1/2] - F[i-1/2])/dx[i]`"
                    } else {
                        "it is for a file with rates: add a line `dS/dt[i,j] = ...`"
                    }),
                    "v" if self.geometry.dimension == 2 && !self.program.has_equation() => {
                        mistake.help("`v` is `u*mu/lambda`; for `v = u`, set `mu = lambda`")
                    }
                    _ => mistake.suggest(name, setting_names(self.program)),
                }
                .into());
            }
            latest.insert(name, single(setting)?);
        }
        for parameter in &mut self.parameters.list {
            let swept = frees_lambda && parameter.name == "lambda";
            parameter.setting = latest.get(parameter.name).copied().filter(|_| !swept);
            parameter.is_symbol =
                swept || (symbols == Symbols::All && parameter.setting.is_none() && parameter.pin.is_none());
        }
        self.parameters.free_ranged();
        if let Some(&speed) = latest.get("u").filter(|_| !self.program.has_equation()) {
            let number = self.pure_number(speed, Frame::default())?;
            match number.signum().is_some_and(|sign| sign.is_gt()).then_some(number) {
                Some(speed) => self.speed = Value::number(speed),
                None => return refuse(speed.span, "the speed `u` is a positive number"),
            }
        }
        if let Some(values) = latest.get("values") {
            self.default_meaning = match values.word() {
                Some("averages") => Probe::average(self.geometry.dimension),
                Some("points") => Probe::point(Fraction::zero()),
                _ => return refuse(values.span, "`values` is `averages` or `points`"),
            };
        }
        // A file may have a parameter of such a name.
        latest.retain(|name, _| self.parameters.list.iter().all(|parameter| parameter.name != *name));
        self.apply_ramp_settings(&latest)?;
        if let Some(domain) = latest.get("domain") {
            self.geometry.domain = match domain.word() {
                Some("endless" | "ramp") => Domain::Endless,
                Some("bounded") if self.geometry.dimension == 1 => Domain::Bounded,
                Some("bounded") => return refuse(domain.span, "a bounded domain is for 1d schemes"),
                _ => return refuse(domain.span, "`domain` is `endless`, `bounded` or `ramp`"),
            };
        }
        if let Some(&period) = latest.get("period").filter(|period| period.word() != Some("none")) {
            if self.geometry.dimension == 2 {
                return refuse(period.span, "a 2d scheme has no period");
            }
            if self.geometry.domain == Domain::Bounded {
                let help =
                    "leave out the period, or `set domain = bounded`; labels count from the ends, as in `dx[last]`";
                return refuse_with_help(period.span, "a bounded domain has ends, and no period", help);
            }
            let number = self.pure_number(period, Frame::default())?;
            let Some(cells) = number.whole_in(1..=limits::LABEL) else {
                return refuse(
                    period.span,
                    format!("a period is `none`, or a whole number from 1 to the limit of {}", limits::LABEL),
                );
            };
            self.geometry.domain = Domain::Periodic(cells);
        }
        Ok(())
    }
}
