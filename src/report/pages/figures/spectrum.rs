//! The eigenvalues of the step beside the unit circle, and the shape of a growing mode.

use super::{at, left_out};
use crate::numeric::{FiniteSpectrum, GrowingMode, Mode, SpectrumVerdict};
use crate::report::document::{Document, Line, prose, text};
use crate::report::number::{fixed, significant};
use crate::report::plot::{Axis, Colour, Drawing, Ink, Mark, PlotPoint};
use crate::scheme::{Regime, Scheme, Stepping};
use crate::support::SortedSet;
use crate::verify::survey::Survey;
use num_complex::Complex64 as c64;
use std::f64::consts::TAU;

/// An eigenvalue is off the scale if it is so many times as large as the unit circle and the interior scheme's curve.
const OFF_SCALE: f64 = 3.0;
/// That curve sets the scale only up to this size.
const LARGEST_CURVE: f64 = 1e4;
/// The length of the axes in pixels.
const SIDE: u32 = 400;

fn modulus(z: c64) -> f64 {
    libm::hypot(z.re, z.im)
}

/// With three digits of its excess over 1.
fn factor(z: c64) -> String {
    let zeros = -libm::log10(modulus(z) - 1.0).floor();
    significant(modulus(z), (3.0 + zeros).clamp(4.0, 9.0) as usize)
}

fn complex(z: c64) -> String {
    let digits = factor(z).split_once('.').map_or(0, |(_, decimals)| decimals.len());
    let part = |value: f64| if modulus(z) < 1e7 { fixed(value, digits) } else { significant(value, 4) };
    match z.im.abs() < 1e-6 * modulus(z) {
        true => part(z.re).replace('-', "−"),
        false => format!("{} ± {}i", part(z.re), part(z.im.abs())).replace('-', "−"),
    }
}

/// In order and rounded to half a pixel, so that the file has each mark once, whatever the order of the calculation.
fn marks(values: impl Iterator<Item = c64>, reach: f64) -> Vec<PlotPoint> {
    let step = reach / f64::from(SIDE);
    let places: SortedSet<[i64; 2]> =
        values.map(|z| [z.re, z.im].map(|part| (part / step + 0.5037).floor() as i64)).collect();
    places.into_iter().map(|[x, y]| (x as f64 * step, y as f64 * step)).collect()
}

fn verdict(survey: &Survey) -> Option<SpectrumVerdict> {
    Some(survey.audit.measurement.as_ref().ok()?.growth.as_ref().ok()?.verdict)
}

/// How the picture of one kind of scheme differs from that of the other.
struct SpectrumWords {
    title: &'static str,
    variable: &'static str,
    /// The border of the stable region.
    border: &'static str,
    curve: &'static str,
    /// Where an eigenvalue lies that grows.
    beyond: &'static str,
    subject: &'static str,
}

fn words(scheme: &Scheme) -> SpectrumWords {
    match scheme.stepping {
        Stepping::Discrete => SpectrumWords {
            title: "Eigenvalues z of one time step",
            variable: "z",
            border: "unit circle",
            curve: "amplification factor",
            beyond: "outside the unit circle",
            subject: "one time step",
        },
        Stepping::Continuous => SpectrumWords {
            title: "Eigenvalues s of the rate, in units of u/h",
            variable: "s",
            border: "imaginary axis",
            curve: "symbol",
            beyond: "in the right half-plane",
            subject: "the rate",
        },
    }
}

/// `z = 1.02 ± 0.30i`.
fn eigenvalue(scheme: &Scheme, z: c64) -> String {
    let part = |value: f64| significant(value, 3).replace('-', "−");
    match scheme.stepping {
        Stepping::Discrete => format!("z = {}", complex(z)),
        Stepping::Continuous if z.im.abs() < 1e-6 * modulus(z) => format!("s = {}", part(z.re)),
        Stepping::Continuous => format!("s = {} ± {}i", part(z.re), part(z.im.abs())),
    }
}

