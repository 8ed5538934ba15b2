//! One stencil, applied to a chunk of cells, with the limiters and true data that it reads.

use super::layout::{Layout, Values};
use crate::numeric::linear::{TERMS_IN_ONE_PASS, weighted_sum};
use crate::numeric::weights::RoundedTerms;
use crate::scheme::{Nonlinearity, Source, Time};
use crate::support::{Arrange, SortedMap};
use multiversion::multiversion;

/// Cells in a chunk: few enough for its intermediate results to stay in the first cache.
const CHUNK: usize = 1024;

/// Gives the probe of some number at a place.
pub(super) type Supply<'a> = &'a dyn Fn(usize, usize) -> f64;

#[derive(Clone, Copy)]
enum Input {
    Values(Time),
    /// An earlier buffer.
    Buffer(usize),
}

#[derive(Clone, Copy)]
struct KernelTerm {
    input: Input,
    /// From the cell's place to its datum among the values, or from the start of the buffer.
    distance: isize,
    weight: f64,
}

enum Recipe {
    One,
    Probe(usize),
    Limiter(Nonlinearity, Vec<Vec<KernelTerm>>),
}

/// A limiter or true data that the stencil reads, worked out on the chunk and a margin round it.
struct Buffer {
    recipe: Recipe,
    /// The least and the greatest distance at which it is read.
    margin: (isize, isize),
    values: Vec<f64>,
}

/// A stencil, ready to run.
pub(super) struct Kernel {
    buffers: Vec<Buffer>,
    terms: Vec<KernelTerm>,
    argument: Vec<f64>,
}

impl Kernel {
    pub fn new(terms: &RoundedTerms, limiters: &[(Nonlinearity, Vec<RoundedTerms>)], layout: &Layout) -> Kernel {
        let mut margins = SortedMap::new();
        widen(&mut margins, terms, (0, 0), layout);
        // A limiter reads only earlier ones, so its margin is final once the later ones are done.
        for (index, (_, arguments)) in limiters.iter().enumerate().rev() {
            if let Some(&margin) = margins.get(&Source::Limited(index)) {
                arguments.iter().for_each(|argument| widen(&mut margins, argument, margin, layout));
            }
        }
        let mut order: Vec<_> = margins.into_iter().collect();
        order.arrange_by_key(|(source, _)| matches!(source, Source::Limited(_)));
        let compile = |terms: &RoundedTerms| -> Vec<KernelTerm> {
            let terms = terms.iter().map(|&(tap, weight)| {
                let distance = layout.distance(tap.offset);
                if let Source::Value(component, time) = tap.source {
                    let distance = distance + layout.field(component).start as isize;
                    return KernelTerm { input: Input::Values(time), distance, weight };
                }
                let buffer = order.iter().position(|(source, _)| *source == tap.source).unwrap_or(0);
                KernelTerm { input: Input::Buffer(buffer), distance: distance - order[buffer].1.0, weight }
            });
            terms.collect()
        };
        let buffers = order.iter().map(|&(source, margin)| {
            let recipe = match source {
                Source::Limited(index) => {
                    Recipe::Limiter(limiters[index].0, limiters[index].1.iter().map(compile).collect())
                }
                Source::True(number) => Recipe::Probe(number),
                Source::One | Source::Value(..) => Recipe::One,
            };
            Buffer { recipe, margin, values: Vec::new() }
        });
        Kernel { buffers: buffers.collect(), terms: compile(terms), argument: Vec::new() }
    }

    /// Fills `out` with the stencil's values on the cells from place `start` on.
    #[inline]
    pub fn apply(&mut self, fields: Values, supply: Supply, start: usize, out: &mut [f64]) {
        // One pass has no intermediate results.
        if self.buffers.is_empty() && self.terms.len() <= TERMS_IN_ONE_PASS {
            return KernelInputs { fields, buffers: &[], start, shift: 0 }.sum(&self.terms, out);
        }
        self.apply_in_chunks(fields, supply, start, out);
    }

