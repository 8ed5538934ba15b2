//! The stable windows of `lambda` and the errors, as one or two parameters vary.

use super::error::{Answer, Error, ErrorKind, Obstacle};
use super::file::File;
use super::range::{growth_at_values, settled, stable_range};
use super::refinement::Refinement;
use super::variant::{ParameterValues, Variant};
use crate::algebra::{Formula, Fraction, budgeted};
use crate::language::syntax::Expression;
use crate::numeric::{Growth, SolutionOutline, StableRange, WHOLE_BUDGET, growth_within, mesh_sizes, wall_growth};
use crate::scheme::{StepNames, Symbols, is_size, setting_names};
use crate::support::in_parallel;

/// Each point takes about as long as an audit.
const MOST_POINTS: usize = 1000;

/// A parameter and its values.
pub(crate) struct Varied {
    pub name: String,
    /// Each with whether it was asked for by name, and is not merely one of a range's.
    values: Vec<(Fraction, bool)>,
}

/// The errors after one lap.
pub(crate) struct LapErrors {
    pub runs: Refinement,
    /// The lap hides an error, as when data move at the wrong speed.
    pub hides_error: bool,
    /// `None` for a file with no `equation` line.
    pub solution: Option<SolutionOutline>,
}

pub(crate) struct SweepPoint {
    /// Of the varied parameters, in their order.
    pub values: Vec<Fraction>,
    pub lambda: Fraction,
    pub range: Answer<StableRange>,
    /// For a semi-discrete scheme, which has no range of `lambda`.
    pub growth: Option<Answer<Growth>>,
    pub errors: Answer<LapErrors>,
}

pub(crate) struct Sweep {
    pub title: String,
    pub step_names: StepNames,
    /// Whether stability is that of the frozen scheme, at some point.
    pub is_frozen: bool,
    pub names: Vec<String>,
    /// The parameters that have one value throughout.
    pub others: ParameterValues,
    /// The last parameter varies fastest.
    pub points: Vec<SweepPoint>,
    /// Why values of a range were left out: there is no scheme at them.
    pub left_out: Vec<String>,
}

fn refuse<T>(message: String) -> Result<T, Error> {
    Err(Error::new(ErrorKind::Scheme, message))
}

/// Splits at the commas that stand outside all brackets.
fn items(list: &str) -> impl Iterator<Item = &str> {
    let mut depth = 0;
    list.split(move |c| {
        depth += i32::from(c == '(') - i32::from(c == ')');
        c == ',' && depth == 0
    })
}

