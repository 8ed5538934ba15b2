//! Line plots, on linear or logarithmic axes.

use super::axis::Axis;
use super::drawing::{Drawing, PlotPoint, is_drawn};
use super::guides::{self, Guide};
use super::ink::{Colour, Ink, Mark};

const MARKS: [Mark; 4] = [Mark::Dot(7.0), Mark::Square, Mark::Triangle, Mark::Diamond];
const REFERENCE: Ink = Ink::Dashes(Colour::GREY, 1.3);
/// A long series is cut into this many bins, and each keeps its lowest and highest point.
const BINS: usize = 240;

/// Bars of different series stand this share of the plot's width apart.
const BAR_SPACING: f64 = 0.012;

/// How a series is drawn.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Look {
    Line,
    /// A line with a mark on each point.
    Marked,
    /// Marks alone.
    Dots,
    /// Thick lines.
    Bars,
    /// A thin dashed line, for what the others are compared with.
    Reference,
}

/// A named curve. A point that is not finite, or not positive on a logarithmic axis, leaves a gap.
#[derive(Clone, Debug)]
pub(crate) struct Series {
    name: String,
    points: Vec<PlotPoint>,
    look: Look,
    guide: Option<Guide>,
}

impl Series {
    /// A line through the points.
    pub(crate) fn line(name: impl Into<String>, points: impl IntoIterator<Item = PlotPoint>) -> Self {
        Self { name: name.into(), points: points.into_iter().collect(), look: Look::Line, guide: None }
    }

    /// A line with a mark on each point.
    pub(crate) fn marked(name: impl Into<String>, points: impl IntoIterator<Item = PlotPoint>) -> Self {
        Self { look: Look::Marked, ..Self::line(name, points) }
    }

    /// Marks with no line between them.
    pub(crate) fn dots(name: impl Into<String>, points: impl IntoIterator<Item = PlotPoint>) -> Self {
        Self { look: Look::Dots, ..Self::line(name, points) }
    }

    /// An upright bar at each `x`, between two heights.
    pub(crate) fn bars(name: impl Into<String>, bars: impl IntoIterator<Item = (f64, [f64; 2])>) -> Self {
        let points = bars.into_iter().flat_map(|(x, [low, high])| [(x, low), (x, high), (x, f64::NAN)]);
        Self { look: Look::Bars, ..Self::line(name, points) }
    }

    /// What the other curves are compared with, such as the exact value.
    pub(crate) fn reference(name: impl Into<String>, points: impl IntoIterator<Item = PlotPoint>) -> Self {
        Self { look: Look::Reference, ..Self::line(name, points) }
    }

    /// In a log-log plot, asks for a guide beside this curve. Curves with the same slope share one.
    pub(crate) fn with_guide(self, guide: Option<Guide>) -> Self {
        Self { guide, ..self }
    }

