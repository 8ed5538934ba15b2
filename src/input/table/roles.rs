//! Tells the columns of a grid apart: the mesh, the errors, and what is neither.

use super::cell::{self, Cell};
use super::column::{Column, columns, exponents, quoted};
use super::grid::Grid;
use super::names::{self, Kind};
use super::{Choices, Errors, Measure, Mesh, Remark, Table, TableError};

pub(super) fn interpret(grid: &Grid, choices: &Choices) -> Result<Table, TableError> {
    let shown =
        |mark: &char| grid.rows.iter().flat_map(|(_, cells)| cells).any(|text| cell::decimal_mark(text) == Some(*mark));
    let marks: Vec<_> = ['.', ','].into_iter().filter(shown).collect();
    let mut columns = columns(grid, &marks);
    let mut remarks = Vec::new();
    if !grid.skipped.is_empty() {
        remarks.push(Remark::SkippedLines(grid.skipped.clone()));
    }
    let (measure, index) = match &choices.mesh {
        Some((measure, wanted)) => (*measure, find(&columns, wanted)?),
        None if grid.header.is_some() => named_mesh(&columns)?,
        None => {
            let (measure, index) = unnamed_mesh(&columns)?;
            remarks.push(Remark::NoHeader(measure));
            (measure, index)
        }
    };
    let mut meshes = meshes(&columns[index], measure, choices.dimension)?;
    for (_, column) in columns.iter_mut().enumerate().filter(|(other, _)| *other != index) {
        column.kind = refined_kind(column, measure, &meshes, grid.header.is_none() && grid.width > 2);
    }
    columns[index].kind = Kind::Mesh(measure);
    if measure == Measure::Width {
        remarks.extend(add_counts(&mut meshes, &columns, &columns[index].name, choices)?);
    }
    let errors = if choices.errors.is_empty() {
        found_errors(&columns, &meshes, &mut remarks)?
    } else {
        let mut chosen = choices.errors.iter().map(|wanted| find(&columns, wanted)).collect::<Result<Vec<_>, _>>()?;
        chosen.sort_unstable();
        chosen.dedup();
        chosen.into_iter().map(|index| columns[index].errors()).collect::<Result<_, _>>()?
    };
    Ok(Table { meshes, columns: errors, remarks })
}

fn listed(columns: &[Column]) -> String {
    let names: Vec<_> = columns.iter().map(|column| format!("`{}`", column.name)).collect();
    names.join(", ")
}

/// The column with this name, or with nearly this name, or with this number.
fn find(columns: &[Column], wanted: &str) -> Result<usize, TableError> {
    (columns.iter().position(|column| column.name == quoted(wanted)))
        .or_else(|| columns.iter().position(|column| names::key(&column.name) == names::key(wanted)))
        .or_else(|| wanted.parse::<usize>().ok()?.checked_sub(1).filter(|&index| index < columns.len()))
        .ok_or_else(|| TableError::NoSuchColumn { wanted: wanted.to_owned(), columns: listed(columns) })
}

fn named_mesh(columns: &[Column]) -> Result<(Measure, usize), TableError> {
    let preferred = [
        (Measure::Width, Kind::Mesh(Measure::Width)),
        (Measure::Count, Kind::Mesh(Measure::Count)),
        (Measure::Width, Kind::TimeStep),
    ];
    let named = || {
        preferred.iter().flat_map(|&(measure, kind)| {
            (0..columns.len()).filter(move |&index| columns[index].kind == kind).map(move |index| (measure, index))
        })
    };
    // A study in time may list its one mesh on every row.
    let varies = |&(_, index): &(Measure, usize)| columns[index].cells.windows(2).any(|pair| pair[0].1 != pair[1].1);
    named().find(varies).or_else(|| named().next()).ok_or_else(|| TableError::NoMesh(listed(columns)))
}

/// Whole numbers are `n`, unless they count up by one as levels do; others are `h`.
fn unnamed_mesh(columns: &[Column]) -> Result<(Measure, usize), TableError> {
    let index = columns.iter().position(Column::has_numbers).ok_or(TableError::NoTable)?;
    let mut sizes = columns[index].sizes(Measure::Count).map_err(|error| match error {
        TableError::NotAMesh { .. } => TableError::UnnamedMesh,
        other => other,
    })?;
    sizes.sort_by(f64::total_cmp);
    if sizes.iter().any(|size| size.fract() != 0.0) {
        Ok((Measure::Width, index))
    } else if sizes.len() > 1 && sizes.windows(2).all(|pair| pair[1] - pair[0] == 1.0) {
        Err(TableError::UnnamedMesh)
    } else {
        Ok((Measure::Count, index))
    }
}

