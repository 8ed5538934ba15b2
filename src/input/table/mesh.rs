//! Which column gives the mesh, by names and numbers alone.

use super::column::{self, CLOSELY, LOOSELY, TableColumn, exponents, follows};
use super::names::{self, ColumnKind};
use super::widths::ROUGHLY;
use super::{Choices, MeshMeasure, TableError, cell, rates};
use crate::support::Arrange;
use libm::pow;

/// A column that gives the mesh.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct MeshSource {
    pub index: usize,
    pub measure: MeshMeasure,
    /// Whether its numbers decided, and not its name or the user.
    pub is_guess: bool,
}

/// The column that the user chose; or a width, a count, a time step or the unknowns, in this order.
pub(super) fn source(
    columns: &[TableColumn],
    has_header: bool,
    choices: &Choices,
) -> Result<Option<MeshSource>, TableError> {
    if let Some((measure, wanted)) = &choices.mesh {
        return Ok(Some(MeshSource { index: column::find(columns, wanted)?, measure: *measure, is_guess: false }));
    }
    if !has_header {
        return Ok(unnamed(columns).filter(|_| choices.ratio.is_none()));
    }
    let named = |kind: ColumnKind, measure: MeshMeasure| {
        // A study in time may list its one mesh on every row.
        let is_it = |column: &TableColumn| column.kind == kind && (column.varies() || column.cells.len() == 1);
        let index = columns.iter().position(|column| is_it(column) && !is_level(column, columns))?;
        Some(MeshSource { index, measure, is_guess: false })
    };
    let by_numbers = || {
        let is_it =
            |column: &TableColumn| column.kind == ColumnKind::Resolution && column.varies() && !column.is_counter();
        guessed(columns, columns.iter().position(|column| is_it(column) && column.has_numbers())?)
    };
    Ok(named(ColumnKind::Mesh(MeshMeasure::Width), MeshMeasure::Width)
        .or_else(|| {
            named(ColumnKind::Mesh(MeshMeasure::Count), MeshMeasure::Count).map(|count| along_side(columns, count))
        })
        .or_else(by_numbers)
        .or_else(|| named(ColumnKind::TimeStep, MeshMeasure::Width))
        .or_else(|| named(ColumnKind::Unknowns, MeshMeasure::Count)))
}

/// Whether a column that is named as a count numbers the levels. It does not if another count is a power of it.
pub(super) fn is_level(column: &TableColumn, columns: &[TableColumn]) -> bool {
    if column.kind != ColumnKind::Mesh(MeshMeasure::Count) || !column.is_counter() {
        return false;
    }
    let mut others =
        columns.iter().filter(|other| other.kind.tells_mesh() && other.varies() && !other.is_counter()).peekable();
    let is_power = |other: &TableColumn| {
        [-1.0, 1.0, 2.0, 3.0].iter().any(|&power| follows(&other.values, &column.values, power, CLOSELY))
    };
    if others.peek().is_some() { !others.any(is_power) } else { column.cells.len() > 2 || !column.is_full() }
}

/// The column that numbers the levels, if there is one.
pub(super) fn levels(columns: &[TableColumn], has_header: bool) -> Option<usize> {
    let numbers_levels = |(index, column): (usize, &TableColumn)| match column.kind {
        ColumnKind::Level => column.varies() && column.values.iter().all(|level| level.fract() == 0.0),
        ColumnKind::Resolution => column.is_counter(),
        _ => is_level(column, columns) || (!has_header && index == 0 && column.is_counter()),
    };
    columns.iter().enumerate().position(numbers_levels)
}

/// Of `cells` and `n`, the one that is the square root or the cube root of the other.
fn along_side(columns: &[TableColumn], count: MeshSource) -> MeshSource {
    let total = &columns[count.index];
    let is_root = |side: &TableColumn| {
        side.kind == total.kind
            && !is_level(side, columns)
            && [2.0, 3.0].iter().any(|&power| follows(&total.values, &side.values, power, LOOSELY))
    };
    let side = columns.iter().position(is_root).filter(|_| total.cells.len() > 1 && !names::is_side(&total.name));
    MeshSource { index: side.unwrap_or(count.index), ..count }
}

