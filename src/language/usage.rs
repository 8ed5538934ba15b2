//! Which definitions matter to the step.

use super::SchemeProgram;
use super::syntax::{Claim, Defines, Definition, Expression, Fit, Form, Ranges, Reference, Setting, Statement};
use crate::support::SortedSet;

/// The state that a name reads, by its place among `states`, and after how many steps:
/// 1 for `Mnew`, 0 for `M`, −1 for `Mold`, −2 for `Mold2`.
pub(crate) fn time_level<'a>(name: &str, states: impl IntoIterator<Item = &'a str>) -> Option<(usize, i32)> {
    let steps = |suffix: &str| match suffix {
        "" => Some(0),
        "new" => Some(1),
        "old" => Some(-1),
        _ => {
            let digits = suffix.strip_prefix("old").filter(|digits| !digits.starts_with('0'))?;
            let is_number = !digits.is_empty() && digits.bytes().all(|digit| digit.is_ascii_digit());
            Some(digits.parse().unwrap_or(i32::MAX)).filter(|back| is_number && *back > 1).map(|back| -back)
        }
    };
    states.into_iter().enumerate().find_map(|(k, state)| Some((k, steps(name.strip_prefix(state)?)?)))
}

/// The name of the lines that give the author's energy.
pub(crate) const ENERGY: &str = "energy";

/// The built-in functions that are rewritten with the lists.
pub(crate) const LIST_FUNCTIONS: [&str; 5] = ["transpose", "inverse", "diag", "identity", "legendre"];

/// Whether `name` means this state, as both `U(1)` and `U` mean `U(1)`.
pub(crate) fn is_state_or_entry(state: &str, name: &str) -> bool {
    state.strip_prefix(name).is_some_and(|rest| rest.is_empty() || (rest.starts_with('(') && rest.ends_with(')')))
}

/// A state at another time level, as a file writes it: `Mnew`, or `Unew(1)` for the entry `U(1)`.
pub(crate) fn spelled_level(state: &str, suffix: &str) -> String {
    let (list, entry) = state.split_at(state.find('(').unwrap_or(state.len()));
    format!("{list}{suffix}{entry}")
}

/// The name of the lines that give a state's rate.
pub(crate) fn rate_name(state: &str) -> String {
    format!("d{state}/dt")
}

impl Definition {
    /// The state whose rate it gives, if it is a line such as `dS/dt[i] = ...`.
    pub fn rate_of(&self) -> Option<&str> {
        self.name.text.strip_suffix("/dt")?.strip_prefix('d')
    }

    pub fn is_meaning(&self) -> bool {
        matches!(self.defines, Defines::Meaning)
    }

    pub fn is_implicit(&self) -> bool {
        matches!(self.defines, Defines::Unknown(_))
    }

    /// The left side, if it is written as an equation.
    pub fn left(&self) -> Option<&Expression> {
        if let Defines::Unknown(left) = &self.defines { left.as_ref() } else { None }
    }

    pub fn fit(&self) -> Option<&Fit> {
        if let Defines::Fitted(fit) = &self.defines { Some(fit) } else { None }
    }

    /// Calls `visit` on each expression that its value depends on, in the order of the text.
    fn walk<'a>(&'a self, visit: &mut dyn FnMut(&'a Expression)) {
        let left = self.left().or(self.fit().map(|fit| &fit.left));
        left.into_iter().chain([&self.body]).for_each(|side| side.walk(visit));
        self.fit().iter().for_each(|fit| fit.ranges.walk(visit));
        self.fit().iter().flat_map(|fit| &fit.weight).for_each(|weight| weight.walk(visit));
        self.guard.iter().for_each(|guard| guard.walk(visit));
    }

    /// Calls `visit` on each reference that its value depends on.
    pub fn references<'a>(&'a self, visit: &mut impl FnMut(&'a Reference)) {
        self.walk(&mut |part| part.reference().into_iter().for_each(&mut *visit));
    }

    /// The counters of its sums, and of its fit.
    pub fn counters(&self) -> Vec<&str> {
        let mut all: Vec<&Ranges> = self.fit().map(|fit| &fit.ranges).into_iter().collect();
        self.walk(&mut |part| {
            if let Form::Each(_, ranges) = &part.form {
                all.push(ranges);
            }
        });
        all.into_iter().flat_map(|ranges| &ranges.counters).map(|counter| counter.name.text.as_str()).collect()
    }

    /// The names that it gives its indices: `i` and `j`, unless it says `P[k]`.
    pub fn index_variables(&self) -> [&str; 2] {
        let mut variables = ["i", "j"];
        for (variable, part) in variables.iter_mut().zip(&self.index) {
            let leading = match &part.form {
                Form::Sum(terms) => terms.first().map_or(part, |(_, term)| term),
                _ => part,
            };
            if let Some(word @ ("i" | "j" | "k" | "l" | "m")) = leading.word() {
                *variable = word;
            }
        }
        variables
    }

