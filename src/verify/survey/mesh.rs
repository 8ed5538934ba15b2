//! The part of a 1d mesh that a picture shows: its cells and edges, and the stencils of a few cells.

use crate::scheme::{Domain, End, Lowering, Scheme, Source, Stencil, Symbols, Tap, Update};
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
    /// From left to right. Between two ends they jump from the inflow's labels to the outflow's.
    pub labels: Vec<i32>,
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

/// The narrowest of these cells, and of those the nearest to `centre`.
fn narrowest(scheme: &Scheme, cells: impl Iterator<Item = i32>, centre: i32) -> Option<i32> {
    let width = |i: &i32| scheme.width(*i).float().unwrap_or(1.0);
    cells.min_by(|a, b| width(a).total_cmp(&width(b)).then(a.abs_diff(centre).cmp(&b.abs_diff(centre))))
}

/// A cell with what it reads, and with the cells round it that have formulas of their own.
fn surroundings(scheme: &Scheme, cell: i32) -> RangeInclusive<i32> {
    let [left, right] = extent(scheme, scheme.update([cell, 0]));
    let most = scheme.period().map_or(SURROUNDINGS, |period| period.min(SURROUNDINGS));
    let run = |direction: i32| (1..=most).take_while(|k| scheme.is_near([cell + direction * k, 0])).count();
    cell - left.max(run(-1) as i32)..=cell + right.max(run(1) as i32)
}

/// The cut cell, and left of it an interior cell whose stencil is clear of the cut cell's. Returns the labels, and
/// those of the updated cells.
fn without_ends(scheme: &Scheme) -> (Vec<i32>, Vec<i32>) {
    let [left, right] = extent(scheme, scheme.far.as_ref().unwrap_or(&Update::default()));
    let Some(cut) = narrowest(scheme, scheme.near.keys().map(|[i, _]| *i), 0) else {
        return ((-left.max(2) - 1..=right.max(2) + 1).collect(), vec![0]);
    };
    let around = surroundings(scheme, cut);
    let [read_by_cut, _] = extent(scheme, scheme.update([cut, 0]));
    let clear = cut - read_by_cut - right - 1;
    let interior = (clear - 2 * SURROUNDINGS..=clear).rfind(|&i| !scheme.is_near([i, 0]));
    let first = interior.map_or(*around.start() - 1, |i| i - left);
    ((first..=(around.end() + 1).max(cut + 2)).collect(), interior.into_iter().chain([cut]).collect())
}

/// A cell at each end, and an interior cell between them.
fn between_ends(scheme: &Scheme) -> (Vec<i32>, Vec<i32>) {
    let [(inflow, inflow_cells), (outflow, outflow_cells)] = End::BOTH.map(|end| {
        let cell = narrowest(scheme, scheme.near_end(end).map(|(i, _)| i), end.cell(0)).unwrap_or(end.cell(0));
        let around = surroundings(scheme, cell);
        (cell, scheme.closure(end).max(end.depth(*around.start()).max(end.depth(*around.end())) + 1))
    });
    let [left, right] = extent(scheme, scheme.far.as_ref().unwrap_or(&Update::default()));
    // The interior cell has a neighbour on each side, where the numbering breaks off.
    let interior = inflow_cells + left.max(1);
    let cells = (interior + 1 + right.max(1) + outflow_cells) as usize;
    let labels = (0..cells).map(|k| Domain::label_on_mesh(k, cells, interior as usize + 1));
    (labels.collect(), vec![inflow, interior, outflow])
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
    let sides = labels.iter().map(|&i| (i, -1)).chain(labels.last().map(|&i| (i, 1)));
    let is_implicit = |i: i32| {
        let mut taps = scheme.update([i, 0]).equations.iter().flat_map(|equation| &equation.terms);
        scheme.domain.holds(i) && taps.any(|(tap, _)| tap.source.is_new())
    };
    let kind = |lowering: &mut Lowering, (i, side): (i32, i32)| {
        match lowering.flux_is_implicit([scheme.domain.label(i), 0], side) {
            Some(true) if is_implicit(i) || is_implicit(i + side) => EdgeKind::ImplicitFlux,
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