    /// As the curve with this index in its plot. Marks differ as colours do, for a reader who cannot tell those apart.
    fn inks(&self, index: usize) -> Vec<Ink> {
        let colours = Colour::OF_CURVES;
        let colour = colours[index % colours.len()];
        let line = if index < colours.len() { Ink::Line(colour, 2.0) } else { Ink::Dashes(colour, 2.0) };
        match self.look {
            Look::Line => vec![Ink::Curve(colour, index)],
            Look::Marked => vec![line, Ink::Marks(colour, MARKS[index % MARKS.len()])],
            Look::Dots => vec![Ink::Marks(colour, Mark::Dot(8.0))],
            Look::Bars => vec![Ink::Line(colour, 4.0)],
            Look::Reference => vec![REFERENCE],
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Spacing {
    Linear,
    /// Linear, and it shows 0.
    FromZero,
    Logarithmic,
    /// From 0 to π.
    Angle,
}

impl Spacing {
    fn place(self, value: f64) -> f64 {
        if self == Spacing::Logarithmic { libm::log10(value) } else { value }
    }

    fn axis(self, places: impl Iterator<Item = f64>) -> Axis {
        match self {
            Spacing::Linear => Axis::linear(places),
            Spacing::FromZero => Axis::linear(places.chain([0.0])),
            Spacing::Logarithmic => Axis::logarithmic(places),
            Spacing::Angle => Axis::angle(),
        }
    }
}

/// A plot of curves.
#[derive(Clone, Debug)]
pub(crate) struct Plot {
    /// The title, and the names of the two axes.
    texts: [String; 3],
    x: Spacing,
    y: Spacing,
    series: Vec<Series>,
}

impl Plot {
    pub(crate) fn linear(title: &str, x_label: &str, y_label: &str) -> Self {
        let texts = [title, x_label, y_label].map(String::from);
        Self { texts, x: Spacing::Linear, y: Spacing::Linear, series: Vec::new() }
    }

    /// A plot of sizes. Its vertical axis shows 0, so that a nearly constant size looks flat.
    pub(crate) fn from_zero(title: &str, x_label: &str, y_label: &str) -> Self {
        Self { y: Spacing::FromZero, ..Self::linear(title, x_label, y_label) }
    }

    /// A plot whose vertical axis is logarithmic.
    pub(crate) fn semi_log(title: &str, x_label: &str, y_label: &str) -> Self {
        Self { y: Spacing::Logarithmic, ..Self::linear(title, x_label, y_label) }
    }

    pub(crate) fn log_log(title: &str, x_label: &str, y_label: &str) -> Self {
        Self::semi_log(title, x_label, y_label).with_logarithmic_x()
    }

    /// A plot against an angle from 0 to π.
    pub(crate) fn by_angle(title: &str, x_label: &str, y_label: &str) -> Self {
        Self { x: Spacing::Angle, ..Self::linear(title, x_label, y_label) }
    }

    pub(crate) fn with_logarithmic_x(self) -> Self {
        Self { x: Spacing::Logarithmic, ..self }
    }

    pub(crate) fn with(mut self, series: Series) -> Self {
        self.series.push(series);
        self
    }

    pub(crate) fn svg(&self) -> String {
        let mut curves: Vec<Series> = self.series.iter().map(|series| self.placed(series)).collect();
        set_bars_apart(&mut curves);
        let guides = guides::place(curves.iter().map(|curve| (&curve.points[..], curve.guide.as_ref())).collect());
        let of_guides = guides.iter().flat_map(|guide| guide.ends.iter().chain([&guide.label_at]));
        let points = curves.iter().flat_map(|curve| &curve.points).chain(of_guides).filter(|point| is_drawn(point));
        let (x, y) = (self.x.axis(points.clone().map(|point| point.0)), self.y.axis(points.map(|point| point.1)));
        let [title, x_label, y_label] = &self.texts;
        let mut drawing = Drawing::new(title, (x_label, x), (y_label, y));
        for (index, curve) in curves.iter().enumerate() {
            drawing.add(&curve.name, &curve.inks(index), [curve.points.clone()]);
        }
        for guide in &guides {
            drawing.add("", &[REFERENCE], [guide.ends.to_vec()]);
            drawing.note(&guide.label, guide.label_at, guide.anchor);
        }
        drawing.svg()
    }

    /// The series in the coordinates of the axes.
    fn placed(&self, series: &Series) -> Series {
        let points: Vec<_> = series.points.iter().map(|&(x, y)| (self.x.place(x), self.y.place(y))).collect();
        let points = if series.look == Look::Bars { points } else { thinned(points) };
        Series { name: series.name.clone(), points, look: series.look, guide: series.guide.clone() }
    }
}

/// Moves the bars of each series a little aside, so that none hides another.
fn set_bars_apart(curves: &mut [Series]) {
    let mut bars: Vec<&mut Series> = curves.iter_mut().filter(|curve| curve.look == Look::Bars).collect();
    let places = || bars.iter().flat_map(|curve| &curve.points).filter(|point| is_drawn(point)).map(|point| point.0);
    let span = places().fold(f64::NEG_INFINITY, f64::max) - places().fold(f64::INFINITY, f64::min);
    let spacing = BAR_SPACING * if span > 0.0 { span } else { 1.0 };
    let middle = (bars.len() as f64 - 1.0) / 2.0;
    for (index, curve) in bars.iter_mut().enumerate() {
        curve.points.iter_mut().for_each(|point| point.0 += spacing * (index as f64 - middle));
    }
}

/// Keeps the extremes of each bin, so that a spike on one cell in a million still shows.
fn thinned(points: Vec<PlotPoint>) -> Vec<PlotPoint> {
    if points.len() <= 2 * BINS {
        return points;
    }
    let mut kept = Vec::new();
    for bin in points.chunks(points.len().div_ceil(BINS)) {
        let drawn = (0..bin.len()).filter(|&index| is_drawn(&bin[index]));
        let by_height = |a: &usize, b: &usize| bin[*a].1.total_cmp(&bin[*b].1);
        let lowest = drawn.clone().min_by(by_height).unwrap_or(0);
        let highest = drawn.max_by(by_height).unwrap_or(0);
        kept.extend([bin[lowest.min(highest)], bin[lowest.max(highest)]]);
    }
    kept
}
