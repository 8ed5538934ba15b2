//! Tables with a variable on each row and the meshes along it, turned into the usual shape.

use super::body::Body;
use super::grid::{TextGrid, TextRow};
use super::line::TextLine;
use super::names::{self, ColumnKind};
use super::{Choices, MOST_COLUMNS, cell, heads, rates};

/// The grid with a mesh on each row, if the meshes run along the lines of this one.
pub(super) fn turned(body: &Body, above: Option<&TextLine>, choices: &Choices) -> Option<TextGrid> {
    let mut lines: Vec<(usize, Vec<String>)> =
        body.lines.iter().map(|line| (line.number, line.cells.clone())).collect();
    let (first, cells) = lines.first_mut()?;
    let first = *first;
    if body.separator == ' ' && cells.len() + 1 == body.width && body.lines[0].starts_with_number() {
        cells.insert(0, String::new());
    }
    let heading = above.map_or(&[][..], |line| &line.cells);
    let (corner, named) = heading.split_at(heading.len().saturating_sub(body.width.saturating_sub(1)));
    let meshes = heads::meshes(named).filter(|_| named.len() + 1 == body.width);
    // Under meshes a first column of numbers holds labels too, unless it is itself refined, as `dt` may be.
    let corner = corner.join(" ");
    let has_labels = !names::kind(&corner).tells_mesh() && !corner.contains('=');
    if meshes.is_some() && has_labels && choices.mesh.is_none() && choices.ratio.is_none() {
        let name = corner.split(['\\', '/']).next().filter(|name| !name.is_empty()).unwrap_or("row");
        for (_, cells) in lines.iter_mut().filter(|(_, cells)| cell::is_size(&cells[0])) {
            cells[0] = format!("{} = {}", name.trim(), cells[0]);
        }
    }
    let is_labelled = |(_, cells): &(usize, Vec<String>)| {
        !cell::is_size(&cells[0])
            && cells[1..].iter().all(|text| cell::read(text) != cell::TableCell::Text || cell::is_size(text))
    };
    if body.width < 3 || lines.len() > MOST_COLUMNS || !lines.iter().all(is_labelled) {
        return None;
    }
    let names_mesh =
        |name: &String| matches!(names::kind(name), ColumnKind::Mesh(_) | ColumnKind::TimeStep | ColumnKind::Unknowns);
    let all = || (1..body.width).map(|column| (column, None)).collect();
    let has_mesh_column = heading.iter().any(names_mesh) && !heading.iter().any(|name| name.contains(['→', '>']));
    let levels = if let Some(levels) = levels_by_rates(&lines, body.width).filter(|_| !has_mesh_column) {
        levels
    } else if lines.iter().any(|(_, cells)| names_mesh(&cells[0]) && !cells[0].contains('=')) {
        all()
    } else if let Some(meshes) = meshes {
        lines.insert(0, (first, meshes));
        all()
    } else if has_mesh_column {
        return None;
    } else if lines.len() > 1
        && are_counts(&lines[0].1[1..])
        && !lines[1].1[1..].iter().all(|text| cell::is_whole(text))
    {
        "mesh".clone_into(&mut lines[0].1[0]);
        all()
    } else if choices.ratio.is_some() && heading.first().is_none_or(|name| names::is_variable(name)) {
        all()
    } else {
        return None;
    };
    Some(grid(&lines, &levels, body.width))
}

/// The column of the errors on one mesh, and that of their rate from the mesh before.
type ErrorAndRate = (usize, Option<usize>);

fn grid(lines: &[(usize, Vec<String>)], levels: &[ErrorAndRate], width: usize) -> TextGrid {
    let has_rates = levels.iter().any(|(_, rate)| rate.is_some());
    let mut header = Vec::new();
    let mut rows: Vec<_> =
        levels.iter().map(|_| TextRow { line: lines[0].0, title: None, cells: Vec::new() }).collect();
    for (_, cells) in lines {
        let label = cells[0].trim_end_matches(':');
        let mut cells = cells.clone();
        // A line of rates has none for the first mesh.
        if cells.len() + 1 == width && names::kind(label) == ColumnKind::Order {
            cells.insert(1, String::new());
        }
        let at = |column: Option<usize>| column.and_then(|column| cells.get(column)).cloned().unwrap_or_default();
        header.push(label.to_owned());
        header.extend(has_rates.then(|| format!("{label} rate")));
        for (row, &(errors, rate)) in rows.iter_mut().zip(levels) {
            row.cells.push(at(Some(errors)));
            row.cells.extend(has_rates.then(|| at(rate)));
        }
    }
    // Beside its rates each line holds errors, even if its variable is called h.
    let known_kinds = if has_rates { [ColumnKind::Error, ColumnKind::Order].repeat(lines.len()) } else { Vec::new() };
    TextGrid { header: Some(header), rows, is_transposed: true, known_kinds, ..TextGrid::default() }
}

fn are_counts(cells: &[String]) -> bool {
    let size = |text: &String| cell::side(text).or_else(|| cell::is_whole(text).then(|| cell::approximate(text)));
    cells.windows(2).all(|pair| size(&pair[0]).zip(size(&pair[1])).is_some_and(|(coarse, fine)| fine > coarse + 1.0))
}

/// The arrangement in which most lines have the rates of their own errors: each rate between its
/// two errors, after them, or at the end of the line.
fn levels_by_rates(lines: &[(usize, Vec<String>)], width: usize) -> Option<Vec<ErrorAndRate>> {
    let pairs = width.is_multiple_of(2).then_some(width / 2 - 1)?;
    let arranged =
        |finer: &dyn Fn(usize) -> ErrorAndRate| [(1, None)].into_iter().chain((1..=pairs).map(finer)).collect();
    let arrangements: [Vec<ErrorAndRate>; 3] = [
        arranged(&|k| (2 * k + 1, Some(2 * k))),
        arranged(&|k| (2 * k, Some(2 * k + 1))),
        arranged(&|k| (k + 1, Some(pairs + 1 + k))),
    ];
    arrangements.into_iter().find(|levels| {
        rates::USUAL_RATIOS.iter().any(|&ratio| {
            let checks = lines.iter().filter(|(_, cells)| cells.len() == width).flat_map(|(_, cells)| {
                levels.windows(2).filter_map(move |pair| {
                    rates::is_order_of(&cells[pair[1].1?], [&cells[pair[0].0], &cells[pair[1].0]], ratio)
                })
            });
            let (agree, differ): (Vec<bool>, Vec<bool>) = checks.partition(|agrees| *agrees);
            agree.len() > 2 * differ.len()
        })
    })
}
