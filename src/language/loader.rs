//! A scheme file with all that it includes, as one program.

use super::lines::{parse_claim, parse_file, parse_settings};
use super::stages::{TimeWords, written_out};
use super::syntax::{BoundaryLine, Claim, Comparison, Definition, Equality, Expression, FileLine, Name, Setting};
use super::{Diagnostic, Mistake, Sources, Tableau, built_in, limits};
use crate::input::read_text;
use std::path::{Path, PathBuf};

/// What messages call the text of settings that stand in no file.
const OUTSIDE: &str = "--set";

/// Where a text comes from, which decides where its includes are looked for.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Origin {
    File(PathBuf),
    /// An index into [`built_in::FILES`].
    BuiltIn(usize),
    /// Text in memory. It can include built-in schemes only.
    Memory,
}

impl Origin {
    pub fn name(&self) -> String {
        match self {
            Origin::File(path) => path.display().to_string(),
            Origin::BuiltIn(index) => built_in::name(built_in::FILES[*index].0).to_owned(),
            Origin::Memory => "<text>".to_owned(),
        }
    }

    /// Whether both are one text. A link under another name is told when the circle comes round again.
    fn is_same(&self, other: &Origin) -> bool {
        let (Origin::File(first), Origin::File(second)) = (self, other) else { return self == other };
        let identity = |path: &PathBuf| path.canonicalize().unwrap_or_else(|_| path.clone());
        first.file_name() == second.file_name() && identity(first) == identity(second)
    }

    /// Finds and reads what an `include` line in this text names.
    fn include(&self, name: &Name) -> Result<(Origin, String), Mistake> {
        let carried = |index: usize| (Origin::BuiltIn(index), built_in::FILES[index].1.to_owned());
        let missing = |cause: String| {
            let help =
                built_in::nearest(&name.text).map(|meant| format!("`include \"{meant}\"` takes the built-in scheme"));
            Mistake { span: name.span, cause, help }
        };
        let relative = name.text.replace('\\', "/");
        let index = match self {
            Origin::File(path) => {
                let path = path.parent().unwrap_or(Path::new("")).join(&relative);
                match built_in::find(&relative) {
                    Some(index) if !path.is_file() => Some(index),
                    _ => {
                        let text = read_text(&path).map_err(|error| missing(error.to_string()))?;
                        return Ok((Origin::File(path), text));
                    }
                }
            }
            // Built-in names are unique, so the folders of a path can be left aside.
            Origin::BuiltIn(_) => built_in::find(built_in::name(&relative)),
            Origin::Memory => built_in::find(&relative),
        };
        index.map(carried).ok_or_else(|| missing("there is no built-in scheme of this name".into()))
    }
}

/// What a step says of time.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Stepping {
    /// It gives the new values.
    #[default]
    Discrete,
    /// It stands for the semi-discrete scheme `dX/dt = R X + g`, and is written as `Xnew = X + dt*(R X + g)`.
    Continuous,
}

/// The lines of a scheme file by kind, with those of its includes in their place.
#[derive(Clone, Debug, Default)]
pub(crate) struct SchemeProgram {
    /// The file itself is source 0.
    pub sources: Sources,
    /// 2 if most indices come in pairs, else 1.
    pub dimension: usize,
    pub title: Option<String>,
    /// Where the scheme was published.
    pub citations: Vec<String>,
    pub notes: Vec<String>,
    pub equations: Vec<Equality>,
    pub boundary: Vec<BoundaryLine>,
    /// The `coefficient` lines, one for each name.
    pub coefficients: Vec<Setting>,
    /// The unknowns of the `equation` lines, each where it is first differentiated in time.
    pub solution: Vec<Name>,
    pub definitions: Vec<Definition>,
    pub parameters: Vec<Setting>,
    pub assumptions: Vec<Comparison>,
    /// The `set` lines, then the settings from outside.
    pub settings: Vec<Setting>,
    pub unknowns: Vec<Name>,
    pub requirements: Vec<Claim>,
    pub claims: Vec<Claim>,
    /// Whether the file was written with lists or their functions.
    pub has_lists: bool,
    /// Whether its lines for `energy` are the author's energy, and no field that it uses for something else.
    pub has_energy: bool,
    /// The parameters that are fixed because a size depends on them. Only a rewritten program has any.
    pub sizes: Vec<String>,
    /// The claims that do not fit the sizes of the lists, by their places. Only a rewritten program has any.
    pub unfit_claims: Vec<(super::Span, Mistake)>,
    /// The states that need no `state` line, as far as the file has them: `S`, or `P` for an unknown `p`.
    pub usual_states: Vec<String>,
    /// `Some` once rates are rewritten into new values.
    pub stepping: Option<Stepping>,
    /// The Runge-Kutta method that was written out: its tableau, or the two of an IMEX method.
    pub tableaux: Vec<Tableau<Expression>>,
    includes: usize,
    time_words: TimeWords,
    /// Whether built-in schemes are included with their stages written out.
    includes_stages: bool,
    /// The bytes of the fits, once for each operator but the first.
    copied: usize,
}