/// Without a header the mesh comes first, after any labels or levels.
fn unnamed(columns: &[TableColumn]) -> Option<MeshSource> {
    let first = columns.iter().position(TableColumn::has_numbers)?;
    let is_after_levels = columns[first].is_counter();
    let index = first + usize::from(is_after_levels);
    let source = guessed(columns, index)?;
    let texts = |index: usize| columns.get(index).map_or(Vec::new(), |column| column.texts().collect());
    let has_own_rates = rates::look_like_rates(&texts(index + 1), &texts(index));
    let has_labels = columns[..first].iter().any(TableColumn::varies);
    let grows = columns[index].values.windows(2).all(|pair| pair[0] < pair[1]);
    // In any of these places, fractions may as well be errors.
    let is_doubtful = match source.measure {
        MeshMeasure::Width => is_after_levels || has_own_rates || has_labels,
        MeshMeasure::Count => is_after_levels && !grows,
    };
    (!is_doubtful).then_some(source)
}

/// Whole numbers are `n`, and others are `h`.
fn guessed(columns: &[TableColumn], index: usize) -> Option<MeshSource> {
    let sizes = columns.get(index)?.sizes(MeshMeasure::Count);
    let has_fractions = sizes.as_ref().is_ok_and(|sizes| sizes.iter().any(|size| size.fract() != 0.0));
    let measure = if has_fractions { MeshMeasure::Width } else { MeshMeasure::Count };
    (!matches!(sizes, Err(TableError::NotAMesh { .. }))).then_some(MeshSource { index, measure, is_guess: true })
}

/// The sizes in a mesh column, no two of them the same.
pub(super) fn sizes(column: &TableColumn, measure: MeshMeasure) -> Result<Vec<f64>, TableError> {
    let sizes = column.sizes(measure)?;
    if let Some(row) = sizes.iter().position(|&n| measure == MeshMeasure::Count && n < 1.0) {
        return Err(TableError::CountBelowOne { line: column.cells[row].0, column: column.name.clone() });
    }
    distinct(column, &sizes)?;
    Ok(sizes)
}

pub(super) fn distinct(column: &TableColumn, sizes: &[f64]) -> Result<(), TableError> {
    let mut rows: Vec<_> = (0..sizes.len()).collect();
    rows.arrange_by(|&a, &b| sizes[a].total_cmp(&sizes[b]));
    let same = rows.windows(2).find(|pair| sizes[pair[0]] == sizes[pair[1]]);
    same.map_or(Ok(()), |pair| Err(TableError::SameMesh(column.cells[pair[0]].0, column.cells[pair[1]].0)))
}

/// Refuses a mesh column if another of its kind is not refined with it. An `h` may be the error of a depth.
pub(super) fn check_rivals(columns: &[TableColumn], source: MeshSource, sizes: &[f64]) -> Result<(), TableError> {
    let chosen = &columns[source.index];
    let is_rival = |other: &&TableColumn| {
        let Ok(others) = other.sizes(source.measure) else {
            return false;
        };
        match source.measure {
            MeshMeasure::Width => names::key(&chosen.name) == "h" && !follows(&others, sizes, 1.0, ROUGHLY),
            MeshMeasure::Count => {
                !is_level(other, columns) && exponents(&others, sizes).iter().any(|power| *power < 0.0)
            }
        }
    };
    let rival = columns.iter().filter(|other| other.kind == chosen.kind && other.varies()).find(is_rival);
    let rival = rival.filter(|_| matches!(chosen.kind, ColumnKind::Mesh(_)));
    rival.map_or(Ok(()), |rival| Err(TableError::RivalMeshes(chosen.name.clone(), rival.name.clone())))
}

/// Whether a count is that of one side of the mesh.
pub(super) fn is_side(column: &TableColumn) -> bool {
    names::is_side(&column.name) || column.texts().any(|text| cell::side(text).is_some())
}

/// The dimensions above 1 in which these could be the counts of whole meshes.
pub(super) fn likely_dimensions(column: &TableColumn, counts: &[f64]) -> Vec<u8> {
    let mut counts = counts.to_vec();
    counts.arrange_by(f64::total_cmp);
    let [.., coarse, fine] = counts[..] else {
        return Vec::new();
    };
    let is_near_whole = |number: f64| (number - number.round()).abs() < 1e-6;
    // Such counts are c k^d, with whole numbers k.
    let are_powers = |dimension: &u8| {
        let d = f64::from(*dimension);
        counts.iter().all(|n| is_near_whole(pow(n / counts[0], 1.0 / d) * counts[0]))
    };
    let regular: Vec<_> = [2, 3].into_iter().filter(are_powers).collect();
    let is_irregular = names::is_total(&column.name) && !is_near_whole(12.0 * fine / coarse);
    match regular.is_empty() {
        _ if is_side(column) => Vec::new(),
        true if is_irregular || fine > 3.5 * coarse => vec![2, 3],
        _ => regular,
    }
}
