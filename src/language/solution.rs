//! The unknowns of the true solution, the names of their derivatives, and their usual states.

use super::syntax::{Definition, Equality, Expression, Name, Reference};
use super::{SchemeProgram, limits, rate_name, time_level};

/// `(c*v)_x` is kept as a call whose name is this and `_x`. No file can define such a name.
pub(super) const DIFFERENTIAL: &str = "∂";

/// The stem of a name such as `p_xxt`, and how often x, y and t occur after it.
pub(crate) fn split_derivative(name: &str) -> Option<(&str, [u32; 3])> {
    let (stem, letters) = name.rsplit_once('_')?;
    let orders = ['x', 'y', 't'].map(|letter| letters.matches(letter).count());
    let fits = (1..=limits::EXPANSION_DEPTH as usize).contains(&letters.len());
    (fits && orders.iter().sum::<usize>() == letters.len()).then(|| (stem, orders.map(|order| order as u32)))
}

/// `P` for `p`, and `Eta` for `eta`.
pub(crate) fn usual_state(unknown: &str) -> String {
    let mut letters = unknown.chars();
    letters.next().into_iter().flat_map(char::to_uppercase).chain(letters).collect()
}

impl Reference {
    /// The operand and the orders in x, y and t, if this is the derivative of a bracket.
    pub fn differentiated(&self) -> Option<(&Expression, [u32; 3])> {
        let (_, orders) = split_derivative(&self.name.text).filter(|(stem, _)| *stem == DIFFERENTIAL)?;
        Some((self.arguments.first()?, orders))
    }
}

impl Equality {
    pub fn sides(&self) -> [&Expression; 2] {
        [&self.left, &self.right]
    }
}

impl SchemeProgram {
    /// Whether the file says what the equation is. Otherwise it is advection of `s`.
    pub fn has_equation(&self) -> bool {
        !self.equations.is_empty()
    }

    /// The names of the true solution's unknowns.
    pub fn solution_names(&self) -> impl Iterator<Item = &str> {
        self.solution.iter().map(|name| name.text.as_str()).chain((!self.has_equation()).then_some("s"))
    }

    /// The unknown that a name such as `p` or `p_xxt` speaks of, and its orders in x, y and t.
    pub fn derivative(&self, name: &str) -> Option<(usize, [u32; 3])> {
        let position = |name: &str| self.solution_names().position(|unknown| unknown == name);
        match position(name) {
            Some(unknown) => Some((unknown, [0; 3])),
            None => split_derivative(name).and_then(|(stem, orders)| Some((position(stem)?, orders))),
        }
    }

    /// The unknown that a state stands for where no `state` line says otherwise.
    pub fn usual_unknown(&self, state: &str) -> Option<usize> {
        self.solution_names().position(|unknown| usual_state(unknown) == state)
    }

    /// The most derivatives in x that a name such as `s_xx`, or a bracket such as `(nu*s_x)_x`, takes of an unknown.
    fn order_in_x(&self, reference: &Reference) -> u32 {
        let named = |reference: &Reference| self.derivative(&reference.name.text).map_or(0, |(_, orders)| orders[0]);
        let Some((operand, [outer, ..])) = reference.differentiated() else { return named(reference) };
        let mut inner = 0;
        operand.references(&mut |read| inner = inner.max(named(read)));
        outer + inner
    }

    /// Whether an `equation` line has a second derivative in space.
    pub fn has_diffusion(&self) -> bool {
        let mut found = false;
        for side in self.equations.iter().flat_map(|line| line.sides()) {
            side.references(&mut |read| found |= self.order_in_x(read) > 1);
        }
        found
    }

    /// Whether an `equation` line reads an unknown outside all derivatives.
    pub fn has_source(&self) -> bool {
        let is_unknown =
            |read: &Reference| self.derivative(&read.name.text).is_some_and(|(_, orders)| orders == [0; 3]);
        let mut outside = 0;
        for side in self.equations.iter().flat_map(|line| line.sides()) {
            side.references(&mut |read| match read.differentiated() {
                Some((operand, _)) => operand.references(&mut |inner| outside -= i32::from(is_unknown(inner))),
                None => outside += i32::from(is_unknown(read)),
            });
        }
        outside > 0
    }