impl SchemeProgram {
    pub fn load(origin: &Origin, text: String) -> Result<SchemeProgram, Diagnostic> {
        let program = SchemeProgram::default().with_text(origin, text)?;
        let asks_for_rates = program.time_words.ask_for_rates(|name| program.has_parameter(name));
        if matches!(origin, Origin::BuiltIn(_)) || asks_for_rates || !program.has_rates() {
            return Ok(program);
        }
        // Its only rates are those of a built-in scheme, and it may have been written before that had any.
        let text = program.sources.text(0).to_owned();
        SchemeProgram { includes_stages: true, ..SchemeProgram::default() }.with_text(origin, text)
    }

    fn with_text(mut self, origin: &Origin, text: String) -> Result<SchemeProgram, Diagnostic> {
        if let Err(mistake) = self.read(origin, text, &mut vec![origin.clone()]) {
            return Err(self.sources.error(mistake));
        }
        self.has_lists = self.finds_lists();
        if let Some(line) = self.equations.get(limits::EQUATION_LINES) {
            let cause = format!("this is past the limit of {} equations, includes counted", limits::EQUATION_LINES);
            return Err(self.sources.error(Mistake::new(line.span, cause)));
        }
        self.find_solution();
        self.usual_states = self.find_usual_states();
        self.dimension = dimension(&self.definitions);
        Ok(SchemeProgram { has_energy: self.finds_energy(), ..self })
    }

    /// Reads `name = value, ...` as given after `--set`.
    pub fn read_settings(&mut self, text: &str) -> Result<Vec<Setting>, Diagnostic> {
        self.read_settings_of(OUTSIDE, text)
    }

    /// The same for the text of another option, which its messages name.
    pub fn read_settings_of(&mut self, option: &str, text: &str) -> Result<Vec<Setting>, Diagnostic> {
        let file = self.sources.add(option.into(), text.to_owned());
        parse_settings(text, file).map_err(|mistake| self.sources.error(mistake))
    }

    /// Reads a claim that stands in no file, without its first word.
    pub fn read_claim(&mut self, text: &str) -> Result<Claim, Diagnostic> {
        let file = self.sources.add("claim".into(), text.to_owned());
        parse_claim(text, file).map_err(|mistake| self.sources.error(mistake))
    }

    /// The settings that were read after `--set`.
    pub fn settings_from_outside(&self) -> impl Iterator<Item = &Setting> {
        self.settings.iter().filter(|setting| self.sources.name(setting.name.span.file) == OUTSIDE)
    }

    /// `open` holds the files whose `include` lines led here, and last this one.
    fn read(&mut self, origin: &Origin, text: String, open: &mut Vec<Origin>) -> Result<(), Mistake> {
        let file = self.sources.add(origin.name(), text);
        let Some(room) = limits::BYTES.checked_sub(self.sources.bytes() + self.copied) else {
            let cause =
                format!("the scheme is past the limit of {} bytes on file size, includes counted", limits::BYTES);
            return Err(Mistake::new(super::Span { file, start: 0, end: 0 }, cause));
        };
        let included = open.len() > 1;
        let (lines, copied) = parse_file(self.sources.text(file), file, room)?;
        self.copied += copied;
        for line in lines {
            if !matches!(origin, Origin::BuiltIn(_)) {
                self.time_words.note(&line);
            }
            match line {
                FileLine::Definitions(definitions) => self.definitions.extend(definitions),
                FileLine::Parameters(parameters) => self.parameters.extend(parameters),
                FileLine::Coefficients(lines) => lines.into_iter().for_each(|line| self.add_coefficient(line)),
                FileLine::Assume(assumptions) => self.assumptions.extend(assumptions),
                FileLine::Set(settings) => self.settings.extend(settings),
                FileLine::Unknown(unknowns) => self.unknowns.extend(unknowns),
                FileLine::Equations(equations) => self.equations.extend(equations),
                FileLine::Boundary(conditions) => self.boundary.extend(conditions),
                FileLine::Include(name) => self.include(origin, &name, open)?,
                _ if included => {}
                FileLine::Title(title) => self.title = Some(title),
                FileLine::Source(citation) => self.citations.push(citation),
                FileLine::Note(note) => self.notes.push(note),
                FileLine::Require(requirement) => self.requirements.push(requirement),
                FileLine::Claim(claim) => self.claims.push(claim),
            }
        }
        Ok(())
    }

    fn include(&mut self, from: &Origin, name: &Name, open: &mut Vec<Origin>) -> Result<(), Mistake> {
        self.includes += 1;
        if self.includes > limits::INCLUDES {
            return Err(Mistake::new(name.span, format!("this is past the limit of {} includes", limits::INCLUDES)));
        }
        let (origin, text) = from.include(name)?;
        let text = match origin {
            Origin::BuiltIn(_) if self.includes_stages => written_out(&origin.name()).map_or(text, str::to_owned),
            _ => text,
        };
        if open.iter().any(|including| including.is_same(&origin)) {
            return Err(Mistake::new(name.span, format!("circular include: {} includes itself", origin.name())));
        }
        open.push(origin.clone());
        self.read(&origin, text, open)?;
        open.pop();
        Ok(())
    }
}

fn dimension(definitions: &[Definition]) -> usize {
    let mut votes = 0i64;
    let mut vote = |index: &[Expression]| votes += [0, -1, 1][index.len().min(2)];
    for definition in definitions {
        vote(&definition.index);
        definition.references(&mut |reference| vote(&reference.index));
    }
    if votes > 0 { 2 } else { 1 }
}
