use super::*;
use crate::support::SortedSet;

fn second_order(noise: f64) -> String {
    let points = [0.1, 0.05, 0.025, 0.0125].map(|h| (h, h * h * (1.0 + noise)));
    Plot::log_log("<a> & b", "h", "error").with(Series::marked("</text>\u{1}", points)).slopes(&[1.0, 2.0]).svg()
}

#[test]
fn text_is_escaped() {
    let svg = second_order(0.0);
    assert!(svg.contains("&lt;a&gt; &amp; b") && svg.contains("&lt;/text&gt;") && svg.contains("slope 2"));
    assert!(!svg.contains('\u{1}'));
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
            let svg = plot.clone().with(Series::marked("s", [(a, b), (b, a)])).slopes(&[2.0, a]).svg();
            assert!(svg.ends_with("</svg>\n") && !svg.contains("NaN") && svg.len() < 30_000, "{a} {b}");
        }
    }
}

#[test]
fn a_long_series_is_thinned_and_keeps_its_spike() {
    let points = (0..100_000).map(|i| (f64::from(i), if i == 54_321 { 0.7 } else { 0.0 }));
    let svg = Plot::linear("", "", "").with(Series::line("error", points)).svg();
    assert!(svg.len() < 15_000);
    assert!(svg.contains("\n0.6\n"), "the axis reaches the spike");
}

#[test]
fn a_heat_map_joins_equal_tiles() {
    let legend = [(Shade::Blue, "stable"), (Shade::Red, "grows")];
    let map =
        HeatMap { title: "", x_label: "λ", y_label: "α", x: &[0.5, 0.9, 1.0], y: &[1e-4, 1.0], legend: &legend };
    let svg = map.svg(|i, j| if (i, j) == (2, 0) { Shade::Red } else { Shade::Blue });
    // One of each is in the legend.
    assert_eq!((svg.matches("#9ECAE1").count(), svg.matches("#B10026").count()), (3, 2));
    assert!(svg.contains("0.0001") && svg.contains("grows"));
}

#[test]
fn a_reference_slope_is_one_straight_line() {
    let svg = second_order(0.0);
    let dashed: Vec<&str> = svg.lines().filter(|line| line.contains("stroke-dasharray")).collect();
    assert_eq!(dashed.len(), 2);
    assert!(dashed.iter().all(|line| line.matches(',').count() == 2), "each has two points: {dashed:?}");
}

#[test]
fn dots_have_no_line_and_bars_stand_apart() {
    let plot = Plot::linear("", "", "");
    let dots = plot.clone().with(Series::dots("cut", [(0.0, 0.0), (1.0, 1.0)])).svg();
    assert_eq!((dots.matches("<circle").count(), dots.matches("stroke=\"#0072B2").count()), (3, 0));
    let bars = || Series::bars("", [(0.0, [0.0, 1.0]), (1.0, [0.0, 1.0])]);
    let svg = plot.with(bars()).with(bars()).svg();
    let drawn = svg.lines().filter(|line| line.contains("stroke-width=\"4\""));
    let places: SortedSet<_> = drawn.map(|line| line.split("points=").nth(1)).collect();
    assert_eq!(places.len(), 4);
}
