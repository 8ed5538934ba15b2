//! Splits a table in long format into its studies: by the columns that name them, by the titles
//! between its rows, or where its meshes start again.

use super::column::{TableColumn, exponents, quoted};
use super::grid::TextGrid;
use super::names::{self, ColumnKind};
use super::{Choices, MeshMeasure, Remark, TableError, cell};
use crate::support::Arrange;
use std::cmp::Ordering;
use std::collections::{HashMap, HashSet};

/// The rows of one study, and what tells it from the others.
#[derive(Clone)]
pub(super) struct RowGroup {
    pub labels: Vec<String>,
    pub rows: Vec<usize>,
}

/// The studies. The columns that name them become keys. `mesh` tells the meshes apart.
pub(super) fn find(
    grid: &TextGrid,
    columns: &mut [TableColumn],
    mesh: Option<usize>,
    choices: &Choices,
    remarks: &mut Vec<Remark>,
) -> Result<Vec<RowGroup>, TableError> {
    let meshes: Option<Vec<_>> = mesh.map(|mesh| columns[mesh].texts().collect());
    let repeats = |groups: &[RowGroup]| -> usize {
        let distinct =
            |group: &RowGroup, meshes: &[&str]| group.rows.iter().map(|&row| meshes[row]).collect::<HashSet<_>>().len();
        meshes.iter().flat_map(|meshes| groups.iter().map(|group| group.rows.len() - distinct(group, meshes))).sum()
    };
    let mut groups = by_titles(grid);
    let mut keys = Vec::new();
    let (named, others): (Vec<_>, Vec<_>) =
        (0..columns.len()).filter(|&index| Some(index) != mesh).partition(|&index| is_key(&columns[index]));
    for (index, is_named) in
        named.into_iter().map(|index| (index, true)).chain(others.into_iter().map(|index| (index, false)))
    {
        let before = repeats(&groups);
        if !is_named && (before == 0 || columns[index].kind == ColumnKind::Error) {
            continue;
        }
        let split = by_key(&groups, &columns[index]);
        let singles = split.iter().filter(|group| group.rows.len() == 1).count();
        let helps = repeats(&split) < before;
        // A label that is different on every row names the run, and not the study.
        let is_wanted = match columns[index].kind {
            ColumnKind::Key if 2 * singles < grid.rows.len() => helps || before == 0,
            _ if is_named && helps => 2 * singles < grid.rows.len(),
            _ => singles == 0 && (helps || (is_named && before == 0)),
        };
        if is_wanted && split.len() > groups.len() {
            groups = split;
            (columns[index].kind, columns[index].is_label) = (ColumnKind::Key, true);
            keys.push(columns[index].name.clone());
        }
    }
    remarks.extend((!keys.is_empty()).then_some(Remark::Keys(keys)));
    let Some(mesh) = mesh.map(|mesh| &columns[mesh]) else {
        return Ok(groups);
    };
    let side_or_value = |(text, value): (&str, &f64)| cell::side(text).unwrap_or(*value);
    let counts = mesh.counts().filter(|_| mesh.kind != ColumnKind::Mesh(MeshMeasure::Width));
    let sizes = counts.unwrap_or_else(|| mesh.texts().zip(&mesh.values).map(side_or_value).collect());
    let mut studies = Vec::new();
    for group in groups {
        let has_repeats = repeats(std::slice::from_ref(&group)) > 0;
        let runs = runs(&group, &sizes);
        // Rows may come in any order, so without a repeated mesh only the errors can show a second study.
        let is_mixed = !has_repeats && runs.len() > 1 && !lie_on_one_curve(&group, &sizes, columns);
        let is_set_off = |pair: &[&[usize]]| {
            let lines = [pair[0][pair[0].len() - 1], pair[1][0]].map(|row| grid.rows[row].line);
            pair.iter().all(|rows| rows.len() > 2)
                || (lines[1] > lines[0] + 1 && pair.iter().all(|rows| rows.len() > 1))
        };
        let may_split = has_repeats || (is_mixed && runs.windows(2).all(is_set_off));
        match by_restarts(&group, &sizes, grid).filter(|_| may_split) {
            Some(parts) => {
                studies.extend(parts);
                remarks.push(Remark::Restarts);
            }
            None if is_mixed && choices.mesh.is_none() => {
                return Err(TableError::StartsAgain { line: grid.rows[runs[1][0]].line, column: mesh.name.clone() });
            }
            None => studies.push(group),
        }
    }
    Ok(studies)
}

