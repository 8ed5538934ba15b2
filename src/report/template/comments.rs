//! The comments of a new file: the author's where there are some, and otherwise what the syntax tells of a line.

use super::dead::{defines, names_read};
use crate::language::syntax::{Defines, Definition};
use crate::language::{SchemeProgram, Sources, Span, time_level};
use crate::support::SortedSet;

/// The names and the other words of a text.
pub(super) fn words(text: &str) -> impl Iterator<Item = &str> {
    text.split(|c: char| !c.is_alphanumeric() && c != '_')
}

/// The comment lines right above a line.
pub(super) fn above(line: Span, sources: &Sources) -> Vec<String> {
    let before = sources.text(line.file).get(..line.start).and_then(|text| text.rsplit_once('\n'));
    let before: Vec<&str> = before.map_or("", |(rows, _)| rows).split('\n').collect();
    let count = before.iter().rev().take_while(|row| row.starts_with('#')).count();
    before[before.len() - count..].iter().map(|&row| row.to_owned()).collect()
}

/// The words of the comment that ends a line.
pub(super) fn beside(line: Span, sources: &Sources) -> Option<&str> {
    Some(sources.text(line.file).get(line.end..)?.lines().next()?.trim().strip_prefix('#')?.trim())
}

/// What a `param`, `set`, `assume` or `unknown` line does.
pub(super) fn of_declaration(keyword: &str, line: Span, program: &SchemeProgram) -> Option<&'static str> {
    let text = program.sources.quote(line);
    let (name, value) = text.split_once(" = ").unwrap_or((&text, ""));
    Some(match (keyword, name, value) {
        ("param", "lambda", _) if program.has_diffusion() || program.is_varying() => {
            "This sets the time step in runs. Exact results keep it as a symbol."
        }
        ("param", "lambda" | "mu", _) => "The CFL number in runs. Exact results keep it as a symbol.",
        ("param", "alpha", _) => "The cut cell's volume fraction in runs. Exact results keep it as a symbol.",
        ("param", ..) if program.settings.iter().any(|setting| setting.name.text == name) => "A parameter.",
        ("param", ..) => "A parameter: this is its value in runs, and exact results keep it as a symbol.",
        ("set", "period", _) => "The mesh and its formulas repeat after so many cells.",
        ("set", "domain", "bounded") => "The domain has two ends, and its cells run from 0 to last.",
        ("set", "domain", "ramp") => "A straight wall cuts the cells, and the flow runs along it.",
        ("set", "values", "points") if program.has_equation() => "The states hold point values, not cell averages.",
        ("set", "values", "points") => "S holds point values, not cell averages.",
        ("set", "courant", _) => "This is the CFL number that a run on the ramp is given.",
        ("set", "method", _) if program.has_rates() => "The method in time.",
        ("set", ..) => "This value holds in exact results too.",
        ("boundary", ..) => "The true solution meets this condition at all times.",
        ("assume", ..) => "Exact results are for this range only.",
        ("unknown", ..) => "A coefficient that is still to be found.",
        _ => return None,
    })
}

/// Says what each run of like definitions is.
pub(super) struct Commentator<'a> {
    program: &'a SchemeProgram,
    lines: &'a [&'a Definition],
    /// What was said, or could have been, of the line before; and whether the author's own words still apply.
    previous: String,
    has_authors: bool,
}

