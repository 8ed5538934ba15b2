//! The stable region in the CFL number and the diffusion number: its inequalities, and its picture.

use super::document::{Document, Inline, Line, prose, text};
use super::json::Json;
use super::phrase::{listed, math, values};
use super::plot::{Axis, Colour, Drawing, Ink, IntervalColumns, PlotPoint, shapes_between};
use crate::algebra::{Formula, Fraction, Names, Symbol, budgeted};
use crate::exact::von_neumann::{CFL_NUMBER, DIFFUSION_NUMBER};
use crate::scheme::Regime;
use crate::verify::audit::{NumberRegion, SchemeAudit};
use crate::verify::survey::NumberColumn;

/// A longer inequality says less than the picture does.
const LONGEST_INEQUALITY: usize = 60;
/// The axis of the diffusion number ends at the first of these that shows all that has an end.
const TOPS: [f64; 6] = [0.6, 0.8, 1.0, 1.5, 2.0, 4.0];

/// Capitals, if the file has a parameter of such a name.
fn letters(audit: &SchemeAudit) -> [&'static str; 2] {
    if audit.values.iter().any(|(name, _)| name == "c" || name == "d") { ["C", "D"] } else { ["c", "d"] }
}

/// With the negative terms on the left, as in `c² ≤ 2d`.
fn inequality(polynomial: &Fraction, letters: [&str; 2]) -> Option<Formula> {
    let (mut smaller, mut larger) = (Fraction::zero(), Fraction::zero());
    for (j, row) in (0..).zip(polynomial.coefficients(CFL_NUMBER)?) {
        for (k, coefficient) in (0..).zip(row.coefficients(DIFFUSION_NUMBER)?) {
            let term = &coefficient * Fraction::symbol(Symbol(0)).pow(j)? * Fraction::symbol(Symbol(1)).pow(k)?;
            if coefficient.signum()?.is_lt() { smaller -= term } else { larger += term }
        }
    }
    let names = Names::new(letters.map(String::from).into());
    Some(smaller.formula(&names).join([" ≤ ", " \\le ", " <= "], &larger.formula(&names)))
}

fn inequalities(region: &NumberRegion, letters: [&str; 2]) -> Option<Vec<Formula>> {
    let all = region.inequalities.as_ref()?.iter();
    budgeted(|| all.map(|polynomial| inequality(polynomial, letters)).collect()).ok()?
}

/// `the CFL number c = 2Δt/h and the diffusion number d = Δt/(10h²)`, with the equation's own numbers.
fn definitions(region: &NumberRegion, [c, d]: [&str; 2]) -> Line {
    let defined = |letter: &str, factor: &Fraction, plain: &str, latex: &str| {
        let value = Formula::number(factor).times(plain, latex, plain);
        math(Formula::name(letter).join([" = "; 3], &value))
    };
    text![
        "the CFL number ",
        defined(c, &region.plane.speed, "Δt/h", "\\Delta t/h"),
        " and the diffusion number ",
        defined(d, &region.plane.diffusivity, "Δt/h²", "\\Delta t/h^2")
    ]
}

/// `None` unless the equation has both advection and diffusion.
pub(super) fn sentence(audit: &SchemeAudit) -> Option<Line> {
    let (region, letters) = (audit.number_region.as_ref()?, letters(audit));
    let is_short = |all: &Vec<Formula>| all.iter().all(|one| one.plain.chars().count() <= LONGEST_INEQUALITY);
    let numbers = definitions(region, letters);
    Some(match inequalities(region, letters).filter(is_short) {
        Some(all) if all.is_empty() => {
            text!["On a fixed mesh no wave of the interior scheme grows, whatever ", numbers, " are."]
        }
        Some(all) => text![
            "On a fixed mesh no wave of the interior scheme grows where ",
            listed(all.into_iter().map(math)),
            ", with ",
            numbers,
            ". Outside that region some wave does."
        ],
        None => text![
            "On a fixed mesh, growth depends on both ",
            numbers,
            ". ",
            Inline::code("stencilproof audit --picture region.svg"),
            " draws the stable region."
        ],
    })
}