    /// Whether it covers some places only: it has a `for`, a `where`, or a number as an index.
    pub fn is_labelled(&self) -> bool {
        let is_number = |part: &Expression| {
            let mut has_variable = false;
            part.references(&mut |reference| {
                has_variable |= matches!(reference.name.text.as_str(), "i" | "j" | "k" | "l" | "m")
            });
            !has_variable
        };
        self.condition.is_some() || self.guard.is_some() || self.index.iter().any(is_number)
    }
}

impl Claim {
    /// Calls `visit` on each expression that it evaluates, and on its parts.
    pub fn walk<'a>(&'a self, visit: &mut dyn FnMut(&'a Expression)) {
        let mut parts: Vec<&Expression> = self.ranges.iter().flat_map(|range| [&range.first, &range.last]).collect();
        let mut comparisons: Vec<_> = self.condition.iter().flat_map(|condition| &condition.comparisons).collect();
        match &self.statement {
            Statement::Expansion { subject, terms, .. } => {
                parts.extend(subject.arguments.iter().chain(&subject.index).chain(terms.iter().map(|(_, term)| term)));
            }
            Statement::Gamma { subject, value, .. } => parts.extend(subject.index.iter().chain([value])),
            Statement::FarStableIff(alternatives) => comparisons.extend(alternatives.iter().flatten()),
            _ => {}
        }
        parts.extend(comparisons.into_iter().flat_map(|comparison| [&comparison.left, &comparison.right]));
        parts.into_iter().for_each(|part| part.walk(visit));
        self.guard.iter().for_each(|guard| guard.walk(visit));
    }
}

impl SchemeProgram {
    /// All that the file defines, or declares as a parameter, a coefficient or an unknown.
    pub fn declared_names(&self) -> impl Iterator<Item = &str> {
        let defined = self.definitions.iter().map(|definition| &definition.name);
        let parameters = self.parameters.iter().chain(&self.coefficients).map(|line| &line.name);
        defined.chain(parameters).chain(&self.unknowns).map(|name| name.text.as_str())
    }

    pub fn has_parameter(&self, name: &str) -> bool {
        self.parameters.iter().map(|line| &line.name).chain(&self.unknowns).any(|declared| declared.text == name)
    }

    pub fn has_rates(&self) -> bool {
        self.definitions.iter().any(|line| line.rate_of().is_some())
    }

    /// Whether an expression is a list, or calls a built-in function of lists.
    pub fn is_about_lists(&self, part: &Expression) -> bool {
        let Some(Reference { name, arguments, .. }) = part.reference() else {
            return matches!(part.form, Form::List(_));
        };
        !arguments.is_empty()
            && LIST_FUNCTIONS.contains(&name.text.as_str())
            && self.declared_names().all(|declared| declared != name.text)
    }

    pub(super) fn finds_lists(&self) -> bool {
        let mut found = false;
        let mut visit = |part: &Expression| found = found || self.is_about_lists(part);
        self.definitions.iter().for_each(|line| line.walk(&mut visit));
        self.parameters.iter().chain(&self.settings).for_each(|setting| setting.value.walk(&mut visit));
        self.claims.iter().chain(&self.requirements).for_each(|claim| claim.walk(&mut visit));
        self.equation_parts().for_each(|part| part.walk(&mut visit));
        found
    }

    /// Whether `energy` is a plain field of a 1d scheme, which no line and no claim reads.
    pub(super) fn finds_energy(&self) -> bool {
        let mut is_read = false;
        let mut visit = |part: &Expression| is_read |= part.reference().is_some_and(|read| read.name.text == ENERGY);
        self.definitions.iter().for_each(|line| line.walk(&mut visit));
        self.claims.iter().chain(&self.requirements).for_each(|claim| claim.walk(&mut visit));
        let is_claimed = self.claims.iter().chain(&self.requirements).any(
            |claim| matches!(&claim.statement, Statement::Expansion { subject, .. } if subject.name.text == ENERGY),
        );
        let is_plain = |line: &&Definition| {
            matches!(line.defines, Defines::Value) && line.formals.is_empty() && !line.index.is_empty()
        };
        let lines: Vec<&Definition> = self.definitions.iter().filter(|line| line.name.text == ENERGY).collect();
        self.dimension == 1 && !lines.is_empty() && lines.iter().all(is_plain) && !is_read && !is_claimed
    }

    /// Whether a line is one of the author's energy.
    pub fn is_energy(&self, line: &Definition) -> bool {
        self.has_energy && line.name.text == ENERGY
    }

    /// Whether the file has a step without `S`. The flux `F` alone makes a step of `S`, except beside lists.
    pub(super) fn does_without_s(&self) -> bool {
        let has_flux = !self.has_lists && self.definitions.iter().any(|line| line.name.text == "F");
        let has_other_step = self.has_rates() || (!has_flux && self.definitions.iter().any(Definition::is_meaning));
        has_other_step && !self.speaks_of_s()
    }

