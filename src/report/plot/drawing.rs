//! A picture: a title, two axes, what is drawn between them, and a legend below.
//!
//! `plotters` draws the frame. It rounds to whole pixels, which bends lines and dashes, so the content is added as paths.

use super::axis::{Axis, LARGEST};
use super::ink::{Colour, Ink, Pixel, rounded};
use crate::report::document::harmless;
use plotters::prelude::*;

/// The room round the axes, in pixels. On the left the labels of the ticks add to it.
const LEFT: u32 = 48;
const RIGHT: u32 = 28;
const TOP: u32 = 44;
const BOTTOM: u32 = 52;
const LEAST_MARGIN: u32 = 12;
const LEGEND_ROW: u32 = 22;
/// The room for a sample in the legend, and after a name.
const KEY_WIDTH: u32 = 34;
const KEY_GAP: u32 = 18;
/// Longer texts are cut to this number of characters.
const LONGEST_TEXT: usize = 84;

/// In the coordinates of the axes.
pub(crate) type PlotPoint = (f64, f64);

/// The part of a text that lies at its place.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Anchor {
    Start,
    Middle,
    End,
}

#[derive(Clone, Debug)]
pub(crate) struct Drawing {
    /// The title, and the names of the two axes.
    texts: [String; 3],
    axes: [Axis; 2],
    /// The lengths of the axes, in pixels.
    size: [u32; 2],
    has_grid: bool,
    layers: Vec<(Ink, Vec<Vec<PlotPoint>>)>,
    notes: Vec<(String, PlotPoint, Anchor)>,
    legend: Vec<(String, Vec<Ink>)>,
}

fn shortened(text: &str) -> String {
    let text = harmless(text);
    if text.chars().count() <= LONGEST_TEXT {
        text
    } else {
        text.chars().take(LONGEST_TEXT - 1).chain(['…']).collect()
    }
}

/// With no font at hand, this is a generous guess.
fn text_width(text: &str, size: u32) -> u32 {
    text.chars().map(|letter| if letter.is_uppercase() { 70 } else { 50 }).sum::<u32>() * size / 100
}

/// The middle of its height is at the pixel.
fn text_element(text: &str, (x, y): Pixel, attributes: &str) -> String {
    let text = text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;");
    format!("<text x=\"{}\" y=\"{}\"{attributes}>{text}</text>\n", rounded(x), rounded(y + 4.5))
}

pub(super) fn is_drawn((x, y): &PlotPoint) -> bool {
    x.abs() <= LARGEST && y.abs() <= LARGEST
}

impl Drawing {
    /// Each axis comes with its name.
    pub fn new(title: &str, (x_name, x): (&str, Axis), (y_name, y): (&str, Axis)) -> Self {
        Self {
            texts: [title, x_name, y_name].map(shortened),
            axes: [x, y],
            size: [620, 320],
            has_grid: true,
            layers: Vec::new(),
            notes: Vec::new(),
            legend: Vec::new(),
        }
    }

    /// With axes of these lengths in pixels.
    pub fn sized(self, size: [u32; 2]) -> Self {
        Self { size, ..self }
    }

    pub fn without_grid(self) -> Self {
        Self { has_grid: false, ..self }
    }

    /// Draws the pieces with each ink, over what is there. A point that is not finite leaves a gap.
    /// The legend gets the name, unless that is empty or there is no piece.
    pub fn add(&mut self, name: &str, inks: &[Ink], pieces: impl IntoIterator<Item = Vec<PlotPoint>>) {
        let pieces: Vec<Vec<PlotPoint>> = pieces.into_iter().filter(|piece| !piece.is_empty()).collect();
        if pieces.is_empty() {
            return;
        }
        let unbroken = pieces.iter().flat_map(|piece| piece.split(|point| !is_drawn(point)));
        let unbroken: Vec<Vec<PlotPoint>> = unbroken.map(<[PlotPoint]>::to_vec).collect();
        self.layers.extend(inks.iter().map(|&ink| (ink, unbroken.clone())));
        self.explain(name, inks);
    }

    /// Adds a name to the legend.
    pub fn explain(&mut self, name: &str, inks: &[Ink]) {
        if !name.is_empty() {
            self.legend.push((shortened(name), inks.to_vec()));
        }
    }

    /// Writes a short text between the axes.
    pub fn note(&mut self, text: &str, at: PlotPoint, anchor: Anchor) {
        self.notes.push((shortened(text), at, anchor));
    }

    /// The outline of an upright rectangle.
    pub fn rectangle([left, right]: [f64; 2], [low, high]: [f64; 2]) -> Vec<PlotPoint> {
        vec![(left, low), (right, low), (right, high), (left, high)]
    }

    fn left(&self) -> u32 {
        LEFT + self.axes[1].labels().map(|label| text_width(label, 13)).max().unwrap_or(0)
    }

    /// The widths of the legend's columns, if it has so many.
    fn legend_columns(&self, count: usize) -> Vec<u32> {
        let widest =
            |column| self.legend.iter().skip(column).step_by(count).map(|(name, _)| text_width(name, 13)).max();
        (0..count).map(|column| KEY_WIDTH + widest(column).unwrap_or(0) + KEY_GAP).collect()
    }

    /// Where each entry of the legend starts, and its row. It has as few rows as fit, all about equally full.
    fn legend_places(&self, width: u32) -> Vec<(u32, u32)> {
        let entries = self.legend.len();
        let mut tables = (1..=entries).map(|rows| self.legend_columns(entries.div_ceil(rows)));
        let Some(columns) = tables.find(|columns| LEAST_MARGIN + columns.iter().sum::<u32>() <= width) else {
            return Vec::new();
        };
        let start = self.left().min(width - columns.iter().sum::<u32>());
        let place = |entry: usize| {
            (start + columns[..entry % columns.len()].iter().sum::<u32>(), (entry / columns.len()) as u32)
        };
        (0..entries).map(place).collect()
    }

