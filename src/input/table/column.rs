//! One column of a grid, and its cells as numbers.

use super::cell::{self, TableCell};
use super::grid::TextGrid;
use super::names::{self, ColumnKind};
use super::{MeshMeasure, TableError};
use crate::support::Arrange;
use libm::log;

/// A message quotes at most this many characters of a cell or a name.
const LONGEST_QUOTE: usize = 60;
/// The tolerances of [`follows`]: for columns that differ by their printed digits alone, and for a count of all cells
/// against that along a side.
pub(super) const CLOSELY: f64 = 0.02;
pub(super) const LOOSELY: f64 = 0.15;

#[derive(Clone)]
pub(super) struct TableColumn<'a> {
    pub name: String,
    pub kind: ColumnKind,
    /// What its name says besides `error` or `rate`.
    pub subject: String,
    /// The line and the text of each cell.
    pub cells: Vec<(usize, &'a str)>,
    /// The number in each cell, or NaN.
    pub values: Vec<f64>,
    /// Whether it tells the studies of its table apart.
    pub is_label: bool,
    /// The decimal marks that the table shows beyond doubt.
    marks: Vec<char>,
}

/// The columns, each with a name of its own.
pub(super) fn columns(grid: &TextGrid) -> Vec<TableColumn<'_>> {
    let cells = || grid.rows.iter().flat_map(|row| &row.cells);
    let shown = |mark: &char| cells().any(|text| cell::decimal_mark(text) == Some(*mark));
    let marks: Vec<_> = ['.', ','].into_iter().filter(shown).collect();
    let mut columns: Vec<TableColumn> = Vec::new();
    for index in 0..grid.width() {
        let given = grid.header.as_ref().map_or("", |header| &header[index]);
        let mut name = if given.is_empty() { format!("column {}", index + 1) } else { quoted(given) };
        while columns.iter().any(|column| column.name == name) {
            name = format!("{name} ({})", index + 1);
        }
        // A data frame saves its row numbers in a first column without a name.
        let is_index = index == 0 && given.is_empty() && grid.header.is_some();
        let cells: Vec<_> = grid.rows.iter().map(|row| (row.line, row.cells[index].as_str())).collect();
        let values = cells.iter().map(|(_, text)| cell::approximate(text)).collect();
        let kind = grid.known_kinds.get(index).copied().unwrap_or_else(|| names::kind(given));
        let mut column = TableColumn {
            name,
            kind,
            subject: names::subject(given),
            cells,
            values,
            is_label: false,
            marks: marks.clone(),
        };
        if is_index && column.has_numbers() {
            column.kind = ColumnKind::Other;
        }
        if matches!(kind, ColumnKind::Error | ColumnKind::Unknown) && names::lists_norms(given, column.texts()) {
            column.kind = ColumnKind::Key;
        }
        columns.push(column);
    }
    columns
}

pub(super) fn quoted(text: &str) -> String {
    text.chars().take(LONGEST_QUOTE).collect()
}

pub(super) fn listed<'a>(names: impl Iterator<Item = &'a String>) -> String {
    names.map(|name| format!("`{name}`")).collect::<Vec<_>>().join(", ")
}

/// The column with this name, or with nearly this name, or with this number.
pub(super) fn find(columns: &[TableColumn], wanted: &str) -> Result<usize, TableError> {
    let all = || listed(columns.iter().map(|column| &column.name));
    (columns.iter().position(|column| column.name == quoted(wanted)))
        .or_else(|| columns.iter().position(|column| names::key(&column.name) == names::key(wanted)))
        .or_else(|| wanted.parse::<usize>().ok()?.checked_sub(1).filter(|&index| index < columns.len()))
        .ok_or_else(|| TableError::NoSuchColumn { wanted: wanted.to_owned(), columns: all() })
}

/// The exponent `q` of `size ~ base^q`, for each two rows that follow each other.
pub(super) fn exponents(sizes: &[f64], base: &[f64]) -> Vec<f64> {
    let exponent = |(sizes, base): (&[f64], &[f64])| log(sizes[1] / sizes[0]) / log(base[1] / base[0]);
    sizes.windows(2).zip(base.windows(2)).map(exponent).collect()
}

/// Whether `size ~ base^power` from each row to the next, to within a fraction of the power.
pub(super) fn follows(sizes: &[f64], base: &[f64], power: f64, within: f64) -> bool {
    exponents(sizes, base).iter().all(|found| (found - power).abs() <= within * power.abs())
}