    /// Whether some line defines or reads `S`, its new value or its rate.
    fn speaks_of_s(&self) -> bool {
        self.definitions.iter().any(|line| {
            let mut found = matches!(&*line.name.text, "S" | "Snew" | "dS/dt");
            line.references(&mut |reference| found |= matches!(&*reference.name.text, "S" | "Snew"));
            found
        })
    }

    /// Whether the file's settings, and then these, say `domain = ramp`.
    pub fn is_on_ramp(&self, more: &[Setting]) -> bool {
        let domain = self.settings.iter().chain(more).rfind(|setting| setting.name.text == "domain");
        !self.has_parameter("domain") && domain.is_some_and(|domain| domain.value.word() == Some("ramp"))
    }

    /// Whether it has a step, and not only operators or an equation for other files to include.
    pub fn has_step(&self) -> bool {
        let is_of_step = |line: &Definition| matches!(&*line.name.text, "F" | "Snew");
        let has_other_state = self.states().iter().any(|state| *state != "S");
        self.has_rates() || (has_other_state && !self.has_implied_s()) || self.definitions.iter().any(is_of_step)
    }

    /// Whether `S` is a state by itself, as it is for advection unless the file has a step without it.
    pub fn has_implied_s(&self) -> bool {
        !self.has_equation() && !self.usual_states.is_empty()
    }

    /// Whether `F`, `G` and `Snew` have their roles in the predefined step. With an `equation`, that takes a state `S`.
    pub fn may_have_flux_form(&self) -> bool {
        let is_of_s = |line: &Definition| line.name.text == "S" && line.is_meaning();
        !self.has_equation()
            || self.usual_states.iter().any(|state| state == "S")
            || self.definitions.iter().any(is_of_s)
    }

    /// The usual states, and then the other states in the order of their first lines.
    pub fn states(&self) -> Vec<&str> {
        let mut seen = SortedSet::new();
        let declared = self.definitions.iter().filter(|definition| definition.is_meaning());
        let names = self
            .usual_states
            .iter()
            .map(String::as_str)
            .chain(declared.map(|definition| definition.name.text.as_str()));
        names.filter(|name| seen.insert(*name)).collect()
    }

    /// Whether a formula may depend on the time step, under these further settings. The line that defines `dt` does not count.
    pub fn reads_time_step(&self, settings: &[Setting]) -> bool {
        let (names, mut found) = (["lambda", "mu", "dt"], false);
        for line in self.definitions_in_effect().into_iter().filter(|line| line.name.text != "dt") {
            line.references(&mut |read| found |= names.contains(&read.name.text.as_str()));
        }
        found || self.parameters.iter().chain(&self.settings).chain(settings).any(|line| line.value.mentions(&names))
    }

    /// The definitions that the step uses, less those that a later one replaces everywhere.
    pub fn definitions_in_effect(&self) -> Vec<&Definition> {
        let mut replaced = SortedSet::new();
        let mut kept = Vec::new();
        for definition in self.definitions.iter().rev() {
            let places: Vec<bool> =
                definition.index.iter().map(|part| self.sources.quote(part.span).contains(['/', '.', '½'])).collect();
            let key = (definition.name.text.as_str(), places);
            if !replaced.contains(&key) {
                kept.push(definition);
                replaced.extend((!definition.is_labelled()).then_some(key));
            }
        }
        let states = self.states();
        let updates: Vec<String> = states.iter().flat_map(|state| [format!("{state}new"), rate_name(state)]).collect();
        let (mut used, mut open) = (SortedSet::new(), vec!["dx"]);
        open.extend(states.into_iter().chain(updates.iter().map(String::as_str)));
        if self.has_equation() {
            open.push("dt");
            let parts = self.equation_parts().chain(self.coefficients.iter().map(|line| &line.value));
            parts.for_each(|part| part.references(&mut |read| open.push(&read.name.text)));
        }
        if self.may_have_flux_form() && !self.has_rates() && !replaced.iter().any(|(name, _)| *name == "Snew") {
            open.extend(["F", "G"]);
        }
        while let Some(name) = open.pop() {
            if used.insert(name) {
                for definition in kept.iter().filter(|definition| definition.name.text == name) {
                    definition.references(&mut |reference| open.push(&reference.name.text));
                    let comparisons = definition.condition.iter().flat_map(|condition| &condition.comparisons);
                    for part in comparisons.flat_map(|range| [&range.left, &range.right]).chain(&definition.index) {
                        part.references(&mut |reference| open.push(&reference.name.text));
                    }
                }
            }
        }
        kept.retain(|definition| used.contains(definition.name.text.as_str()));
        // The operators of a fit share their line.
        kept.dedup_by_key(|definition| definition.span);
        kept.into_iter().rev().collect()
    }
}