impl Varied {
    /// Reads `name=a,b,c`, where an item `a..b` stands for `count` evenly spaced values, both ends among them.
    /// If a size depends on the parameter, it stands for all whole numbers from `a` to `b`.
    pub fn read(file: &File, text: &str, count: u16) -> Result<Varied, Error> {
        let Some((name, list)) =
            text.split_once('=').filter(|(_, list)| items(list).all(|item| !item.trim().is_empty()))
        else {
            return refuse(format!("`--vary {text}` needs values, as in `alpha=0.1,0.3` or `alpha=0.1..0.9`"));
        };
        let mut varied = Varied { name: String::new(), values: Vec::new() };
        for item in items(list) {
            if varied.values.len() > MOST_POINTS {
                return refuse(format!(
                    "`--vary` gives `{}` more values than the limit of {MOST_POINTS} points",
                    varied.name
                ));
            }
            let mut program = file.program.clone();
            let settings = program.read_settings_of("--vary", &format!("{name}={item}"))?;
            let [setting] = &settings[..] else {
                return refuse(format!("`--vary {text}` names several parameters; give each a `--vary` of its own"));
            };
            varied.name.clone_from(&setting.name.text);
            if varied.name == "method" && !program.has_parameter("method") {
                return refuse("`--vary` takes numbers; choose a method with `--set method=rk4`, or see the table of methods in `audit`".into());
            }
            let file = file.with_program(program);
            let number = |expression: &Expression| {
                let variant = file.variant();
                let found = variant.evaluate(Symbols::Swept, |lowering| lowering.number(expression));
                found.map_err(|obstacle| obstacle.into_error(file.name()))
            };
            let first = number(&setting.value)?;
            let Some(last) = setting.last.as_ref().map(number).transpose()? else {
                varied.add(first, true);
                continue;
            };
            let distance = (&last - &first).whole_in(1 - MOST_POINTS as i32..=MOST_POINTS as i32 - 1);
            let count = match distance.filter(|_| is_size(&file.program, &varied.name)) {
                Some(distance) => distance.unsigned_abs().max(1) as u16 + 1,
                None => count,
            };
            let at = |k: u16| &first + (&last - &first) * Fraction::ratio(k.into(), i64::from(count) - 1);
            let Ok(values) = budgeted(|| (0..count).map(at).collect::<Vec<_>>()) else {
                return refuse(format!(
                    "the range of `{}` in `--vary` is past the limit on expression growth",
                    varied.name
                ));
            };
            values.into_iter().for_each(|value| varied.add(value, false));
        }
        if !setting_names(&file.program).contains(&varied.name.as_str()) {
            let known: Vec<_> =
                run_values(&file.variant()).into_iter().flat_map(|found| found.1).map(|(name, _)| name).collect();
            let name = &varied.name;
            return refuse(format!("`{name}` is no parameter of this scheme; it has `{}`", known.join("`, `")));
        }
        Ok(varied)
    }

    fn add(&mut self, value: Fraction, is_named: bool) {
        if self.values.iter().all(|(other, _)| *other != value) {
            self.values.push((value, is_named));
        }
    }
}

/// `sizes` is empty for the usual meshes.
fn lap_errors(variant: &Variant, sizes: &[usize]) -> Answer<LapErrors> {
    let (scheme, options) = (variant.at_values()?, variant.run_options(None, false)?);
    let usual = if scheme.dimension == 2 { [16, 32, 64] } else { [80, 160, 320] };
    let runs = if sizes.is_empty() {
        Refinement::near(&scheme, &usual, &options, &|_, _| {})?
    } else {
        Refinement::on(&scheme, &mesh_sizes(&scheme, sizes), &options, &|_, _| {})?
    };
    let solution = SolutionOutline::of(&scheme, &options.profile)?;
    Ok(LapErrors { hides_error: runs.hidden(&scheme, &options)?.is_some(), runs, solution })
}

/// `lambda`, and all parameters that the step reads. It fails where there is no scheme.
fn run_values(variant: &Variant) -> Answer<(Fraction, ParameterValues)> {
    if variant.is_on_ramp() {
        let plane = variant.with_some_wall().0.endless_ramp()?.plane;
        return Ok((plane.lambda, plane.values_read));
    }
    Ok((variant.at_values()?.lambda.clone(), variant.values()?))
}

fn measure(variant: &Variant, sizes: &[usize]) -> (Answer<StableRange>, Answer<LapErrors>) {
    if variant.is_on_ramp() {
        let (walled, _) = variant.with_some_wall();
        let no_lap = Obstacle::other("a sweep on the ramp measures stability, and no errors");
        return (walled.endless_ramp().and_then(|ramp| walled.wall_range(&ramp)), Err(no_lap));
    }
    (stable_range(variant), lap_errors(variant, sizes))
}

fn growth_of_rates(variant: &Variant) -> Answer<Growth> {
    if variant.is_on_ramp() {
        return Ok(wall_growth(&variant.with_some_wall().0.endless_ramp()?)?.growth);
    }
    if variant.is_varying() {
        return Ok(growth_at_values(variant)?.growth);
    }
    let scheme = variant.at_values()?;
    Ok(settled(growth_within(&scheme, WHOLE_BUDGET)?, &scheme))
}

