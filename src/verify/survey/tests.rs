use super::*;
use crate::language::Origin;
use crate::scheme::{End, Source};
use crate::verify::file::File;

const UPWIND_ON_A_CUT_CELL: &str = "dx[0] = alpha*h\nF[i+1/2] = u*S[i]\n";

fn file(text: &str) -> File {
    File::new(Origin::Memory, text.to_owned()).unwrap()
}

fn sketch_of(file: &File) -> MeshSketch {
    mesh::sketch(&file.variant(), &file.variant().at_values().unwrap()).unwrap()
}

/// Each by the cell on its right.
fn implicit_edges(sketch: &MeshSketch) -> Vec<i32> {
    let edges = sketch.labels.iter().zip(&sketch.edges);
    edges.filter(|(_, kind)| **kind == EdgeKind::ImplicitFlux).map(|(label, _)| label.i).collect()
}

/// The cut cell's own weight is `1 − λ/α`, and must not fall below −1.
#[test]
fn upwind_on_a_cut_cell_is_stable_up_to_twice_its_width() {
    for (alpha, range) in region::ranges(&file(UPWIND_ON_A_CUT_CELL).variant(), 5) {
        let (range, limit) = (range.unwrap(), (2.0 * alpha).min(1.0));
        assert!(range.windows.len() == 1 && (range.end() / limit - 1.0).abs() < 0.011, "{alpha}: {range:?}");
    }
}

#[test]
fn the_region_has_a_gap_where_the_file_excludes_alpha() {
    let ranges = region::ranges(&file(&format!("{UPWIND_ON_A_CUT_CELL}assume alpha < 3/4")).variant(), 2);
    assert_eq!(ranges.iter().map(|(_, range)| range.is_some()).collect::<Vec<_>>(), [true, true, false]);
}

/// The limit `min(2α, 1)` moves up to `α = 1/2`, and no further.
#[test]
fn the_region_is_searched_more_closely_where_its_border_moves() {
    let ranges = region::refined_ranges(&file(UPWIND_ON_A_CUT_CELL).variant(), 3);
    assert_eq!(
        Vec::from_iter(ranges.iter().map(|(alpha, _)| *alpha)),
        [1e-4, 1.0 / 6.0, 1.0 / 3.0, 0.5, 2.0 / 3.0, 1.0]
    );
}

/// The trapezoidal flux of May and Laakmann reads new values two cells upstream, and yet only two edges are implicit.
#[test]
fn the_implicit_edges_of_muscl_trap_are_those_of_the_cut_cell() {
    let sketch = sketch_of(&File::built_in("muscl_trap").unwrap());
    assert_eq!(implicit_edges(&sketch), [0, 1]);
    assert!(!sketch.edges.contains(&EdgeKind::Plain));
    assert_eq!(sketch.updated.last().map(|&cell| sketch.labels[cell].i), Some(0));
}

#[test]
fn edges_are_marked_with_a_period_a_stage_and_no_flux() {
    let periodic = format!("{UPWIND_ON_A_CUT_CELL}F[1/2] = u*Snew[0]\nset period = 3");
    let marked = implicit_edges(&sketch_of(&file(&periodic)));
    assert!(marked.contains(&1) && marked.iter().all(|label| label.rem_euclid(3) == 1), "{marked:?}");
    let staged = sketch_of(&file("implicit Y[i] = S[i] - lambda*(Y[i] - Y[i-1])/2\nF[i+1/2] = u*Y[i]"));
    assert!(staged.edges.iter().all(|&kind| kind == EdgeKind::ImplicitFlux));
    let direct = sketch_of(&file("Snew[i] = S[i] - lambda*(Snew[i] - Snew[i-1])"));
    assert!(direct.edges.iter().all(|&kind| kind == EdgeKind::Plain));
}

#[test]
fn a_mesh_with_ends_shows_both() {
    let sketch = sketch_of(&File::built_in("lax_wendroff_ends").unwrap());
    assert_eq!((sketch.labels.first(), sketch.labels.last()), (Some(&End::Left.cell(0)), Some(&End::Right.cell(0))));
    assert_eq!(sketch.updated.len(), 3);
}

#[test]
fn a_stencil_holds_what_its_limiters_read() {
    let file = file("F[i+1/2] = u*(S[i] + minmod(S[i] - S[i-1], S[i+1] - S[i])/2)");
    let scheme = file.variant().at_values().unwrap();
    let taps = taps_read(&scheme, &scheme.update([0, 0]).equations[0]);
    assert_eq!(
        taps.iter().map(|tap| (tap.source, tap.offset[0])).collect::<Vec<_>>(),
        [-2, -1, 0, 1].map(|k| (Source::OLD, k))
    );
}

#[test]
fn waves_are_drawn_at_round_cfl_numbers() {
    let below = |lambda| round_values_below(lambda).iter().map(float).collect::<Vec<_>>();
    assert_eq!([below(0.93), below(1.0), below(0.3)], [[0.2, 0.5], [0.2, 0.5], [0.1, 0.2]]);
}
