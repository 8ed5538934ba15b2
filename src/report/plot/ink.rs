//! How points are drawn: as a line, as marks, or as a filled shape.

use std::fmt::Write;

const DASHES: [&str; 6] = ["none", "11 7", "4 6", "9 6 0.5 6", "0.5 5", "18 8"];

/// A place in the file, in pixels from the top left corner.
pub(super) type Pixel = (f64, f64);

/// As SVG writes it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Colour(pub &'static str);

/// The strong colours are Okabe and Ito's, which stay apart for colour-blind readers.
impl Colour {
    pub const BLUE: Colour = Colour("#0072b2");
    pub const RED: Colour = Colour("#d55e00");
    pub const GREEN: Colour = Colour("#009e73");
    pub const PURPLE: Colour = Colour("#cc79a7");
    pub const YELLOW: Colour = Colour("#e69f00");
    pub const SKY: Colour = Colour("#56b4e9");
    pub const BLACK: Colour = Colour("#222");
    pub const GREY: Colour = Colour("#777");
    pub const PALE_BLUE: Colour = Colour("#c6e0f2");
    pub const PALE_RED: Colour = Colour("#fbe6da");
    pub const PALE_YELLOW: Colour = Colour("#fde29b");
    pub const PALE_GREY: Colour = Colour("#e2e2e2");
    pub const WHITE: Colour = Colour("#fff");

    /// For the curves of one plot, in turn.
    pub const OF_CURVES: [Colour; 7] =
        [Self::BLUE, Self::RED, Self::GREEN, Self::PURPLE, Self::YELLOW, Self::SKY, Self::BLACK];
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Mark {
    /// Of this width in pixels.
    Dot(f64),
    Ring,
    Square,
    Diamond,
    Triangle,
    Cross,
}

impl Mark {
    /// The path from its centre on, the width of its outline, and whether it is filled.
    fn shape(self) -> (&'static str, f64, bool) {
        match self {
            Mark::Dot(width) => ("h0", width, false),
            Mark::Ring => ("m-7 0a7 7 0 0 0 14 0a7 7 0 0 0 -14 0", 2.0, false),
            Mark::Square => ("m-3 -3h6v6h-6z", 1.0, true),
            Mark::Diamond => ("m-4 0l4 -4l4 4l-4 4z", 1.0, true),
            Mark::Triangle => ("m-4 3h8l-4 -7z", 1.0, true),
            Mark::Cross => ("m-4 -4l8 8m0 -8l-8 8", 2.0, false),
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Ink {
    /// A line of this width in pixels.
    Line(Colour, f64),
    Dashes(Colour, f64),
    /// The curve with this index in its plot. Their dashes differ, so that none hides another.
    Curve(Colour, usize),
    Marks(Colour, Mark),
    Fill(Colour),
}

/// Symmetric data fall on halves, where noise would decide; so this rounds just off the half.
pub(super) fn rounded(pixels: f64) -> f64 {
    (10.0 * pixels + 0.5037).floor() / 10.0
}

impl Ink {
    /// One element for all the pieces: each is a line of its own, or a shape.
    pub(super) fn element(self, pieces: &[Vec<Pixel>]) -> String {
        let mut path = String::new();
        for piece in pieces {
            for (index, &(x, y)) in piece.iter().enumerate() {
                let (before, after) = match self {
                    Ink::Marks(_, mark) => ("M", mark.shape().0),
                    _ if piece.len() == 1 => ("M", "h0"),
                    _ => (if index == 0 { "M" } else { " " }, ""),
                };
                let _ = write!(path, "{before}{} {}{after}", rounded(x), rounded(y));
            }
        }
        let stroke = |Colour(colour), width: f64| format!("stroke=\"{colour}\" stroke-width=\"{width}\"");
        let style = match self {
            Ink::Line(colour, width) => stroke(colour, width),
            Ink::Dashes(colour, width) => format!("{} stroke-dasharray=\"6 5\"", stroke(colour, width)),
            Ink::Curve(colour, index) => {
                format!("{} stroke-dasharray=\"{}\"", stroke(colour, 2.0), DASHES[index % DASHES.len()])
            }
            Ink::Fill(Colour(colour)) => format!("fill=\"{colour}\""),
            Ink::Marks(colour, mark) => match mark.shape() {
                (_, width, true) => format!("fill=\"{}\" {}", colour.0, stroke(colour, width)),
                (_, width, false) => stroke(colour, width),
            },
        };
        if path.is_empty() { path } else { format!("<path {style} d=\"{path}\"/>\n") }
    }

    /// Its sample in a legend, centred on a pixel.
    pub(super) fn key(self, (x, y): Pixel) -> String {
        let piece = match self {
            Ink::Line(_, width) if width > 3.0 => vec![(x, y - 6.0), (x, y + 6.0)],
            Ink::Line(..) | Ink::Dashes(..) | Ink::Curve(..) => vec![(x - 13.0, y), (x + 13.0, y)],
            Ink::Marks(..) => vec![(x, y)],
            Ink::Fill(_) => {
                let outline = [(-11.0, -7.0), (11.0, -7.0), (11.0, 7.0), (-11.0, 7.0), (-11.0, -7.0)];
                let pieces = [outline.map(|(across, down)| (x + across, y + down)).to_vec()];
                return self.element(&pieces) + &Ink::Line(Colour::GREY, 0.5).element(&pieces);
            }
        };
        self.element(&[piece])
    }
}
