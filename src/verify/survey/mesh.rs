//! The part of a 1d mesh that a picture shows: its cells and edges, and the stencils of a few cells.

use crate::scheme::{End, Label, Lowering, Scheme, Source, Stencil, Symbols, Tap, Update};
use crate::support::SortedSet;
use crate::verify::variant::Variant;
use std::ops::RangeInclusive;

/// No more cells than this are shown.
const MOST_CELLS: i32 = 64;
/// Cells with formulas of their own are shown up to this far from the cell whose stencil is drawn.
const SURROUNDINGS: i32 = 8;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum EdgeKind {
    ExplicitFlux,
    /// The flux reads a new value or an implicit stage.
    ImplicitFlux,
    /// The file defines no flux there.
    Plain,
}

pub(crate) struct MeshSketch {
    /// From left to right. Between two ends they jump from the left end's labels to the right end's.
    pub labels: Vec<Label>,
    /// One more than there are cells.
    pub edges: Vec<EdgeKind>,
    /// The cells whose stencils are drawn, by their places in `labels`.
    pub updated: Vec<usize>,
}

/// What a stencil reads, with each limiter replaced by what that reads.
pub(crate) fn taps_read(scheme: &Scheme, stencil: &Stencil) -> SortedSet<Tap> {
    let mut waiting: Vec<Tap> = stencil.terms.iter().map(|(tap, _)| *tap).collect();
    let mut seen = SortedSet::new();
    while let Some(tap) = waiting.pop() {
        if let (true, Source::Limited(index)) = (seen.insert(tap), tap.source) {
            for (inner, _) in scheme.limiters[index].arguments.iter().flat_map(|argument| &argument.terms) {
                waiting.push(Tap { offset: [0, 1].map(|axis| tap.offset[axis] + inner.offset[axis]), ..*inner });
            }
        }
    }
    seen.into_iter().filter(|tap| matches!(tap.source, Source::Value(..) | Source::True(_))).collect()
}

/// How many cells an update reads to the left, and to the right.
fn extent(scheme: &Scheme, update: &Update) -> [i32; 2] {
    let taps = update.equations.iter().flat_map(|equation| taps_read(scheme, equation));
    taps.fold([0, 0], |[left, right], tap| [left.max(-tap.offset[0]), right.max(tap.offset[0])])
}

/// The narrowest of these cells, and of those the nearest to where they count from.
fn narrowest(scheme: &Scheme, cells: impl Iterator<Item = Label>) -> Option<Label> {
    let width = |label: &Label| scheme.width(*label).float().unwrap_or(1.0);
    cells.min_by(|a, b| width(a).total_cmp(&width(b)).then(a.i.abs().cmp(&b.i.abs())))
}

/// A cell with what it reads, and with the cells round it that have formulas of their own.
fn surroundings(scheme: &Scheme, cell: Label) -> RangeInclusive<Label> {
    let [left, right] = extent(scheme, scheme.update(cell));
    let most = scheme.period().map_or(SURROUNDINGS, |period| period.min(SURROUNDINGS));
    let run = |direction: i32| (1..=most).take_while(|k| scheme.is_near(cell + [direction * k, 0])).count();
    cell - [left.max(run(-1) as i32), 0]..=cell + [right.max(run(1) as i32), 0]
}

/// The cut cell, and left of it an interior cell whose stencil is clear of the cut cell's. Returns the labels, and
/// those of the updated cells.
fn without_ends(scheme: &Scheme) -> (Vec<Label>, Vec<Label>) {
    let [left, right] = extent(scheme, scheme.far.as_ref().unwrap_or(&Update::default()));
    let Some(cut) = narrowest(scheme, scheme.near.keys().copied()) else {
        return ((-left.max(2) - 1..=right.max(2) + 1).map(Label::from).collect(), vec![Label::default()]);
    };
    let around = surroundings(scheme, cut);
    let [read_by_cut, _] = extent(scheme, scheme.update(cut));
    let clear = cut.i - read_by_cut - right - 1;
    let interior = (clear - 2 * SURROUNDINGS..=clear).rfind(|&i| !scheme.is_near(i));
    let first = interior.map_or(around.start().i - 1, |i| i - left);
    let labels = (first..=(around.end().i + 1).max(cut.i + 2)).map(Label::from);
    (labels.collect(), interior.map(Label::from).into_iter().chain([cut]).collect())
}

/// A cell at each end, and an interior cell between them.
fn between_ends(scheme: &Scheme) -> (Vec<Label>, Vec<Label>) {
    let [(at_left, left_cells), (at_right, right_cells)] = End::BOTH.map(|end| {
        let cell = narrowest(scheme, scheme.near_end(end).map(|(label, _)| label)).unwrap_or(end.cell(0));
        let around = surroundings(scheme, cell);
        (cell, scheme.closure(end).max(around.start().depth().max(around.end().depth()) + 1))
    });
    let [left, right] = extent(scheme, scheme.far.as_ref().unwrap_or(&Update::default()));
    // The interior cell has a neighbour on each side, where the numbering breaks off.
    let interior = left_cells + left.max(1);
    let cells = (interior + 1 + right.max(1) + right_cells) as usize;
    let labels = (0..cells).map(|k| Label::on_mesh(k, cells, interior as usize + 1));
    (labels.collect(), vec![at_left, interior.into(), at_right])
}

/// `None` in 2d, and if the stencils are too wide to draw.
pub(super) fn sketch(variant: &Variant, scheme: &Scheme) -> Option<MeshSketch> {
    if scheme.dimension == 2 {
        return None;
    }
    let (labels, updated) = if scheme.is_bounded() { between_ends(scheme) } else { without_ends(scheme) };
    if labels.len() > MOST_CELLS as usize {
        return None;
    }
    // Each edge as the left one of a cell, and the last as the right one.
    let sides = labels.iter().map(|&cell| (cell, -1)).chain(labels.last().map(|&cell| (cell, 1)));
    let is_implicit = |cell: Label| {
        let mut taps = scheme.update(cell).equations.iter().flat_map(|equation| &equation.terms);
        scheme.domain.holds(cell) && taps.any(|(tap, _)| tap.source.is_new())
    };
    let kind = |lowering: &mut Lowering, (cell, side): (Label, i32)| {
        match lowering.flux_is_implicit(scheme.domain.locate(cell), side) {
            Some(true) if is_implicit(cell) || is_implicit(cell + [side, 0]) => EdgeKind::ImplicitFlux,
            Some(false) => EdgeKind::ExplicitFlux,
            // Lines for `Snew` can leave an implicit flux unused.
            _ => EdgeKind::Plain,
        }
    };
    let edges =
        variant.evaluate(Symbols::None, |lowering| Ok(sides.map(|side| kind(lowering, side)).collect())).ok()?;
    let updated = updated.iter().filter_map(|cell| labels.iter().position(|label| label == cell)).collect();
    Some(MeshSketch { labels, edges, updated })
}