    #[inline(never)]
    fn apply_in_chunks(&mut self, fields: Values, supply: Supply, start: usize, out: &mut [f64]) {
        for (out, start) in out.chunks_mut(CHUNK).zip((start..).step_by(CHUNK)) {
            self.run_buffers(fields, supply, start, out.len());
            KernelInputs { fields, buffers: &self.buffers, start, shift: 0 }.sum(&self.terms, out);
        }
    }

    fn run_buffers(&mut self, fields: Values, supply: Supply, start: usize, cells: usize) {
        for index in 0..self.buffers.len() {
            let (buffers, later) = self.buffers.split_at_mut(index);
            let Buffer { recipe, margin: (least, greatest), values } = &mut later[0];
            values.resize(cells + greatest.abs_diff(*least), 0.0);
            match recipe {
                Recipe::One => values.fill(1.0),
                Recipe::Probe(number) => {
                    let places = start.wrapping_add_signed(*least)..;
                    values.iter_mut().zip(places).for_each(|(value, place)| *value = supply(*number, place));
                }
                Recipe::Limiter(function, arguments) => {
                    let inputs = KernelInputs { fields, buffers, start, shift: *least };
                    let Some((first, others)) = arguments.split_first() else {
                        continue;
                    };
                    inputs.sum(first, values);
                    self.argument.resize(values.len(), 0.0);
                    for other in others {
                        inputs.sum(other, &mut self.argument);
                        combine(*function, values, &self.argument);
                    }
                    if *function == Nonlinearity::Abs {
                        values.iter_mut().for_each(|value| *value = value.abs());
                    }
                }
            }
        }
    }
}

/// Widens the margin of each source in `terms`, which are themselves needed on the margin `around`.
fn widen(
    margins: &mut SortedMap<Source, (isize, isize)>,
    terms: &RoundedTerms,
    around: (isize, isize),
    layout: &Layout,
) {
    for (tap, _) in terms.iter().filter(|(tap, _)| !matches!(tap.source, Source::Value(..))) {
        let distance = layout.distance(tap.offset);
        let needed = (around.0 + distance, around.1 + distance);
        let margin = margins.entry(tap.source).or_insert(needed);
        *margin = (margin.0.min(needed.0), margin.1.max(needed.1));
    }
}

/// What a sum reads, when its first result is `shift` places from the chunk that begins at `start`.
struct KernelInputs<'a> {
    fields: Values<'a>,
    buffers: &'a [Buffer],
    start: usize,
    shift: isize,
}

impl KernelInputs<'_> {
    fn sum(&self, terms: &[KernelTerm], out: &mut [f64]) {
        let read = |term: &KernelTerm| {
            let (values, start) = match term.input {
                Input::Values(time) => (self.fields[time as usize], self.start),
                Input::Buffer(buffer) => (&self.buffers[buffer].values[..], 0),
            };
            (&values[start.wrapping_add_signed(self.shift + term.distance)..], term.weight)
        };
        weighted_sum(terms.iter().map(read), out);
    }
}

/// Folds one more argument into a limiter's values.
#[multiversion(targets("x86_64+avx512f+avx512vl", "x86_64+avx2", "x86_64+avx"))]
fn combine(function: Nonlinearity, values: &mut [f64], argument: &[f64]) {
    let pairs = values.iter_mut().zip(argument);
    match function {
        Nonlinearity::Minmod => pairs.for_each(|(a, &b)| *a = a.min(b).max(0.0) + a.max(b).min(0.0)),
        Nonlinearity::Min => pairs.for_each(|(a, &b)| *a = a.min(b)),
        Nonlinearity::Max => pairs.for_each(|(a, &b)| *a = a.max(b)),
        Nonlinearity::Product => pairs.for_each(|(a, &b)| *a *= b),
        Nonlinearity::Quotient => pairs.for_each(|(a, &b)| *a = if b == 0.0 { 0.0 } else { *a / b }),
        Nonlinearity::Abs => {}
    }
}