impl<'a> Commentator<'a> {
    pub fn new(program: &'a SchemeProgram, lines: &'a [&'a Definition]) -> Self {
        Commentator { program, lines, previous: String::new(), has_authors: false }
    }

    /// All that a line reads, directly or through the definitions of others.
    fn reach(&self, line: &'a Definition) -> SortedSet<&'a str> {
        let (mut found, mut open) = (SortedSet::new(), names_read(line));
        while let Some(name) = open.pop() {
            if found.insert(name) && self.step_of(name).is_none() {
                open.extend(self.lines.iter().filter(|other| defines(other, name)).flat_map(|other| names_read(other)));
            }
        }
        found
    }

    fn step_of(&self, name: &str) -> Option<i32> {
        time_level(name, self.program.states()).map(|(_, step)| step)
    }

    /// What a line of the step itself is: the mesh, a state, a stage, a flux or an update.
    fn main_role(&self, line: &'a Definition) -> Option<String> {
        if line.rate_of().is_some() {
            return Some("The rate, which the method evaluates on each of its stages.".into());
        }
        let (name, reach) = (line.name.text.as_str(), self.reach(line));
        let is_stage = |name: &str| self.lines.iter().any(|other| other.is_implicit() && defines(other, name));
        let is_implicit = reach.iter().any(|name| self.step_of(name) == Some(1) || is_stage(name));
        let kind = if is_implicit { "implicit" } else { "explicit" };
        let reads_data = reach.iter().any(|name| self.step_of(name).is_some());
        let place = line.index.iter().map(|part| self.program.sources.quote(part.span)).collect::<Vec<_>>().join(",");
        let is_flux = matches!(name, "F" | "G") || (place.contains("/2") && reads_data && line.body.mentions(&["u"]));
        let edges = match (self.program.dimension, name) {
            (1, _) => "edge",
            (_, "F") => "vertical edge",
            _ => "horizontal edge",
        };
        Some(match (name, self.step_of(name), line.is_labelled()) {
            ("dx", ..)
                if line.body.word().is_none()
                    && names_read(line).iter().all(|read| matches!(*read, "alpha" | "h" | "last")) =>
            {
                "A cut cell, with the volume fraction alpha. A regular cell is h wide.".into()
            }
            ("dt", ..) if self.program.has_diffusion() || self.program.is_varying() => {
                "The time step. All results are for h -> 0 with lambda fixed.".into()
            }
            ("dt", ..) if self.program.has_equation() => "The time step, in terms of the CFL number lambda.".into(),
            _ if line.is_meaning() && self.program.has_equation() => {
                "An unknown of the scheme, and what it stands for in the true solution.".into()
            }
            ("dx", ..) => "These cells have widths of their own. A regular cell is h wide.".into(),
            _ if line.is_meaning() => "A further unknown, and what it stands for in the exact solution s.".into(),
            ("F" | "G", _, true) if !reads_data => {
                format!("The flux through the {edges} {place} comes from the exact solution s.")
            }
            (_, None, true) if is_flux => {
                format!("On these edges an {kind} flux takes its place, since the later line holds.")
            }
            ("F" | "G", ..) => format!("The numerical flux through every {edges}. It is {kind}."),
            (_, Some(1), true) => "These cells have an update of their own.".into(),
            (_, Some(1), false) => "The update of every cell.".into(),
            (_, Some(_), _) => "The values in the ghost cells.".into(),
            _ if line.is_implicit() => "An implicit stage, which each step solves for.".into(),
            _ if is_flux => format!("An {kind} flux, which the lines below use."),
            _ => return None,
        })
    }

    /// What a line is that only serves others.
    fn minor_role(&self, line: &Definition) -> &'static str {
        match line.defines {
            Defines::Fitted(_) => "A least-squares fit to the neighbouring cells.",
            _ if line.index.is_empty() && !line.formals.is_empty() => "A function that the lines below use.",
            _ if line.index.is_empty() => "A constant that the lines below use.",
            _ if !line.formals.is_empty() => "An operator applies to any field that is put in its round brackets.",
            _ => "Intermediate values of the step.",
        }
    }

    /// The comment to add above a line, unless the author's or the one before it serves.
    pub fn on(&mut self, line: &'a Definition, has_authors: bool) -> Option<String> {
        let main = self.main_role(line);
        let is_covered = has_authors || (self.has_authors && main.is_none());
        self.has_authors = is_covered;
        let role = main.unwrap_or_else(|| self.minor_role(line).to_owned());
        let is_new = role != self.previous;
        self.previous = role;
        (is_new && !is_covered).then(|| format!("# {}", self.previous))
    }
}