/// The cause, and the line that it is about. A value of the sweep itself stands nowhere, and so at the file's start.
fn with_line(obstacle: &Obstacle) -> String {
    let place = if let Obstacle::Input(error) = obstacle { error.place() } else { None };
    match place {
        Some((_, 1, 1)) | None => obstacle.to_string(),
        Some((file, line, _)) => format!("{obstacle} ({file}:{line})"),
    }
}

/// Every choice of one value for each parameter.
fn grid(varied: &[Varied]) -> Result<Vec<Vec<&(Fraction, bool)>>, Error> {
    let count = varied.iter().fold(1_usize, |count, one| count.saturating_mul(one.values.len()));
    match varied {
        [first, second] if first.name == second.name => return refuse(format!("`{}` is varied twice", first.name)),
        [] | [_, _, _, ..] => return refuse("a sweep varies one parameter or two".to_owned()),
        _ if count > MOST_POINTS => {
            return refuse(format!("this sweep has {count} points, and the limit is {MOST_POINTS}"));
        }
        _ => {}
    }
    Ok(varied.iter().fold(vec![Vec::new()], |points, one| {
        points.iter().flat_map(|point| one.values.iter().map(move |value| [&point[..], &[value]].concat())).collect()
    }))
}

/// `progress` is told the number of points, each time that one is done.
pub(crate) fn sweep(
    file: &File,
    varied: &[Varied],
    sizes: &[usize],
    progress: &(dyn Fn(u64) + Sync),
) -> Result<Sweep, Error> {
    let names: Vec<String> = varied.iter().map(|one| one.name.clone()).collect();
    let (mut admitted, mut left_out, mut read) = (Vec::new(), Vec::new(), ParameterValues::new());
    for point in grid(varied)? {
        let values: Vec<Fraction> = point.iter().map(|(value, _)| value.clone()).collect();
        let pairs = || names.iter().zip(&values);
        let variant = pairs().try_fold(file.variant(), |variant, (name, value)| variant.with_number(name, value));
        let variant = variant.ok_or_else(|| Obstacle::other("a value is no number"));
        match variant.and_then(|variant| Ok((run_values(&variant)?, variant))) {
            Ok(((lambda, values_read), variant)) => {
                read.extend(values_read.into_iter().filter(|value| !read.contains(value)).collect::<Vec<_>>());
                admitted.push((values, lambda, variant));
            }
            Err(obstacle) => {
                let place = pairs().map(|(name, value)| format!("{name} = {}", Formula::number(value).source));
                left_out.push(format!("at {}: {}", place.collect::<Vec<_>>().join(", "), with_line(&obstacle)));
                if point.iter().all(|(_, is_named)| *is_named) {
                    admitted.clear();
                    break;
                }
            }
        }
    }
    if admitted.is_empty() {
        // A mistake that the file has at its own values too is best shown with its line.
        if let (Err(Obstacle::Input(mistake)), []) = (run_values(&file.variant()), &file.program.unknowns[..]) {
            return Err(mistake);
        }
        return refuse(format!("{}: {}", file.name(), left_out.pop().unwrap_or_default()));
    }
    let count = |name: &String| read.iter().filter(|(other, _)| other == name).count();
    if let Some(idle) = names.iter().find(|name| count(name) == 0 && *name != "period") {
        return refuse(format!("{}: the step does not depend on `{idle}`", file.name()));
    }
    let others = read.iter().filter(|(name, _)| count(name) == 1 && !names.contains(name)).cloned().collect();
    let total = admitted.len() as u64;
    let points = in_parallel(&admitted, |(values, lambda, variant)| {
        let (range, errors) = measure(variant, sizes);
        let growth = variant.is_semi_discrete().then(|| growth_of_rates(variant));
        progress(total);
        SweepPoint { values: values.clone(), lambda: lambda.clone(), range, growth, errors }
    });
    Ok(Sweep {
        is_frozen: admitted.iter().any(|(_, _, variant)| variant.is_varying()),
        step_names: file.variant().step_names(),
        title: file.title().to_owned(),
        points,
        names,
        others,
        left_out,
    })
}
