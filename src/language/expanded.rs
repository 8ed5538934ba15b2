//! A rewritten program as a scheme file. The names that rewriting makes, such as `U(0)`, become identifiers.

use super::solution::DIFFERENTIAL;
use super::syntax::{Defines, Expression, Form, Name, Ranges, Setting};
use super::{SchemeProgram, rate_name, time_level, usual_state};
use crate::support::{SortedMap, SortedSet};
use std::sync::Arc;

fn is_identifier(name: &str) -> bool {
    name.chars().all(|c| c.is_alphanumeric() || c == '_' || c == '∆') || name.starts_with(DIFFERENTIAL)
}

fn rename_counters(ranges: &mut Ranges, rename: &mut dyn FnMut(&mut Name)) {
    ranges.counters.iter_mut().for_each(|counter| rename(&mut counter.name));
}

fn rename_in(expression: &mut Expression, rename: &mut dyn FnMut(&mut Name)) {
    match &mut expression.form {
        Form::Reference(reference) => rename(&mut reference.name),
        Form::Each(_, ranges) => rename_counters(ranges, rename),
        _ => {}
    }
}

impl SchemeProgram {
    /// Calls `rename` on each name of the scheme.
    fn rename_all(&mut self, rename: &mut dyn FnMut(&mut Name)) {
        let mut others: Vec<&mut Expression> = Vec::new();
        for line in &mut self.definitions {
            line.walk_mut(&mut |part| rename_in(part, rename));
            [&mut line.name].into_iter().chain(&mut line.formals).for_each(&mut *rename);
            if let Defines::Fitted(fit) = &mut line.defines {
                let fit = Arc::make_mut(fit);
                fit.unknowns.iter_mut().for_each(&mut *rename);
                rename_counters(&mut fit.ranges, rename);
            }
            let labels = line.condition.iter_mut().flat_map(|condition| &mut condition.comparisons);
            others.extend(labels.flat_map(|range| [&mut range.left, &mut range.right]).chain(&mut line.index));
        }
        let settings = self.parameters.iter_mut().chain(&mut self.settings).chain(&mut self.coefficients);
        others.extend(settings.map(|setting| &mut setting.value));
        others.extend(self.assumptions.iter_mut().flat_map(|assumed| [&mut assumed.left, &mut assumed.right]));
        others.extend(self.equations.iter_mut().flat_map(|line| [&mut line.left, &mut line.right]));
        for line in &mut self.boundary {
            others.extend([&mut line.condition.left, &mut line.condition.right].into_iter().chain(&mut line.places));
        }
        others.into_iter().for_each(|other| other.walk_mut(&mut |part| rename_in(part, rename)));
    }

    fn with_identifiers(mut self) -> SchemeProgram {
        let mut taken = SortedSet::new();
        self.rename_all(&mut |name| taken.extend([name.text.clone()]));
        taken.extend(self.declared_names().map(str::to_owned).collect::<Vec<_>>());
        let states: Vec<String> = self.states().into_iter().map(str::to_owned).collect();
        // Beside a flux `F`, the file would have a state `S` again.
        let hides_flux = !self.has_equation() && !self.has_implied_s() && !self.has_rates();
        taken.extend(self.solution_names().flat_map(|unknown| [unknown.to_owned(), usual_state(unknown)]));
        let mut chosen = SortedMap::<String, String>::new();
        let mut identifier = |name: &str| {
            if is_identifier(name) && !(hides_flux && name == "F") {
                return name.to_owned();
            }
            let fresh = || {
                let words = name.split(|c: char| !c.is_alphanumeric() && c != '_').filter(|word| !word.is_empty());
                let mut fresh = words.collect::<Vec<_>>().join("_");
                let levels =
                    |fresh: &str| taken.range(fresh.to_owned()..format!("{fresh}p")).cloned().collect::<Vec<_>>();
                while levels(&fresh).iter().any(|other| time_level(other, [fresh.as_str()]).is_some()) {
                    fresh.push('_');
                }
                taken.insert(fresh.clone());
                fresh
            };
            chosen.entry(name.to_owned()).or_insert_with(fresh).clone()
        };
        self.rename_all(&mut |Name { text, .. }| {
            let rate_of = text.strip_suffix("/dt").and_then(|rest| rest.strip_prefix('d'));
            *text = match (rate_of, time_level(text, states.iter().map(String::as_str))) {
                (Some(state), _) => rate_name(&identifier(state)),
                (None, Some((k, _))) => identifier(&states[k]) + &text[states[k].len()..],
                (None, None) => identifier(text),
            };
        });
        self
    }

    /// The scheme without its claims, as a file that includes no other.
    pub fn into_text(self) -> String {
        let program = self.with_identifiers();
        let title = program.title.iter().map(|title| {
            let padding = if title.ends_with('\\') { " " } else { "" };
            format!("title \"{}{padding}\"", title.replace('"', "\\\""))
        });
        let mut head: Vec<String> = title.collect();
        head.extend(program.equations.iter().map(|line| format!("equation {line}")));
        head.extend(program.boundary.iter().map(ToString::to_string));
        for (keyword, settings) in
            [("coefficient", &program.coefficients), ("param", &program.parameters), ("set", &program.settings)]
        {
            for (k, Setting { name, value, .. }) in settings.iter().enumerate() {
                if settings[k + 1..].iter().all(|later| later.name.text != name.text) {
                    head.push(format!("{keyword} {} = {value}", name.text));
                }
            }
        }
        head.extend(program.unknowns.iter().map(|name| format!("unknown {}", name.text)));
        head.extend(program.assumptions.iter().map(|assumed| format!("assume {assumed}")));
        // A fit is written with its first operator.
        let lines = program.definitions.iter();
        let lines = lines.filter(|line| line.fit().is_none_or(|fit| fit.unknowns[0].text == line.name.text));
        let gap = (!head.is_empty()).then(String::new);
        head.into_iter().chain(gap).chain(lines.map(ToString::to_string)).map(|line| line + "\n").collect()
    }
}
