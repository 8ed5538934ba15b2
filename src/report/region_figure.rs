//! The spectrum of a file's rates inside the stability regions of the common explicit methods.

use super::document::{Document, prose};
use super::number::exact;
use super::plot::{Axis, Colour, Drawing, Ink, Mark, PlotPoint};
use crate::support::SortedSet;
use crate::verify::audit::CflLimit;
use crate::verify::survey::MethodRegion;
use num_complex::Complex64 as c64;

/// The part of the plane that is shown. It holds the regions of all methods with up to four stages.
const REAL: [f64; 2] = [-4.0, 1.0];
const IMAGINARY: f64 = 3.2;
const PIXELS_IN_A_UNIT: f64 = 50.0;
/// A smaller excess of the gain over 1 is not told from round-off.
const LEAST_GROWTH: f64 = 1e-6;

fn is_shown(z: &c64) -> bool {
    (REAL[0]..=REAL[1]).contains(&z.re) && z.im.abs() <= IMAGINARY
}

/// In order and rounded to a pixel, so that the file has each mark once.
fn marks<'a>(values: impl Iterator<Item = &'a c64>) -> Vec<PlotPoint> {
    let pixel = |part: f64| (part * PIXELS_IN_A_UNIT + 0.5037).floor() as i32;
    let places: SortedSet<[i32; 2]> = values.filter(|z| is_shown(z)).map(|z| [z.re, z.im].map(pixel)).collect();
    places.into_iter().map(|[x, y]| (f64::from(x) / PIXELS_IN_A_UNIT, f64::from(y) / PIXELS_IN_A_UNIT)).collect()
}

fn panel(region: &MethodRegion) -> Drawing {
    let remark = match region.limit {
        Some(CflLimit::At(_)) => ", its limit",
        Some(CflLimit::Unstable) => ", unstable",
        _ => "",
    };
    let title = format!("{} at λ = {}{remark}", region.name, exact(region.lambda));
    let axes = (Axis::in_steps(REAL[0], REAL[1], 1.0), Axis::in_steps(-IMAGINARY, IMAGINARY, 1.0));
    let size = [REAL[1] - REAL[0], 2.0 * IMAGINARY].map(|length| (length * PIXELS_IN_A_UNIT).round() as u32);
    let mut drawing = Drawing::new(&title, ("Re z", axes.0), ("Im z", axes.1)).sized(size);

    let point = |z: &c64| if is_shown(z) { (z.re, z.im) } else { (f64::NAN, f64::NAN) };
    let border: Vec<PlotPoint> = region.border().iter().map(point).collect();
    drawing.add("stability region", &[Ink::Fill(Colour::PALE_BLUE)], [border.clone()]);
    drawing.add("", &[Ink::Line(Colour::GREY, 1.0)], [border, vec![(0.0, -IMAGINARY), (0.0, IMAGINARY)]]);
    let curves = region.interior.iter().map(|curve| curve.iter().map(point).collect());
    drawing.add("symbol of Δt R in the interior", &[Ink::Line(Colour::BLACK, 1.0)], curves);
    let with_growth =
        |grows: bool| marks(region.eigenvalues.iter().filter(|z| (region.gain(**z) > 1.0 + LEAST_GROWTH) == grows));
    drawing.add("eigenvalue of Δt R", &[Ink::Marks(Colour::BLUE, Mark::Dot(4.5))], [with_growth(false)]);
    drawing.add("eigenvalue outside the region", &[Ink::Marks(Colour::RED, Mark::Diamond)], [with_growth(true)]);
    let hidden = region.eigenvalues.iter().filter(|z| !is_shown(z)).count();
    if hidden > 0 {
        drawing.explain(&format!("{hidden} more off the scale"), &[Ink::Marks(Colour::RED, Mark::Diamond)]);
    }
    drawing
}

pub(crate) fn svg(regions: &[MethodRegion]) -> String {
    Drawing::grid(&Vec::from_iter(regions.iter().map(panel)), 2)
}

pub(super) fn add(document: &mut Document, regions: &[MethodRegion]) {
    let caption = "The rates are $dS/dt = R S$, and a method is stable only if the eigenvalues $z$ of $Δt R$ lie in its \
        stability region. Each picture is drawn at the method's CFL limit, if it has one. The eigenvalues are those on \
        a mesh of moderate size; between two ends they alone do not decide stability.";
    document.figure("regions", "The spectrum in the stability regions", svg(regions)).caption(prose(caption));
}