fn eigenvalue_picture(survey: &Survey, found: &FiniteSpectrum) -> String {
    let scheme = &survey.audit.fixed;
    let SpectrumWords { title, variable, border, curve, beyond, .. } = words(scheme);
    let of_curves = found.interior.iter().flatten().map(|&g| modulus(g)).filter(|&size| size < LARGEST_CURVE);
    let of_curves = of_curves.fold(1.0, f64::max);
    let is_on_scale = |z: &c64| modulus(*z) <= OFF_SCALE * of_curves;
    let values = |grows: bool| {
        found.eigenvalues.iter().filter(move |eigenvalue| eigenvalue.grows == grows).map(|eigenvalue| eigenvalue.z)
    };
    let largest = values(true).filter(is_on_scale).map(modulus).fold(of_curves, f64::max);
    let reach = (11.0 * largest + 0.5037).ceil() / 10.0;
    let axis = || Axis::between(-reach, reach);
    let mut drawing = Drawing::new(title, (&format!("Re {variable}"), axis()), (&format!("Im {variable}"), axis()))
        .sized([SIDE, SIDE]);

    let (on_border, along): (fn(f64) -> PlotPoint, Vec<f64>) = match scheme.stepping {
        Stepping::Discrete => {
            (|angle| (libm::cos(angle), libm::sin(angle)), (0..=120).map(|k| TAU * f64::from(k) / 120.0).collect())
        }
        Stepping::Continuous => (|height| (0.0, height), vec![-reach, reach]),
    };
    drawing.add(border, &[Ink::Line(Colour::BLACK, 1.0)], [along.into_iter().map(on_border).collect()]);
    let point = |g: &c64| if modulus(*g) <= reach { (g.re, g.im) } else { (f64::NAN, f64::NAN) };
    let curves = found.interior.iter().map(|curve| curve.iter().map(point).collect());
    drawing.add(&format!("{curve} of the interior scheme"), &[Ink::Line(Colour::SKY, 1.5)], curves);
    let is_shown = |z: &c64| z.re.abs().max(z.im.abs()) <= reach;
    let dot = Mark::Dot(if found.eigenvalues.len() > 200 { 4.0 } else { 6.0 });
    drawing.add("eigenvalue", &[Ink::Marks(Colour::BLUE, dot)], [marks(values(false).filter(is_shown), reach)]);
    let outside = marks(values(true).filter(is_on_scale), reach);
    drawing.add(&format!("eigenvalue {beyond}"), &[Ink::Marks(Colour::RED, Mark::Diamond)], [outside]);
    let off_scale = || values(true).filter(|z| !is_on_scale(z));
    if let Some(z) = off_scale().max_by(|a, b| modulus(*a).total_cmp(&modulus(*b))) {
        let directions = marks(off_scale().map(|z| z * (0.97 * reach / z.re.abs().max(z.im.abs()))), reach);
        let name = format!("off the scale in this direction, as far as {}", eigenvalue(scheme, z));
        drawing.add(&name, &[Ink::Marks(Colour::RED, Mark::Cross)], [directions]);
    }
    let stiff = || values(false).filter(|z| !is_shown(z));
    if let Some(z) = stiff().max_by(|a, b| modulus(*a).total_cmp(&modulus(*b))) {
        let directions = marks(stiff().map(|z| z * (0.97 * reach / z.re.abs().max(z.im.abs()))), reach);
        let name = format!("off the scale and not growing, as far as {}", eigenvalue(scheme, z));
        drawing.add(&name, &[Ink::Marks(Colour::BLUE, Mark::Cross)], [directions]);
    }
    if let Some(SpectrumVerdict::Grows { mode: Mode::Marginal { angle, .. }, .. }) = verdict(survey) {
        let places = marks([angle, -angle].into_iter().map(on_border).map(|(x, y)| c64::new(x, y)), reach);
        drawing.add("an end fails Kreiss's condition here", &[Ink::Marks(Colour::RED, Mark::Ring)], [places]);
    }
    drawing.svg()
}

fn mesh_name(scheme: &Scheme, cells: usize) -> String {
    match scheme.period() {
        _ if scheme.is_bounded() => format!("a mesh of {cells} cells between the two ends"),
        _ if scheme.is_uniform() => format!("a periodic mesh of {cells} cells"),
        Some(period) => format!("a periodic mesh of {cells} cells, whose pattern repeats after {period}"),
        None if scheme.widths.len() == 1 => format!("a periodic mesh of {cells} cells, one of which is the cut cell"),
        None => format!("a periodic mesh of {cells} cells, with the cells that have formulas of their own once"),
    }
}