/// Whether the errors, sorted by their meshes, could be one study: their slope neither zigzags nor turns.
fn lie_on_one_curve(group: &RowGroup, sizes: &[f64], columns: &[TableColumn]) -> bool {
    /// A smaller change of the slope is no turn.
    const TURN: f64 = 0.5;
    /// Smaller errors may be round-off, which follows no curve.
    const SMALLEST: f64 = 1e-11;
    let has_named = columns.iter().any(|column| column.kind == ColumnKind::Error);
    let kind = if has_named { ColumnKind::Error } else { ColumnKind::Unknown };
    let is_smooth = |column: &TableColumn| {
        let points = group.rows.iter().map(|&row| (sizes[row], column.values[row].abs()));
        let mut points: Vec<_> = points.filter(|(_, error)| *error > SMALLEST).collect();
        points.arrange_by(|a, b| a.0.total_cmp(&b.0));
        let (sizes, errors): (Vec<_>, Vec<_>) = points.into_iter().unzip();
        let slopes = exponents(&errors, &sizes);
        let changes: Vec<_> = slopes.windows(2).map(|pair| pair[1] - pair[0]).collect();
        let turns = |pair: &[f64]| pair[0].min(pair[1]) < -TURN && pair[0].max(pair[1]) > TURN;
        !slopes.windows(2).any(turns) && !changes.windows(2).any(turns)
    };
    columns.iter().filter(|column| column.kind == kind && !column.is_whole()).all(is_smooth)
}

/// Whether a column may name studies even where no mesh is there twice.
fn is_key(column: &TableColumn) -> bool {
    let is_label = |text: &str| text.is_empty() || cell::is_whole(text);
    match column.kind {
        ColumnKind::Key => true,
        ColumnKind::Unknown if !column.has_numbers() => true,
        ColumnKind::Unknown | ColumnKind::Order => {
            names::may_be_degree(&column.name) && column.texts().all(is_label) && !column.cells[0].1.is_empty()
        }
        _ => false,
    }
}

/// Splits each group by the values of a column. An empty cell repeats the one above it.
fn by_key(groups: &[RowGroup], key: &TableColumn) -> Vec<RowGroup> {
    let mut split: Vec<RowGroup> = Vec::new();
    for group in groups {
        let mut places = HashMap::new();
        let mut value = "";
        for &row in &group.rows {
            value = Some(key.cells[row].1).filter(|text| !text.is_empty()).unwrap_or(value);
            let place = *places.entry(value).or_insert_with(|| {
                let label = if cell::is_size(value) { format!("{} {value}", key.name) } else { value.to_owned() };
                split.push(RowGroup { labels: [&group.labels[..], &[quoted(&label)]].concat(), rows: Vec::new() });
                split.len() - 1
            });
            split[place].rows.push(row);
        }
    }
    split
}

/// Titles such as `degree 1` and `degree 2`, each over several rows, differ only in their numbers.
fn by_titles(grid: &TextGrid) -> Vec<RowGroup> {
    let words = |row: usize| grid.rows[row].title.as_ref().map(|title| title.replace(|c: char| c.is_ascii_digit(), ""));
    let is_like_first =
        |row: usize| words(row).is_some() && words(row) == words(0) && grid.rows[row].title != grid.rows[0].title;
    let all: Vec<_> = (0..grid.rows.len()).collect();
    let runs: Vec<_> = all.chunk_by(|_, &row| !is_like_first(row)).collect();
    if runs.len() == 1 || runs.iter().any(|rows| rows.len() == 1) {
        return vec![RowGroup { labels: Vec::new(), rows: all }];
    }
    let group =
        |rows: &[usize]| RowGroup { labels: grid.rows[rows[0]].title.iter().cloned().collect(), rows: rows.to_vec() };
    runs.into_iter().map(group).collect()
}

/// How the first two different meshes of a group compare.
fn direction(group: &RowGroup, sizes: &[f64]) -> Option<Ordering> {
    group.rows.windows(2).filter_map(|pair| sizes[pair[0]].partial_cmp(&sizes[pair[1]])).find(|it| it.is_ne())
}

/// The rows of a group, cut wherever its meshes stop going that way.
fn runs<'a>(group: &'a RowGroup, sizes: &[f64]) -> Vec<&'a [usize]> {
    let direction = direction(group, sizes);
    group.rows.chunk_by(|&a, &b| sizes[a].partial_cmp(&sizes[b]) == direction).collect()
}

/// Splits a group wherever its meshes stop being refined, if that leaves at least two studies.
fn by_restarts(group: &RowGroup, sizes: &[f64], grid: &TextGrid) -> Option<Vec<RowGroup>> {
    let (runs, direction) = (runs(group, sizes), direction(group, sizes));
    let long: Vec<_> = runs.iter().filter(|rows| rows.len() > 1).collect();
    // In 10, 10, 20, 20, 40, 40 nothing starts again.
    let starts_again =
        |pair: &[&&[usize]]| sizes[pair[1][0]].partial_cmp(&sizes[pair[0][pair[0].len() - 1]]) == direction;
    let has_titles = runs.iter().all(|rows| grid.rows[rows[0]].title.is_some());
    let run = |(index, rows): (usize, &&[usize])| {
        let title = grid.rows[rows[0]].title.clone().filter(|_| has_titles);
        let label = title.unwrap_or_else(|| format!("study {}", index + 1));
        RowGroup { labels: [&group.labels[..], &[label]].concat(), rows: rows.to_vec() }
    };
    (long.len() > 1 && long.windows(2).all(starts_again)).then(|| runs.iter().enumerate().map(run).collect())
}
