//! Reads each study of a file, and sets their errors side by side in one table.

use super::column::{self, listed, quoted};
use super::grid::TextGrid;
use super::names::{self, ColumnKind};
use super::study::{self, ColumnRole, StudyColumn, TableStudy};
use super::{Choices, ErrorColumn, MOST_SERIES, ParsedTable, Remark, RowMesh, TableError, groups, mesh, widths};
use crate::support::Arrange;
use std::collections::{HashMap, HashSet};

/// A study, and what tells it from the others.
struct Part {
    /// What tells its table from the other tables of the file.
    title: String,
    grid: usize,
    labels: Vec<String>,
    study: TableStudy,
}

/// A column that is judged.
struct Chosen<'a> {
    name: String,
    part: &'a Part,
    series: &'a StudyColumn,
}

pub(super) fn table(
    grids: Vec<TextGrid>,
    mut skipped: Vec<usize>,
    choices: &Choices,
) -> Result<ParsedTable, TableError> {
    let mut remarks = Vec::new();
    let mut parts = Vec::new();
    let mut refusal = None;
    let mut room = MOST_SERIES;
    for (index, grid) in grids.iter().enumerate() {
        match studies(grid, choices, &mut room, &mut remarks) {
            Ok(studies) => {
                let title = title(grid, &grids);
                parts.extend(studies.into_iter().map(|(labels, study)| Part {
                    title: title.clone(),
                    grid: index,
                    labels,
                    study,
                }));
            }
            Err(error @ TableError::TooManySeries) => return Err(error),
            // A table that names no errors may be one of timings.
            Err(error)
                if grid.header.is_some()
                    && !grid.kinds().any(|kind| matches!(kind, ColumnKind::Error | ColumnKind::Mesh(_))) =>
            {
                skipped.extend(grid.rows.iter().map(|row| row.line));
                refusal.get_or_insert(error);
            }
            Err(error) => return Err(error),
        }
    }
    if let Some(error) = refusal.filter(|_| parts.is_empty()) {
        return Err(error);
    }
    share_dimension(&mut parts);
    let chosen = chosen(&parts, choices)?;
    skipped.arrange();
    skipped.dedup();
    remarks.splice(0..0, (!skipped.is_empty()).then_some(Remark::SkippedLines(skipped)));
    remarks.extend(remarks_on(&parts, &chosen, choices));
    let mut seen = HashSet::new();
    remarks.retain(|remark| seen.insert(format!("{remark:?}")));
    let (meshes, columns) = side_by_side(&chosen, choices)?;
    Ok(ParsedTable { meshes, columns, remarks })
}

/// The studies of a grid with their labels. `room` is how many more columns may be read.
fn studies(
    grid: &TextGrid,
    choices: &Choices,
    room: &mut usize,
    remarks: &mut Vec<Remark>,
) -> Result<Vec<(Vec<String>, TableStudy)>, TableError> {
    let mut columns = column::columns(grid);
    let has_header = grid.header.is_some();
    let mesh = mesh::source(&columns, has_header, choices)?
        .map(|source| source.index)
        .or_else(|| mesh::levels(&columns, has_header));
    let groups = groups::find(grid, &mut columns, mesh, choices, remarks)?;
    *room = room.checked_sub(groups.len() * columns.len()).ok_or(TableError::TooManySeries)?;
    remarks.extend(grid.is_transposed.then_some(Remark::Transposed));
    let study = |group: groups::RowGroup| {
        let columns = columns.iter().map(|column| column.on(&group.rows)).collect();
        Ok((group.labels, study::read(columns, grid, choices)?))
    };
    groups.into_iter().map(study).collect()
}

/// The nearest title that no other table has, or else the line of the first row.
fn title(grid: &TextGrid, grids: &[TextGrid]) -> String {
    // The last lines of a solver's log are no title.
    let is_logged = |title: &str| title.split_once(':').is_some_and(|(key, _)| names::kind(key).tells_mesh());
    let is_own = |title: &&String| {
        !title.is_empty() && !is_logged(title) && grids.iter().filter(|other| other.titles.contains(title)).count() == 1
    };
    grid.titles.iter().find(is_own).cloned().unwrap_or_else(|| format!("line {}", grid.rows[0].line))
}

/// Rates that show the dimension of one study show it for the others that start on the same mesh.
fn share_dimension(parts: &mut [Part]) {
    let shown: Vec<_> =
        parts.iter().filter_map(|part| Some((part.study.meshes[0].n, part.study.shown_dimension?))).collect();
    for study in parts.iter_mut().map(|part| &mut part.study).filter(|study| !study.open_dimensions.is_empty()) {
        let dimensions = shown.iter().filter(|(n, _)| *n == study.meshes[0].n).map(|(_, dimension)| *dimension);
        if let Some(dimension) = dimensions.min() {
            study.meshes.iter_mut().for_each(|mesh| mesh.h = mesh.n.map_or(mesh.h, |n| widths::width(n, dimension)));
            study.open_dimensions.clear();
        }
    }
}