fn meshes(column: &Column, measure: Measure, dimension: Option<u8>) -> Result<Vec<Mesh>, TableError> {
    let mesh = |(&(line, _), size): (&(usize, &str), f64)| match (measure, dimension) {
        (Measure::Width, _) => Mesh { line, n: None, h: size },
        (Measure::Count, None) => Mesh { line, n: Some(size), h: 1.0 / size },
        (Measure::Count, Some(dimension)) => {
            Mesh { line, n: Some(size), h: libm::pow(size, -1.0 / f64::from(dimension)) }
        }
    };
    let meshes: Vec<_> = column.cells.iter().zip(column.sizes(measure)?).map(mesh).collect();
    if let Some(mesh) = meshes.iter().find(|mesh| mesh.n.is_some_and(|n| n < 1.0)) {
        return Err(TableError::CountBelowOne { line: mesh.line, column: column.name.clone() });
    }
    let mut sorted = meshes.clone();
    sorted.sort_by(|a, b| a.h.total_cmp(&b.h));
    match sorted.windows(2).find(|pair| pair[0].h == pair[1].h) {
        Some(pair) => Err(TableError::SameMesh(pair[0].line, pair[1].line)),
        None => Ok(meshes),
    }
}

/// Corrects a name by the numbers. Beside `n`, a column `h` may be the error of a water depth,
/// and one of several `unnamed` columns may be the other of `n` and `h`.
fn refined_kind(column: &Column, measure: Measure, meshes: &[Mesh], unnamed: bool) -> Kind {
    let follows = |measure, powers: &[f64], within: f64| {
        let found = column.sizes(measure).map(|sizes| exponents(&sizes, meshes));
        found.is_ok_and(|found| powers.iter().any(|power| found.iter().all(|q| (q - power).abs() <= within)))
    };
    let is_reciprocal = || {
        let near = |(size, mesh): (&f64, &Mesh)| {
            (size * if measure == Measure::Count { 1.0 / mesh.h } else { mesh.h } - 1.0).abs() < 1e-3
        };
        column.sizes(Measure::Width).is_ok_and(|sizes| sizes.iter().zip(meshes).all(near))
    };
    match (column.kind, measure) {
        (Kind::Mesh(Measure::Width), Measure::Count) if !follows(Measure::Width, &[1.0, 0.5, 1.0 / 3.0, 0.0], 0.25) => {
            Kind::Unknown
        }
        (Kind::Unknown, _) if unnamed && is_reciprocal() => Kind::Other,
        // Pairs give one order fewer than there are rows, so this is the like of `flow rate error`.
        (Kind::Order, _) if column.is_full() && names::ends_in_error(&column.name) => Kind::Error,
        (Kind::Order, _) if column.is_full() => Kind::Other,
        (kind, _) => kind,
    }
}

/// Adds `n` to meshes that are given by `h`, if the table has it, and holds the two against each other.
fn add_counts(
    meshes: &mut [Mesh],
    columns: &[Column],
    h: &str,
    choices: &Choices,
) -> Result<Option<Remark>, TableError> {
    let counts = columns.iter().find(|column| column.kind == Kind::Mesh(Measure::Count));
    let Some((n, Ok(sizes))) = counts.map(|column| (column.name.clone(), column.sizes(Measure::Count))) else {
        return Ok(None);
    };
    meshes.iter_mut().zip(&sizes).for_each(|(mesh, size)| mesh.n = Some(*size));
    // `n` counts the cells along a side, or all cells in 2d or 3d, or is constant in a study in time.
    let found = exponents(&sizes, meshes);
    let follows = |within: f64| {
        [0.0, 1.0, 2.0, 3.0].iter().any(|power: &f64| found.iter().all(|q| (q + power).abs() <= within * power))
    };
    if choices.mesh.is_some() || follows(0.02) {
        Ok(None)
    } else if follows(0.3) {
        Ok(Some(Remark::RoundedWidths { n }))
    } else {
        Err(TableError::TwoMeshes { n, h: h.to_owned() })
    }
}

fn found_errors(columns: &[Column], meshes: &[Mesh], remarks: &mut Vec<Remark>) -> Result<Vec<Errors>, TableError> {
    let mut errors: Vec<Errors> = Vec::new();
    let mut skipped = Vec::new();
    for column in columns {
        let is_empty = column.cells.iter().all(|(_, text)| cell::read(text) == Cell::Empty);
        match column.kind {
            Kind::Mesh(_) | Kind::Order => {}
            Kind::Unknown if is_empty && column.name.starts_with("column ") => {}
            Kind::Unknown if errors.iter().any(|errors| column.holds_orders_of(errors, meshes)) => {}
            // An empty column may be all NaN, so it is refused and not skipped.
            Kind::Unknown if column.has_numbers() || is_empty => errors.push(column.errors()?),
            Kind::Error => errors.push(column.errors()?),
            Kind::Unknown | Kind::Other | Kind::TimeStep => skipped.push(column.name.clone()),
        }
    }
    if errors.is_empty() {
        return Err(TableError::NoErrors(listed(columns)));
    }
    if !skipped.is_empty() {
        remarks.push(Remark::SkippedColumns(skipped));
    }
    Ok(errors)
}