    pub fn declares(&self, name: &str) -> bool {
        self.declared_names().any(|declared| declared == name)
    }

    /// Both sides of each `equation` and `boundary` line, and the places of the latter.
    pub fn equation_parts(&self) -> impl Iterator<Item = &Expression> {
        let conditions = self.boundary.iter().flat_map(|line| line.condition.sides().into_iter().chain(&line.places));
        self.equations.iter().flat_map(Equality::sides).chain(conditions)
    }

    /// The names that a line differentiates in time.
    pub fn evolved_by(&self, line: &Equality) -> Vec<Name> {
        let mut names = Vec::new();
        let mut visit =
            |reference: &Reference| match (reference.differentiated(), split_derivative(&reference.name.text)) {
                (Some((operand, [_, _, (1..)])), _) => {
                    operand.references(&mut |Reference { name, arguments, .. }| {
                        let is_constant = self.declares(&name.text) || matches!(&*name.text, "lambda" | "alpha" | "mu");
                        if arguments.is_empty() && !is_constant {
                            names.push(name.clone());
                        }
                    })
                }
                (None, Some((stem, [_, _, (1..)]))) if !stem.is_empty() && !self.declares(&reference.name.text) => {
                    names.push(Name { text: stem.to_owned(), span: reference.name.span });
                }
                _ => {}
            };
        line.sides().into_iter().for_each(|side| side.references(&mut visit));
        names
    }

    /// Finds the unknowns. A line replaces those of other files before it that give the derivative of the same unknown.
    pub(super) fn find_solution(&mut self) {
        let mut kept: Vec<(Equality, Vec<Name>)> = Vec::new();
        for line in &self.equations {
            let names = self.evolved_by(line);
            let is_shared = |name: &Name| names.iter().any(|other| other.text == name.text);
            kept.retain(|(earlier, evolved)| earlier.span.file == line.span.file || !evolved.iter().any(is_shared));
            for name in &names {
                // One too many is kept, for the message.
                if self.solution.len() <= limits::UNKNOWNS && self.solution.iter().all(|known| known.text != name.text)
                {
                    self.solution.push(name.clone());
                }
            }
            kept.push((line.clone(), names));
        }
        self.solution.retain(|name| kept.iter().flat_map(|(_, names)| names).any(|other| other.text == name.text));
        self.equations = kept.into_iter().map(|(line, _)| line).collect();
    }

    /// The usual states that the file declares, updates, or reads without defining them.
    pub(super) fn find_usual_states(&self) -> Vec<String> {
        if !self.has_equation() {
            return Vec::from_iter((!self.does_without_s()).then(|| "S".to_owned()));
        }
        let is_state = |state: &String| {
            let (updates, is_declared) = ([format!("{state}new"), rate_name(state)], self.declares(state));
            let (mut is_read, mut has_flux) = (false, false);
            for line in &self.definitions {
                let name = &line.name.text;
                if updates.contains(name) || (name == state && line.is_meaning()) {
                    return true;
                }
                has_flux |= name == "F";
                line.references(&mut |read| {
                    let name = read.name.text.as_str();
                    let is_local =
                        || line.formals.iter().any(|formal| formal.text == name) || line.counters().contains(&name);
                    is_read = is_read
                        || (time_level(name, [state.as_str()]).is_some()
                            && !is_local()
                            && (name == state || !self.declares(name)));
                });
            }
            // The predefined step updates `S`, which may then have ghosts.
            let is_general =
                |name: &str| self.definitions.iter().any(|line| line.name.text == name && !line.is_labelled());
            let has_step = state == "S" && has_flux && !self.has_rates() && !is_general("S");
            let is_alone = self.solution.len() == 1 && !self.definitions.iter().any(Definition::is_meaning);
            if has_step { is_read || is_alone } else { is_read && !is_declared }
        };
        self.solution_names().map(usual_state).filter(is_state).collect()
    }
}