    /// The width and the height of the whole picture.
    fn extent(&self) -> [u32; 2] {
        let longest_text = (text_width(&self.texts[0], 16) + LEAST_MARGIN).max(self.legend_columns(1)[0]);
        let width = (self.left() + self.size[0] + RIGHT).max(LEAST_MARGIN + longest_text);
        let legend = self.legend_places(width).last().map_or(0, |(_, row)| LEGEND_ROW * (row + 1));
        [width, TOP + self.size[1] + BOTTOM + legend + 8]
    }

    /// Several pictures as one, row by row.
    pub fn grid(panels: &[Drawing], columns: u32) -> String {
        let [across, down] = [0, 1].map(|axis| panels.iter().map(|panel| panel.extent()[axis]).max().unwrap_or(0));
        let (width, height) = (across * columns, down * (panels.len() as u32).div_ceil(columns));
        let mut svg = format!(
            "<svg width=\"{width}\" height=\"{height}\" viewBox=\"0 0 {width} {height}\" \
             xmlns=\"http://www.w3.org/2000/svg\">\n<rect width=\"{width}\" height=\"{height}\" fill=\"#FFFFFF\"/>\n"
        );
        for (k, panel) in (0..).zip(panels) {
            let corner = format!("<svg x=\"{}\" y=\"{}\" ", across * (k % columns), down * (k / columns));
            svg += &panel.svg().replacen("<svg ", &corner, 1);
        }
        svg + "</svg>\n"
    }

    pub fn svg(&self) -> String {
        let (title, [width, height]) = (&self.texts[0], self.extent());
        let places = self.legend_places(width);
        let legend_top = TOP + self.size[1] + BOTTOM;

        let mut frame = String::new();
        let drawn = self.draw_frame(&mut frame, (width, height));
        debug_assert!(drawn.is_ok(), "drawing into a string does no input or output");
        let [(left, bottom), (right, top)] = drawn.unwrap_or_default();
        let [x_axis, y_axis] = &self.axes;
        let pixel =
            |&(x, y): &PlotPoint| (left + x_axis.share(x) * (right - left), bottom + y_axis.share(y) * (top - bottom));

        let mut shapes = String::new();
        for (ink, pieces) in &self.layers {
            shapes += &ink.element(&pieces.iter().map(|piece| piece.iter().map(pixel).collect()).collect::<Vec<_>>());
        }
        let title_start = self.left().min(width - text_width(title, 16) - LEAST_MARGIN);
        let mut texts = text_element(title, (title_start.into(), 22.0), " font-size=\"16\"");
        for (text, at, anchor) in &self.notes {
            let anchor = match anchor {
                Anchor::Start => "",
                Anchor::Middle => " text-anchor=\"middle\"",
                Anchor::End => " text-anchor=\"end\"",
            };
            texts += &text_element(text, pixel(at), anchor);
        }
        for ((name, inks), (x, row)) in self.legend.iter().zip(places) {
            let (x, y) = (f64::from(x), f64::from(legend_top + LEGEND_ROW * row + 12));
            shapes.extend(inks.iter().map(|ink| ink.key((x + 14.0, y))));
            texts += &text_element(name, (x + f64::from(KEY_WIDTH), y), "");
        }
        let content = format!(
            "<g fill=\"none\" stroke-linecap=\"round\" stroke-linejoin=\"round\">\n{shapes}</g>\n\
             <g font-size=\"13\" fill=\"{}\">\n{texts}</g>\n</svg>",
            Colour::BLACK.0
        );
        // Attributes that only repeat a default are a third of the frame.
        let defaults = [" opacity=\"1\"", " stroke-width=\"1\"", " font-family=\"sans-serif\"", " fill=\"#000000\""];
        let frame = defaults.into_iter().fold(frame, |frame, default| frame.replace(default, ""));
        frame.replacen("<svg ", "<svg font-family=\"Helvetica, Arial, sans-serif\" ", 1).replace("</svg>", &content)
    }

    /// The ground and the axes. Returns the pixels of the lower left corner and of the upper right one.
    fn draw_frame(
        &self,
        svg: &mut String,
        (width, height): (u32, u32),
    ) -> Result<[Pixel; 2], DrawingAreaErrorKind<std::io::Error>> {
        let root = SVGBackend::with_string(svg, (width, height)).into_drawing_area();
        root.fill(&WHITE)?;
        let ([x, y], [_, x_name, y_name]) = (&self.axes, &self.texts);
        let mut chart = ChartBuilder::on(&root)
            .margin_left(10)
            .margin_top(TOP)
            .margin_right(width - self.left() - self.size[0])
            .margin_bottom(height - TOP - self.size[1] - BOTTOM + 6)
            .y_label_area_size(self.left() - 10)
            .x_label_area_size(BOTTOM - 6)
            .build_cartesian_2d(x.clone(), y.clone())?;
        // `plotters` divides a font's size by this.
        let font = |pixels: f64| ("sans-serif", 1.24 * pixels).into_font().color(&BLACK);
        let mut axes = chart.configure_mesh();
        if !self.has_grid {
            axes.disable_mesh();
        }
        axes.x_labels(40).y_labels(40).max_light_lines(0).bold_line_style(RGBColor(232, 232, 232));
        axes.label_style(font(13.0)).axis_desc_style(font(14.0)).x_desc(x_name).y_desc(y_name).draw()?;
        root.present()?;
        Ok([(x.low, y.low), (x.high, y.high)]
            .map(|corner| chart.backend_coord(&corner))
            .map(|(x, y)| (x.into(), y.into())))
    }
}
