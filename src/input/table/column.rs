//! One column of a grid, and its cells as numbers.

use super::cell::{self, Cell};
use super::grid::Grid;
use super::names::{self, Kind};
use super::{Errors, Measure, Mesh, TableError};
use libm::log;

/// A message quotes at most this many characters of a cell or a name.
const LONGEST_QUOTE: usize = 60;

pub(super) struct Column<'a> {
    pub name: String,
    pub kind: Kind,
    /// The line and the text of each cell.
    pub cells: Vec<(usize, &'a str)>,
    /// The decimal marks that the table shows beyond doubt.
    marks: &'a [char],
}

/// The columns, each with a name of its own.
pub(super) fn columns<'a>(grid: &'a Grid, marks: &'a [char]) -> Vec<Column<'a>> {
    let mut columns: Vec<Column> = Vec::new();
    for index in 0..grid.width {
        let given = grid.header.as_ref().map_or("", |header| &header[index]);
        let mut name = if given.is_empty() { format!("column {}", index + 1) } else { quoted(given) };
        while columns.iter().any(|column| column.name == name) {
            name = format!("{name} ({})", index + 1);
        }
        // A data frame saves its row numbers in a first column without a name.
        let is_index = index == 0 && given.is_empty() && grid.header.is_some();
        let kind = if is_index { Kind::Other } else { names::kind(given) };
        let cells = grid.rows.iter().map(|(line, cells)| (*line, cells[index].as_str())).collect();
        columns.push(Column { name, kind, cells, marks });
    }
    columns
}

pub(super) fn quoted(text: &str) -> String {
    text.chars().take(LONGEST_QUOTE).collect()
}

/// The exponent `q` of `size ~ h^q`, for each two rows that follow each other.
pub(super) fn exponents(sizes: &[f64], meshes: &[Mesh]) -> Vec<f64> {
    let exponent = |(sizes, meshes): (&[f64], &[Mesh])| log(sizes[1] / sizes[0]) / log(meshes[1].h / meshes[0].h);
    sizes.windows(2).zip(meshes.windows(2)).map(exponent).collect()
}

impl Column<'_> {
    pub(super) fn has_numbers(&self) -> bool {
        self.cells.iter().any(|(_, text)| cell::read(text).is_numeric() || cell::side(text).is_some())
    }

    /// Whether every cell has a finite number other than zero.
    pub(super) fn is_full(&self) -> bool {
        let is_filled = |&(line, text): &(usize, &str)| {
            self.number(line, text).is_ok_and(|value| value.is_some_and(f64::is_normal))
        };
        self.cells.iter().all(is_filled)
    }

    /// The number in a cell, or `None` for a dash.
    fn number(&self, line: usize, text: &str) -> Result<Option<f64>, TableError> {
        match cell::read(text) {
            Cell::Number(value) => Ok(Some(value)),
            Cell::Either { mark, decimal, .. } if self.is_decimal(mark) => Ok(Some(decimal)),
            Cell::Either { .. } => Err(TableError::AmbiguousMark { line, text: quoted(text) }),
            Cell::Dash => Ok(None),
            Cell::Empty => Err(TableError::Missing { line, column: self.name.clone() }),
            Cell::Text => Err(TableError::NotANumber { line, column: self.name.clone(), text: quoted(text) }),
        }
    }

    fn is_decimal(&self, mark: char) -> bool {
        self.marks.contains(&mark) || (mark == '.' && self.marks.is_empty())
    }

    pub(super) fn errors(&self) -> Result<Errors, TableError> {
        let values = self.cells.iter().map(|&(line, text)| self.number(line, text));
        Ok(Errors { name: self.name.clone(), values: values.collect::<Result<_, _>>()? })
    }

    /// The cells as sizes of meshes. A count is whole, so in `1.280` the mark sets off thousands,
    /// unless all counts are written with decimals.
    pub(super) fn sizes(&self, measure: Measure) -> Result<Vec<f64>, TableError> {
        let all_have = |mark: char| self.is_decimal(mark) && self.cells.iter().all(|(_, text)| text.contains(mark));
        let is_whole = |(_, text): &(usize, &str)| !matches!(cell::read(text), Cell::Either { decimal, .. } if decimal.fract() != 0.0);
        let has_decimals = (all_have('.') || all_have(',')) && self.cells.iter().all(is_whole);
        let size = |&(line, text): &(usize, &str)| {
            let size = match (measure, cell::read(text), cell::side(text)) {
                (Measure::Count, _, Some(side)) => Some(side),
                (Measure::Count, Cell::Either { grouped, .. }, _) if !has_decimals => Some(grouped),
                (_, Cell::Empty, _) => {
                    return Err(TableError::NoSize { line, column: self.name.clone() });
                }
                _ => self.number(line, text)?,
            };
            let refusal = || TableError::NotAMesh { line, column: self.name.clone(), text: quoted(text) };
            size.filter(|size| size.is_normal() && *size > 0.0).ok_or_else(refusal)
        };
        self.cells.iter().map(size).collect()
    }

    /// Whether the first cell has no value, and the others are the orders of `errors`, or their ratios.
    pub(super) fn holds_orders_of(&self, errors: &Errors, meshes: &[Mesh]) -> bool {
        let mut values = self.cells.iter().map(|&(line, text)| self.number(line, text).ok().flatten());
        if values.next().flatten().is_some_and(f64::is_normal) {
            return false;
        }
        let values: Vec<_> = values.collect();
        let errors: Vec<_> = errors.values.iter().map(|error| error.map_or(f64::NAN, f64::abs)).collect();
        let ratios = errors.windows(2).map(|pair| pair[0] / pair[1]).collect();
        [exponents(&errors, meshes), ratios].iter().any(|derived: &Vec<f64>| {
            let agrees = |(value, derived): (&Option<f64>, &f64)| {
                !derived.is_finite()
                    || value.is_some_and(|value| (value - derived).abs() <= 0.05 + 0.02 * derived.abs())
            };
            derived.iter().any(|derived| derived.is_finite() && derived.abs() > 0.25)
                && values.iter().zip(derived).all(agrees)
        })
    }
}