impl<'a> TableColumn<'a> {
    /// The same column on some of the rows.
    pub(super) fn on(&self, rows: &[usize]) -> Self {
        let (cells, values) = rows.iter().map(|&row| (self.cells[row], self.values[row])).unzip();
        Self {
            name: self.name.clone(),
            subject: self.subject.clone(),
            cells,
            values,
            marks: self.marks.clone(),
            ..*self
        }
    }

    pub(super) fn texts(&self) -> impl Iterator<Item = &'a str> + Clone {
        self.cells.iter().map(|(_, text)| *text)
    }

    pub(super) fn has_numbers(&self) -> bool {
        self.texts().any(cell::is_size)
    }

    pub(super) fn is_empty(&self) -> bool {
        self.texts().all(|text| cell::read(text) == TableCell::Empty)
    }

    /// Whether every cell has a finite number other than zero.
    pub(super) fn is_full(&self) -> bool {
        self.values.iter().all(|value| value.is_normal())
    }

    /// Whether every cell is written as a whole number.
    pub(super) fn is_whole(&self) -> bool {
        self.texts().all(cell::is_whole)
    }

    pub(super) fn varies(&self) -> bool {
        self.cells.windows(2).any(|pair| pair[0].1 != pair[1].1)
    }

    /// Whether it counts up by one from a small number, as levels and row numbers do.
    pub(super) fn is_counter(&self) -> bool {
        const LARGEST_START: f64 = 8.0;
        let mut values = self.values.clone();
        values.arrange_by(f64::total_cmp);
        matches!(values[..], [first, _, ..] if first.fract() == 0.0 && first <= LARGEST_START)
            && values.windows(2).all(|pair| pair[1] - pair[0] == 1.0)
    }

    /// The number in a cell, or `None` for a dash.
    fn number(&self, line: usize, text: &str) -> Result<Option<f64>, TableError> {
        match cell::read(text) {
            TableCell::Number(value) => Ok(Some(value)),
            TableCell::Either { mark, decimal, .. } if self.is_decimal(mark) => Ok(Some(decimal)),
            TableCell::Either { .. } => Err(TableError::AmbiguousMark { line, text: quoted(text) }),
            TableCell::Dash => Ok(None),
            TableCell::RoundOff => Ok(Some(f64::EPSILON)),
            TableCell::Empty => Err(TableError::Missing { line, column: self.name.clone() }),
            TableCell::Text => Err(TableError::NotANumber { line, column: self.name.clone(), text: quoted(text) }),
        }
    }

    fn is_decimal(&self, mark: char) -> bool {
        self.marks.contains(&mark) || (mark == '.' && self.marks.is_empty())
    }

    /// The cells as errors. Many programs save a NaN as an empty cell, so one is a run that was not
    /// made only after an `ε`, or in a table that `is_typeset`.
    pub(super) fn errors(&self, is_typeset: bool) -> Result<Vec<Option<f64>>, TableError> {
        let mut may_be_empty = is_typeset && !self.is_empty();
        let error = |&(line, text): &(usize, &str)| {
            may_be_empty |= cell::read(text) == TableCell::RoundOff;
            if may_be_empty && text.is_empty() { Ok(None) } else { self.number(line, text) }
        };
        self.cells.iter().map(error).collect()
    }

    /// The cells as sizes of meshes. A count is whole, so in `1.280` the mark sets off thousands,
    /// unless all counts are written with decimals.
    pub(super) fn sizes(&self, measure: MeshMeasure) -> Result<Vec<f64>, TableError> {
        let all_have = |mark: char| self.is_decimal(mark) && self.texts().all(|text| text.contains(mark));
        let is_whole = |text| !matches!(cell::read(text), TableCell::Either { decimal, .. } if decimal.fract() != 0.0);
        let has_decimals = (all_have('.') || all_have(',')) && self.texts().all(is_whole);
        let size = |&(line, text): &(usize, &str)| {
            let size = match (measure, cell::read(text), cell::side(text)) {
                (MeshMeasure::Count, _, Some(side)) => Some(side),
                (MeshMeasure::Count, TableCell::Either { grouped, .. }, _) if !has_decimals => Some(grouped),
                (_, TableCell::Empty, _) => {
                    return Err(TableError::NoSize { line, column: self.name.clone() });
                }
                _ => self.number(line, text)?,
            };
            let refusal = || TableError::NotAMesh { line, column: self.name.clone(), text: quoted(text) };
            size.filter(|size| size.is_normal() && *size > 0.0).ok_or_else(refusal)
        };
        self.cells.iter().map(size).collect()
    }

    /// The cells as numbers of cells, if all are whole.
    pub(super) fn counts(&self) -> Option<Vec<f64>> {
        self.sizes(MeshMeasure::Count).ok().filter(|sizes| sizes.iter().all(|size| size.fract() == 0.0))
    }
}
