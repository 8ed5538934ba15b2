use crate::algebra::Fraction;
use crate::scheme::testing::{lower_text, scheme};
use crate::scheme::{Domain, End, Label, LineLayout};

const UPWIND: &str = "set domain = bounded\nF[i+1/2] = u*S[i]\nS[-1] = 0\n";

#[test]
fn the_same_index_from_two_ends_names_two_cells() {
    let lowered = scheme(&format!("{UPWIND}dx[last] = h/2\ndx[1] = h/3"));
    let widths =
        [End::Left.cell(0), End::Left.cell(1), End::Right.cell(1), End::Right.cell(0)].map(|at| lowered.width(at));
    assert_eq!(widths, [1, 3, 1, 2].map(|parts| Fraction::ratio(1, parts)));
    assert_eq!(Vec::from_iter(lowered.widths.keys().map(Label::to_string)), ["1", "last"]);
    // Both taps have the offset 0, and must not cancel.
    let across = lower_text(&format!("{UPWIND}Snew[last] = S[last-1] + S[last] - S[0]"));
    assert!(across.unwrap_err().contains("one end reads the other"));
}

#[test]
fn a_message_names_a_cell_as_the_file_does() {
    assert!(lower_text(&format!("{UPWIND}dx[last-1] = -h")).unwrap_err().contains("width of cell last-1 is not"));
}

#[test]
fn a_range_runs_from_the_left_end_to_the_right_one() {
    let halved = |range: &str| lower_text(&format!("{UPWIND}Snew[i] = S[i]/2 for i in {range}"));
    let lowered = halved("2..last-1").unwrap();
    let is_interior = |label| Some(&lowered.update(label).equations) == lowered.far.as_ref().map(|far| &far.equations);
    let cells = [End::Left.cell(1), End::Left.cell(2), End::Right.cell(1), End::Right.cell(0)];
    assert_eq!(cells.map(is_interior), [false, true, true, false]);
    assert!(halved("last-5..2").unwrap_err().contains("this range is empty"));
}

#[test]
fn a_layout_stops_at_the_end_of_its_half_line_and_repeats_with_a_period() {
    let with_cell = |domain, cell: i32| {
        let mut layout = LineLayout::uniform(domain, vec!["interior"]);
        layout.set(cell, vec!["near"]);
        layout
    };
    let right = with_cell(Domain::HalfLine(End::Right), -1);
    assert_eq!((right.on(End::Right.cell(1)), right.on(End::Left.cell(-1))), (&["near"][..], &["interior"][..]));
    assert_eq!((right.cells(3), with_cell(Domain::HalfLine(End::Left), 1).cells(3)), (-4..=0, 0..=4));
    let periodic = with_cell(Domain::Periodic(5), 1);
    assert_eq!([-4, 6, 7].map(|cell| periodic.on(cell)[0]), ["near", "near", "interior"]);
}