/// The columns that the user asks for, or else all that hold errors; each with a name of its own.
fn chosen<'a>(parts: &'a [Part], choices: &Choices) -> Result<Vec<Chosen<'a>>, TableError> {
    let all = || {
        parts
            .iter()
            .flat_map(|part| part.study.series.iter().enumerate().map(move |(index, series)| (part, index, series)))
    };
    let mut tables = all().filter(|(_, _, series)| series.role == ColumnRole::Errors).map(|(part, _, _)| part.grid);
    let has_tables = tables.next().is_some_and(|first| tables.any(|grid| grid != first));
    let labels =
        |part: &'a Part| has_tables.then_some(&part.title).into_iter().chain(&part.labels).cloned().collect::<Vec<_>>();
    let full_name = |part: &'a Part, series: &StudyColumn| match labels(part).join(", ") {
        labels if labels.is_empty() => series.name.clone(),
        labels => format!("{} ({labels})", series.name),
    };
    let mut is_chosen: Vec<_> =
        all().map(|(_, _, series)| choices.errors.is_empty() && series.role == ColumnRole::Errors).collect();
    let mut seen = HashSet::new();
    let known = listed(all().map(|(_, _, series)| &series.name).filter(|name| seen.insert(*name)));
    for wanted in &choices.errors {
        let is_like = |name: &str| names::key(name) == names::key(wanted);
        // The ways to mean a column, the most exact first.
        let way = |(part, index, series): (&'a Part, usize, &StudyColumn)| {
            let full = full_name(part, series);
            let is_in_study = labels(part).iter().any(|label| is_like(label)) || is_like(&names::subject(&series.name));
            let ways = [
                series.name == quoted(wanted) || full == *wanted,
                is_like(&series.name) || is_like(&full),
                wanted.parse() == Ok(index + 1),
                series.role == ColumnRole::Errors && is_in_study,
            ];
            ways.iter().position(|is_meant| *is_meant)
        };
        let ways: Vec<_> = all().map(way).collect();
        let best = ways.iter().flatten().min().copied();
        if best.is_none() {
            return Err(TableError::NoSuchColumn { wanted: wanted.clone(), columns: known });
        }
        is_chosen.iter_mut().zip(ways).for_each(|(is_chosen, way)| *is_chosen |= way == best);
    }
    let mut taken = HashSet::new();
    let mut chosen = Vec::new();
    for ((part, _, series), _) in all().zip(is_chosen).filter(|(_, is_chosen)| *is_chosen) {
        let mut name = full_name(part, series);
        while !taken.insert(name.clone()) {
            name = format!("{name} ({})", chosen.len() + 1);
        }
        chosen.push(Chosen { name, part, series });
    }
    if chosen.is_empty() { Err(TableError::NoErrors(known)) } else { Ok(chosen) }
}

fn remarks_on(parts: &[Part], chosen: &[Chosen], choices: &Choices) -> Vec<Remark> {
    let mut remarks: Vec<_> = parts.iter().flat_map(|part| part.study.remarks.clone()).collect();
    let disagreement =
        |it: &Chosen| Some(Remark::RatesDisagree { rates: it.series.other_rates.clone()?, errors: it.name.clone() });
    let disagreements: Vec<_> = chosen.iter().filter_map(disagreement).collect();
    let says_more = |remark: &Remark| {
        matches!(remark, Remark::CountFromRates { .. } | Remark::RatioFromRates(_) | Remark::OtherRates { .. })
    };
    if !disagreements.is_empty() || remarks.iter().any(says_more) {
        remarks.retain(|remark| *remark != Remark::RatesAgree);
    }
    remarks.extend(disagreements);
    let mut empty: Vec<_> = chosen.iter().flat_map(|it| it.series.empty_lines.clone()).collect();
    empty.arrange();
    empty.dedup();
    remarks.extend((!empty.is_empty()).then_some(Remark::EmptyCells(empty)));
    let mut seen = HashSet::new();
    let left_out = parts.iter().flat_map(|part| part.study.series.iter().map(move |series| (part, series)));
    let left_out =
        left_out.filter(|(_, series)| series.role == ColumnRole::Skipped).map(|(_, series)| series.name.clone());
    let left_out: Vec<_> = left_out.filter(|name| choices.errors.is_empty() && seen.insert(name.clone())).collect();
    remarks.extend((!left_out.is_empty()).then_some(Remark::SkippedColumns(left_out)));
    remarks
}

/// All meshes, and each column's errors on them.
fn side_by_side(chosen: &[Chosen], choices: &Choices) -> Result<(Vec<RowMesh>, Vec<ErrorColumn>), TableError> {
    /// A table of more cells than the largest that a file may hold is not drawn.
    const MOST_CELLS: usize = super::MOST_LINES * super::MOST_COLUMNS;
    let mut meshes: Vec<RowMesh> = Vec::new();
    let mut places = HashMap::new();
    for mesh in chosen.iter().flat_map(|it| &it.part.study.meshes) {
        let place = *places.entry(mesh.h.to_bits()).or_insert_with(|| {
            meshes.push(*mesh);
            meshes.len() - 1
        });
        meshes[place].n = mesh.n.filter(|_| meshes[place].n == mesh.n);
    }
    if meshes.len() * chosen.len() > MOST_CELLS {
        return Err(TableError::TooManySeries);
    }
    let is_confirmed = choices.mesh.is_some() || choices.dimension.is_some() || choices.ratio.is_some();
    let errors = |Chosen { name, part, series }: &Chosen| {
        let mut values = vec![None; meshes.len()];
        for (mesh, value) in part.study.meshes.iter().zip(series.values.clone()?) {
            values[places[&mesh.h.to_bits()]] = value;
        }
        let is_contradicted = series.other_rates.is_some() && !is_confirmed;
        Ok(ErrorColumn {
            name: name.clone(),
            values,
            is_contradicted,
            open_dimensions: part.study.open_dimensions.clone(),
        })
    };
    let columns = chosen.iter().map(errors).collect::<Result<_, _>>()?;
    Ok((meshes, columns))
}
