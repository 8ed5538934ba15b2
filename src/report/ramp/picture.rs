//! Pictures of the cells round the peak.

use super::names;
use crate::ramp::{CellState, Snapshot};
use crate::report::number;
use crate::report::plot::{Axis, Colour, Drawing, Ink, PlotPoint};
use crate::scheme::ramp::CellKind;

/// The window in cells, and a cell's side in pixels.
const WINDOW: [i32; 2] = [32, 22];
const SIDE: u32 = 17;

const SOLID: Colour = Colour("#8c8c8c");
/// In the order of [`CellKind::ALL`].
const KINDS: [&str; 4] = ["#d55e00", "#f5c26b", "#56b4e9", "#f4f4f4"];
const RISING: [&str; 8] = ["#fbfbe6", "#e2f2bd", "#b7e2b4", "#7ccbb8", "#45b0c2", "#2589ba", "#245ca4", "#1c2f80"];
const DIVERGING: [&str; 9] =
    ["#1f5fa6", "#4a94c4", "#94c4de", "#d3e5f0", "#fafafa", "#fcdcc8", "#f3a683", "#d6614d", "#ad1a2c"];

type DrawnCell = (CellState, Vec<[f64; 2]>);

pub(super) struct RampPicture {
    pub name: &'static str,
    pub title: &'static str,
    /// A sentence without its end.
    pub caption: &'static str,
    pub svg: String,
}

/// The least number with one significant digit that is no smaller.
fn rounded_up(value: f64) -> f64 {
    let power = libm::exp10(libm::log10(value).floor());
    if value.is_normal() { (value / power).ceil() * power } else { 0.0 }
}

/// The mesh, the solution and the error.
pub(super) fn all(snapshot: &Snapshot) -> [RampPicture; 3] {
    let window = Viewport::round_peak(snapshot);
    let kinds: Vec<_> = (CellKind::ALL.into_iter().zip(KINDS))
        .filter(|&(kind, _)| window.cells.iter().any(|(state, _)| state.kind == kind))
        .collect();
    let legend: Vec<_> = kinds.iter().map(|&(kind, colour)| (colour, names::kind(kind).to_owned())).collect();
    let class = |state: &CellState| kinds.iter().position(|&(kind, _)| kind == state.kind).unwrap_or(0);
    let largest = window.cells.iter().map(|(state, _)| state.error.abs()).fold(0.0, f64::max);
    // The borders of the bands are then odd multiples of a round number.
    let largest = DIVERGING.len() as f64 * rounded_up(largest / DIVERGING.len() as f64);

    let titles = ["The kind of each cell", "The solution", "The solution minus the exact average"];
    [
        RampPicture {
            name: "mesh",
            title: titles[0],
            caption: "The mesh near the ramp",
            svg: window.svg(titles[0], &legend, class),
        },
        RampPicture {
            name: "solution",
            title: titles[1],
            caption: "The computed cell averages at the end of the run",
            svg: window.shaded(titles[1], &RISING, [1.0, 2.0], |state| state.value),
        },
        RampPicture {
            name: "error",
            title: titles[2],
            caption: "The error of each cell at the end of the run",
            svg: window.shaded(titles[2], &DIVERGING, [-largest, largest], |state| state.error),
        },
    ]
}

struct Viewport<'a> {
    /// The lowest, leftmost cell.
    origin: [i32; 2],
    cells: Vec<&'a DrawnCell>,
    n: usize,
}

impl<'a> Viewport<'a> {
    fn round_peak(snapshot: &'a Snapshot) -> Self {
        let states = snapshot.cells.iter().map(|(state, _)| state);
        let peak = states.max_by(|a, b| a.value.total_cmp(&b.value)).map_or([0, 0], |state| state.cell);
        let origin = [0, 1].map(|axis| (peak[axis] - WINDOW[axis] / 2).min(snapshot.n as i32 - WINDOW[axis]).max(0));
        let inside =
            |(state, _): &&DrawnCell| (0..2).all(|axis| (0..WINDOW[axis]).contains(&(state.cell[axis] - origin[axis])));
        Self { origin, cells: snapshot.cells.iter().filter(inside).collect(), n: snapshot.n }
    }

    /// Equal bands from `low` to `high`.
    fn shaded(
        &self,
        title: &str,
        colours: &[&'static str],
        [low, high]: [f64; 2],
        value: impl Fn(&CellState) -> f64,
    ) -> String {
        let band = (high - low) / colours.len() as f64;
        let border = |k: usize| number::significant(low + k as f64 * band, 4).replace('-', "−");
        let entry = |(k, &colour)| (colour, format!("{} to {}", border(k), border(k + 1)));
        let legend: Vec<_> = colours.iter().enumerate().map(entry).collect();
        self.svg(title, &legend, |state| (((value(state) - low) / band) as usize).min(colours.len() - 1))
    }

    /// From cells to the coordinates of the square.
    fn point(&self, [x, y]: [f64; 2]) -> PlotPoint {
        (x / self.n as f64, y / self.n as f64)
    }

    /// `class` gives a cell's entry in the legend.
    fn svg(&self, title: &str, legend: &[(&'static str, String)], class: impl Fn(&CellState) -> usize) -> String {
        let line = |axis: usize, k: i32| f64::from(self.origin[axis] + k) / self.n as f64;
        let [x, y] = [0, 1].map(|axis| [line(axis, 0), line(axis, WINDOW[axis])]);
        let mut drawing = Drawing::new(title, ("x", Axis::between(x[0], x[1])), ("y", Axis::between(y[0], y[1])))
            .sized(WINDOW.map(|cells| cells as u32 * SIDE))
            .without_grid();
        let has_wall = self.cells.iter().any(|(state, _)| state.kind == CellKind::Cut);
        drawing.add(if has_wall { "solid" } else { "" }, &[Ink::Fill(SOLID)], [Drawing::rectangle(x, y)]);
        for (index, (colour, name)) in legend.iter().enumerate() {
            let cells: Vec<_> = self.cells.iter().copied().filter(|(state, _)| class(state) == index).collect();
            drawing.add("", &[Ink::Fill(Colour(colour))], self.outlines(&cells));
            drawing.explain(name, &[Ink::Fill(Colour(colour))]);
        }
        let columns = (0..=WINDOW[0]).map(|i| y.map(|end| (line(0, i), end)).to_vec());
        let rows = (0..=WINDOW[1]).map(|j| x.map(|end| (end, line(1, j))).to_vec());
        drawing.add("", &[Ink::Line(SOLID, 0.5)], columns.chain(rows));
        drawing.svg()
    }

    /// Full cells side by side share a rectangle, which keeps the file small.
    fn outlines(&self, cells: &[&DrawnCell]) -> Vec<Vec<PlotPoint>> {
        let joined = |(left, _): &&DrawnCell, (right, _): &&DrawnCell| {
            right.cell == [left.cell[0] + 1, left.cell[1]] && left.kind != CellKind::Cut && right.kind != CellKind::Cut
        };
        let outline = |strip: &[&DrawnCell]| {
            let (state, corners) = strip[0];
            if state.kind == CellKind::Cut {
                return corners.iter().map(|&corner| self.point(corner)).collect();
            }
            let [i, j] = state.cell.map(f64::from);
            let ((left, low), (right, high)) = (self.point([i, j]), self.point([i + strip.len() as f64, j + 1.0]));
            Drawing::rectangle([left, right], [low, high])
        };
        cells.chunk_by(joined).map(outline).collect()
    }
}
