use super::*;
use crate::support::SortedSet;

fn power_law(name: &str, factor: f64, order: i32) -> Series {
    let points = [0.1_f64, 0.05, 0.025, 0.0125].map(|h| (h, factor * h.powi(order)));
    Series::marked(name, points).with_guide(Some(Guide::of_slope(order.into())))
}

fn second_order(noise: f64) -> String {
    Plot::log_log("<a> & b", "</svg>", "error").with(power_law("</text>\u{1}", 1.0 + noise, 2)).svg()
}

/// The labels of the ticks and the names of the axes, which stand on lines of their own.
fn labels(svg: &str) -> Vec<&str> {
    svg.lines().filter(|line| !line.is_empty() && !line.starts_with('<')).collect()
}

#[test]
fn text_is_escaped() {
    let svg = second_order(0.0);
    assert!(svg.contains("&lt;a&gt; &amp; b") && svg.contains("&lt;/text&gt;") && svg.contains("slope 2"));
    assert!(!svg.contains('\u{1}') && svg.matches("</svg>").count() == 1);
}

#[test]
fn noise_in_the_last_digits_changes_nothing() {
    assert_eq!(second_order(0.0), second_order(1e-12));
}

#[test]
fn any_data_gives_a_picture() {
    let values = [0.0, -1.0, 1.0, 1.0 + 1e-15, 5e-324, 1e-299, 1e300, f64::MAX, f64::MIN, f64::NAN, f64::INFINITY];
    for plot in [Plot::linear("", "", ""), Plot::log_log("", "", "")] {
        assert!(plot.svg().ends_with("</svg>\n"));
        for (a, b) in values.iter().flat_map(|&a| values.map(|b| (a, b))) {
            let series = Series::marked("s", [(a, b), (b, a)]);
            let guided = [2.0, a].map(|slope| series.clone().with_guide(Some(Guide::of_slope(slope))));
            let svg = guided.into_iter().fold(plot.clone(), Plot::with).svg();
            assert!(svg.ends_with("</svg>\n") && !svg.contains("NaN") && svg.len() < 30_000, "{a} {b}");
        }
    }
}

#[test]
fn a_long_series_is_thinned_and_keeps_its_spike() {
    let points = (0..100_000).map(|i| (f64::from(i), if i == 54_321 { 0.7 } else { 0.0 }));
    let svg = Plot::linear("", "", "").with(Series::line("error", points)).svg();
    assert!(svg.len() < 15_000);
    assert!(labels(&svg).contains(&"0.6"), "the axis reaches the spike");
}

#[test]
fn ticks_are_round() {
    let has = |plot: Plot, points: [PlotPoint; 2], wanted: &[&str]| {
        let svg = plot.with(Series::line("", points)).svg();
        assert!(wanted.iter().all(|label| labels(&svg).contains(label)), "{:?}", labels(&svg));
    };
    has(Plot::by_angle("", "", ""), [(0.1, -2.3e-5), (3.0, 2.3e-5)], &["π/4", "π", "−2×10⁻⁵", "10⁻⁵", "0"]);
    has(Plot::log_log("", "", ""), [(0.003, 1e-9), (0.06, 1e-3)], &["0.005", "0.01", "0.02", "10⁻⁶"]);
    has(Plot::log_log("", "", ""), [(0.0111, 1.0), (0.0139, 1.0)], &["0.012", "0.013"]);
}

#[test]
fn each_slope_has_one_guide_beside_a_curve_with_that_slope() {
    let line = |slope: f64, intercept: f64| [-3.0, -2.0, -1.0].map(|x| (x, intercept + slope * x));
    let (first, second) = (Guide::of_slope(1.0), Guide::of_slope(2.0));
    let curves = [(line(1.0, 1.0), &first), (line(2.0, 0.0), &second), (line(2.0, -0.1), &second)];
    let placed = guides::place(curves.iter().map(|(points, guide)| (&points[..], Some(*guide))).collect());
    assert_eq!(placed.len(), 2);
    for (guide, (slope, intercept)) in placed.iter().zip([(1.0, 1.0), (2.0, -0.05)]) {
        let [left, right] = guide.ends.map(|(x, y)| y - slope * x - intercept);
        assert!((left - right).abs() < 1e-12 && (0.2..0.7).contains(&left.abs()), "{left} {right}");
    }
    assert_eq!(
        [1.93, 1.46, 0.1].map(|order| Guide::near(order).map(|guide| guide.slope)),
        [Some(2.0), Some(1.5), None]
    );
}

#[test]
fn dots_have_no_line_and_bars_stand_apart() {
    let plot = Plot::linear("", "", "");
    let dots = plot.clone().with(Series::dots("cut", [(0.0, 0.0), (1.0, 1.0)])).svg();
    assert_eq!((dots.matches("h0").count(), dots.matches("stroke-width=\"2\"").count()), (3, 0));
    let bars = || Series::bars("", [(0.0, [0.0, 1.0]), (1.0, [0.0, 1.0])]);
    let svg = plot.with(bars()).with(bars()).svg();
    let drawn = svg.lines().filter(|line| line.contains("stroke-width=\"4\""));
    let places: SortedSet<_> =
        drawn.flat_map(|line| line.split(['M', '"']).filter(|part| part.contains('.'))).collect();
    assert_eq!(places.len(), 4);
}
