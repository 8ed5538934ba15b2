//! What evaluation keeps: values, arguments and indices, each worked out once.

use super::footprint::Footprint;
use super::geometry::Position;
use crate::language::Mistake;
use crate::language::syntax::{Definition, Expression, Name, Reference};
use crate::scheme::{End, Label, Value};
use crate::support::SortedSet;
use rustc_hash::FxHashMap;

/// A look at so many subexpressions costs as much as the evaluation of one.
const LOOKS_IN_AN_EVALUATION: usize = 16;

/// What `i` and `j` stand for.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) enum IndexBinding {
    #[default]
    Nothing,
    Cell(Label),
    /// Inside an index or a range.
    Symbols,
}

/// The surroundings of an expression.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Frame<'p> {
    pub variables: [&'p str; 2],
    pub cell: IndexBinding,
    /// The cell that label 0 means.
    pub base: i32,
    /// Along which axes the line's labels have both ends.
    pub has_ends: [bool; 2],
    pub formals: &'p [Name],
    /// What the formals stand for: an index into the argument lists of [`Memory`].
    pub arguments: usize,
    /// The values of the counters of sums and fits: an index into the bindings of [`Memory`].
    pub bindings: usize,
    /// Where a field without an index is read, as `S` is in `slope(S)[i]`.
    pub implicit: Option<Position>,
    /// Whether `s` and its derivatives may stand here: in a claim, or inside `exact` or `average`.
    pub has_solution: bool,
}