pub(super) fn json(audit: &SchemeAudit) -> Json {
    let found = audit.number_region.as_ref().and_then(|region| inequalities(region, ["c", "d"]));
    found.map_or(Json::Null, |all| all.into_iter().map(|one| Json::from(one.source)).collect())
}

/// The points that the file's time step takes on ever finer meshes.
fn path_of_refinement(audit: &SchemeAudit, region: &NumberRegion, [right, top]: [f64; 2]) -> Option<Vec<PlotPoint>> {
    let step = audit.fixed.lambda.float()? * audit.fixed.equation.time_unit().float()?;
    let (c, d) = (step * region.plane.speed.float()?, step * region.plane.diffusivity.float()?);
    match audit.fixed.equation.regime() {
        Regime::Parabolic => (d <= top).then(|| vec![(0.0, d), (right, d)]),
        _ => (c <= right).then(|| vec![(c, 0.0), (c, top)]),
    }
}

pub(crate) fn svg(audit: &SchemeAudit, region: &NumberRegion, columns: &[NumberColumn]) -> String {
    let right = columns.last().map_or(1.0, |column| column.cfl);
    let ends = || columns.iter().flat_map(|column| &column.stable).flatten();
    let highest = if ends().all(|end| end.is_finite()) { ends().copied().fold(0.0, f64::max) } else { 1.8 };
    let top = TOPS.into_iter().find(|top| *top >= 1.1 * highest).unwrap_or((1.1 * highest).ceil());
    let shapes = |of: fn(&NumberColumn) -> &Vec<[f64; 2]>| {
        let shown = |column| of(column).iter().filter(|[low, _]| *low < top).map(|[low, high]| [*low, high.min(top)]);
        let columns: IntervalColumns = columns.iter().map(|column| (column.cfl, shown(column).collect())).collect();
        shapes_between(&columns)
    };
    let [c, d] = letters(audit);
    let axes = (Axis::between(0.0, right), Axis::between(0.0, top));
    let names = (format!("CFL number {c}"), format!("diffusion number {d}"));
    let mut drawing =
        Drawing::new("The stable region on a fixed mesh", (&names.0, axes.0), (&names.1, axes.1)).without_grid();
    let is_all_stable = columns.iter().all(|column| column.stable == [[0.0, f64::INFINITY]]);
    let whole = (!is_all_stable).then(|| Drawing::rectangle([0.0, right], [0.0, top]));
    drawing.add("some wave grows", &[Ink::Fill(Colour::PALE_RED)], whole);
    drawing.add("undecided", &[Ink::Fill(Colour::PALE_GREY)], shapes(|column| &column.undecided));
    drawing.add("no wave grows", &[Ink::Fill(Colour::PALE_BLUE)], shapes(|column| &column.stable));
    let path = path_of_refinement(audit, region, [right, top]);
    let way = if audit.fixed.equation.regime() == Regime::Parabolic { "leftwards" } else { "upwards" };
    drawing.add(&format!("this λ; finer meshes lie {way}"), &[Ink::Dashes(Colour::BLACK, 1.5)], path);
    drawing.svg()
}

pub(super) fn add_figure(document: &mut Document, audit: &SchemeAudit, columns: &[NumberColumn]) {
    let Some(region) = audit.number_region.as_ref().filter(|_| !columns.is_empty()) else { return };
    let at = if audit.far_values.is_empty() { Line::default() } else { text![", at ", values(&audit.far_values)] };
    let caption = text![
        "Where no wave of the interior scheme grows on a fixed mesh, in ",
        definitions(region, letters(audit)),
        at,
        prose(format!(
            ". That was decided exactly at {} CFL numbers; in between, the border is drawn straight. Stability on fine \
             meshes asks for less, since it allows growth by a factor $1 + O(Δt)$ in a step.",
            columns.len()
        ))
    ];
    let title = "The stable region in the CFL number and the diffusion number";
    document.figure("numbers", title, svg(audit, region, columns)).caption(caption);
}