fn eigenvalue_caption(survey: &Survey, found: &FiniteSpectrum) -> Line {
    let scheme = &survey.audit.fixed;
    let mut caption = text![
        format!("The eigenvalues of {} on {}", words(scheme).subject, mesh_name(scheme, found.cells)),
        at(&survey.audit.values),
        ". "
    ];
    caption.push(match &found.mode {
        Some(mode) if scheme.is_semi_discrete() => {
            prose(format!("One has the real part ${} u/h$.", significant(mode.z.re, 3)))
        }
        Some(mode) => prose(format!("The largest has the modulus ${}$.", factor(mode.z))),
        None => format!("None of those shown lies {}.", words(scheme).beyond).into(),
    });
    if 2 * marks(found.eigenvalues.iter().map(|eigenvalue| eigenvalue.z), 1.0).len() < found.eigenvalues.len() {
        caption.push(" Many coincide, and share a mark.");
    }
    if found.unreliable > 0 {
        caption.push(format!(" Round-off moves {} more too much for them to be drawn.", found.unreliable));
    }
    if let Some(n) = found.inverse_width {
        caption.push(prose(format!(" The weights are those for $h = 1/{n}$.")));
    }
    if scheme.equation.regime() != Regime::Hyperbolic {
        caption.push(prose(
            " The eigenvalues of one mesh do not decide stability. That asks for one bound on all fine meshes, up to a \
             fixed time, and allows growth by a factor $1 + O(Δt)$ in a step.",
        ));
    } else if scheme.is_bounded() {
        caption.push(
            " Between two ends the matrix can be far from normal, so the eigenvalues of a finite mesh alone do not \
             decide stability. That takes von Neumann stability of the interior scheme, and Kreiss's condition at each end.",
        );
    } else if found.mode.is_some() && survey.audit.is_stable() == Some(true) {
        caption.push(
            " This growth comes from a wave that passes the same cells again and again. \
             The scheme was found stable on the infinite line, where it passes them once.",
        );
    } else if found.mode.is_none() && survey.audit.is_stable() == Some(false) {
        caption.push(" The scheme is unstable all the same, which the eigenvalues of this one mesh do not show.");
    }
    caption
}

fn mode_picture(scheme: &Scheme, mode: &GrowingMode) -> String {
    let cells = || (mode.first..).map(f64::from).zip(&mode.values);
    let (first, count) = (f64::from(mode.first), mode.values.len() as f64);
    let title = format!("The fastest growing mode, {}", eigenvalue(scheme, mode.z));
    let axes = (Axis::whole(first - 1.0, first + count), Axis::in_steps(-1.1, 1.1, 0.5));
    let mut drawing = Drawing::new(&title, ("cell", axes.0), ("eigenvector", axes.1)).sized([620, 260]);
    let cut = cells().zip(&mode.widths).filter(|(_, width)| **width < 1.0);
    let bands = cut.map(|((x, _), _)| Drawing::rectangle([x - 0.5, x + 0.5], [-1.1, 1.1]));
    drawing.add("cut cell", &[Ink::Fill(Colour::PALE_YELLOW)], bands);
    let is_complex = mode.values.iter().flatten().any(|value| value.im.abs() > 1e-3);
    if is_complex {
        let size = |values: &[c64]| values.iter().map(|&value| modulus(value)).fold(0.0, f64::max);
        let envelope = [1.0, -1.0].map(|sign| cells().map(|(x, values)| (x, sign * size(values))).collect());
        drawing.add("± modulus", &[Ink::Dashes(Colour::GREY, 1.3)], envelope);
    }
    for (state, colour) in scheme.states().zip(Colour::OF_CURVES.into_iter().cycle()) {
        let declared = &scheme.components[state.0];
        let name = if is_complex { format!("real part of {}", declared.name) } else { declared.name.clone() };
        let points = cells().map(|(x, values)| (x + f64::from(declared.shift[0]) / 2.0, values[state.0].re));
        if declared.only_end().is_none() {
            drawing.add(&name, &[Ink::Line(colour, 1.5), Ink::Marks(colour, Mark::Dot(6.0))], [points.collect()]);
        }
    }
    drawing.svg()
}

/// The eigenvalues beside the unit circle, and the growing mode if there is one.
pub(in crate::report::pages) fn spectrum(document: &mut Document, survey: &Survey) {
    let found = match &survey.spectrum {
        Ok(found) => found,
        Err(obstacle) => return left_out(document, "picture of the eigenvalues", obstacle),
    };
    let is_semi_discrete = survey.audit.fixed.is_semi_discrete();
    let name = if is_semi_discrete {
        "The eigenvalues of the rate"
    } else {
        "The eigenvalues of one step, and the unit circle"
    };
    document.figure("eigenvalues", name, eigenvalue_picture(survey, found)).caption(eigenvalue_caption(survey, found));
    if let Some(mode) = &found.mode {
        let part = if mode.values.len() < found.cells { "a part of that mesh" } else { "that mesh" };
        let (which, growth) = match is_semi_discrete {
            true => ("that", format!(". It grows like $exp({} ut/h)$.", significant(mode.z.re, 3))),
            false => ("the largest", format!(". Each step multiplies its size by ${}$.", factor(mode.z))),
        };
        let caption = text![
            format!("The eigenvector of {which} eigenvalue on {part}, scaled so that its largest entry is 1"),
            at(&survey.audit.values),
            prose(growth)
        ];
        document.figure("mode", "The fastest growing mode", mode_picture(&survey.audit.fixed, mode)).caption(caption);
    }
}