/// An index, in half cells.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Index {
    /// `i` plus this.
    Relative(i32),
    /// The cell at this end plus this.
    Label(End, i32),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum MemoKey<'p> {
    Field { name: &'p str, arguments: usize, place: Position },
    Scalar { name: &'p str, arguments: usize, base: i32, is_recorded: bool },
    Argument { argument: usize, place: Option<Position> },
    Parameter(&'p str),
}

/// What makes two arguments the same.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum ArgumentKey<'p> {
    Name { name: &'p str, base: i32, has_solution: bool },
    Expression { address: usize, cell: IndexBinding, base: i32, arguments: usize, bindings: usize },
}

#[derive(Default)]
pub(crate) struct Memory<'p> {
    /// How many of a frame's variables are indices.
    pub dimension: usize,
    /// `None` marks what is under evaluation.
    pub values: FxHashMap<MemoKey<'p>, Option<(Value, Footprint)>>,
    pub arguments: Vec<(&'p Expression, Frame<'p>)>,
    argument_indices: FxHashMap<ArgumentKey<'p>, usize>,
    /// List `k` is entry `k - 1`; list 0 is empty.
    pub lists: Vec<Vec<usize>>,
    list_indices: FxHashMap<Vec<usize>, usize>,
    /// By the address of the expression, the argument list and the bindings.
    pub indices: FxHashMap<[usize; 3], Index>,
    /// Binding `k` is entry `k - 1`: the binding before it, and one more counter with its value.
    bindings: Vec<(usize, &'p str, i32)>,
    binding_indices: FxHashMap<(usize, &'p str, i32), usize>,
    /// How many half cells from the far cell anything has been read.
    pub far_reach: i32,
    /// Whether an index has been a number, or `i` or `j` a value, which tells cells apart.
    pub has_read_labels: bool,
    /// The definitions of fields that are under evaluation, the outermost first.
    pub open: Vec<&'p Definition>,
    /// What the evaluation under way has read so far.
    pub footprint: Footprint,
    /// The first constant that was added to data. In a linear scheme it is this mistake.
    pub added_constant: Option<Mistake>,
    pub depth: usize,
    pub evaluations: usize,
}

impl<'p> Memory<'p> {
    pub fn new(dimension: usize) -> Self {
        Memory { dimension, ..Memory::default() }
    }

    /// The argument that a name stands for, if it is a formal.
    pub fn formal(&self, name: &str, frame: Frame<'p>) -> Option<usize> {
        let position = frame.formals.iter().position(|formal| formal.text == name)?;
        self.lists.get(frame.arguments.checked_sub(1)?)?.get(position).copied()
    }

    pub fn argument_index(&mut self, expression: &'p Expression, frame: Frame<'p>) -> usize {
        let Frame { cell, base, arguments, bindings, has_solution, .. } = frame;
        let key = match expression
            .word()
            .filter(|word| self.counter(word, frame).is_none())
            .filter(|word| !frame.variables.contains(word) || self.formal(word, frame).is_some())
        {
            Some(name) => match self.formal(name, frame) {
                Some(passed_on) => return passed_on,
                None => ArgumentKey::Name { name, base, has_solution },
            },
            None => ArgumentKey::Expression {
                address: std::ptr::from_ref(expression) as usize,
                cell,
                base,
                arguments,
                bindings,
            },
        };
        let Memory { arguments, argument_indices, .. } = self;
        *argument_indices.entry(key).or_insert_with(|| {
            arguments.push((expression, frame));
            arguments.len() - 1
        })
    }

    /// The value that a name has, if it is a counter.
    pub fn counter(&self, name: &str, frame: Frame<'p>) -> Option<i32> {
        let entry = |binding: usize| self.bindings.get(binding.checked_sub(1)?);
        let mut chain = std::iter::successors(entry(frame.bindings), |(before, ..)| entry(*before));
        chain.find(|(_, counter, _)| *counter == name).map(|(.., value)| *value)
    }

    /// The frame with one more counter.
    pub fn bind(&mut self, name: &'p str, value: i32, frame: Frame<'p>) -> Frame<'p> {
        let bindings = *self.binding_indices.entry((frame.bindings, name, value)).or_insert_with_key(|binding| {
            self.bindings.push(*binding);
            self.bindings.len()
        });
        Frame { bindings, ..frame }
    }

    /// The frame without the counters that an expression does not name.
    pub fn narrowed(&mut self, expression: &'p Expression, frame: Frame<'p>) -> Frame<'p> {
        let (mut narrow, mut size) = (Frame { bindings: 0, ..frame }, 0);
        expression.walk(&mut |part| {
            size += 1;
            if let Some(Reference { name, .. }) = part.reference()
                && let (Some(value), None) = (self.counter(&name.text, frame), self.counter(&name.text, narrow))
            {
                narrow = self.bind(&name.text, value, narrow);
            }
        });
        self.evaluations += size / LOOKS_IN_AN_EVALUATION;
        narrow
    }

    /// Whether some argument of a list reads a place that the caller's cell fixes, and not the place where the
    /// operator is read.
    pub fn follows_caller(&self, list: usize) -> bool {
        let mut open: Vec<usize> = list.checked_sub(1).map(|list| self.lists[list].clone()).unwrap_or_default();
        let (mut seen, mut follows) = (SortedSet::new(), false);
        while let Some(argument) = open.pop() {
            let (expression, frame) = self.arguments[argument];
            expression.references(&mut |reference| {
                follows |= !reference.index.is_empty();
                open.extend(self.formal(&reference.name.text, frame).filter(|passed_on| seen.insert(*passed_on)));
            });
        }
        follows
    }

    pub fn list_index(&mut self, list: Vec<usize>) -> usize {
        let Memory { lists, list_indices, .. } = self;
        *list_indices.entry(list).or_insert_with_key(|list| {
            lists.push(list.clone());
            lists.len()
        })
    }

    /// A field among the open ones that leads back to itself: if there is a choice, a plain one that is no flux.
    pub fn recursive_field(&self) -> Option<&'p Definition> {
        let open = &self.open;
        let recurs = |k: &usize| open[k + 1..].iter().any(|later| later.name.text == open[*k].name.text);
        let cycle = &open[(0..open.len()).find(recurs)?..];
        let is_plain = |field: &&&Definition| field.formals.is_empty() && !matches!(&*field.name.text, "F" | "G");
        cycle.iter().find(is_plain).or(cycle.first()).copied()
    }
}
