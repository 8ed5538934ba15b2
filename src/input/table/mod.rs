//! Error tables from any code: a column of `h` or `n`, and columns of errors.
//!
//! The text is split into cells (`split`), the header and the rows are found (`grid`), and the
//! columns are told apart (`roles`) by their names (`names`) and their numbers (`cell`, `column`).

mod cell;
mod column;
mod grid;
mod names;
mod roles;
mod split;

const MOST_LINES: usize = 10_000;
const MOST_COLUMNS: usize = 200;

/// What a user can say where the table does not. A column is given by its name or its number.
#[derive(Clone, Debug, Default)]
pub(crate) struct Choices {
    /// The column of mesh sizes.
    pub mesh: Option<(Measure, String)>,
    /// The columns of errors; if there are none, they are found.
    pub errors: Vec<String>,
    /// If `n` counts all cells of a mesh in this many dimensions, `h = n^(-1/dimension)`.
    pub dimension: Option<u8>,
}

/// How a column gives the size of a mesh.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Measure {
    Width,
    Count,
}

/// The mesh of one row.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Mesh {
    pub line: usize,
    pub n: Option<f64>,
    pub h: f64,
}

/// A column of errors, with `None` where a dash says that a run was not made.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Errors {
    pub name: String,
    pub values: Vec<Option<f64>>,
}

/// A table, with its rows in the order of the file.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Table {
    pub meshes: Vec<Mesh>,
    /// At least one, and no two with the same name.
    pub columns: Vec<Errors>,
    pub remarks: Vec<Remark>,
}

/// A decision of the reader that the user should see.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Remark {
    /// There is no header, so the first column was taken for the meshes.
    NoHeader(Measure),
    /// These columns hold neither meshes, errors nor orders.
    SkippedColumns(Vec<String>),
    /// These lines, before the first row or after the last, are no rows.
    SkippedLines(Vec<usize>),
    /// The widths are not quite in proportion to `1/n`, as when they are printed with few digits.
    RoundedWidths { n: String },
}

/// Why a text is not a table, or could be more than one.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
pub(crate) enum TableError {
    #[error("it has more than the limit of {MOST_LINES} lines")]
    TooManyLines,
    #[error("line {0}: more than the limit of {MOST_COLUMNS} columns")]
    TooManyColumns(usize),
    #[error("no table found: a row needs h or n and an error, separated by commas, semicolons, tabs or spaces")]
    NoTable,
    #[error("line {0}: the meshes run along this line; write one mesh a line, with h or n as a column")]
    Transposed(usize),
    #[error("line {line}: {found} cells, but line {model} has {expected}; {hint}")]
    Ragged { line: usize, found: usize, model: usize, expected: usize, hint: &'static str },
    #[error("line {0}: this is not a row of the table; put # before a remark, and keep one table a file")]
    Stray(usize),
    #[error("line {line}: `{text}` in column `{column}` is not a number")]
    NotANumber { line: usize, column: String, text: String },
    #[error(
        "line {line}: the mark in `{text}` could set off decimals or thousands; write it as the other numbers are written, or with an exponent"
    )]
    AmbiguousMark { line: usize, text: String },
    #[error("line {line}: column `{column}` has no value; write NaN if the run failed, or - if it was not made")]
    Missing { line: usize, column: String },
    #[error("line {line}: `{text}` in column `{column}` is not the size of a mesh, which is positive and finite")]
    NotAMesh { line: usize, column: String, text: String },
    #[error(
        "line {line}: column `{column}` counts cells, but holds a number below 1; if it is the width, say so with --h"
    )]
    CountBelowOne { line: usize, column: String },
    #[error("lines {0} and {1} have the same mesh; a file holds one study, with a column for each error")]
    SameMesh(usize, usize),
    #[error("line {line}: column `{column}` gives no mesh for this row")]
    NoSize { line: usize, column: String },
    #[error(
        "none of the columns {0} is called h or n; name the widths with --h COLUMN, or the numbers of cells with --n COLUMN"
    )]
    NoMesh(String),
    #[error(
        "there is no header, and the first column could be h, n or a level; add a header, or give --h COLUMN or --n COLUMN by number"
    )]
    UnnamedMesh,
    #[error("`{h}` does not shrink as `{n}` grows, so one of them is not the mesh; choose with --n {n} or --h {h}")]
    TwoMeshes { n: String, h: String },
    #[error("none of the columns {0} holds errors; name one with --column COLUMN")]
    NoErrors(String),
    #[error("there is no column `{wanted}`; the columns are {columns}")]
    NoSuchColumn { wanted: String, columns: String },
}

/// Reads a table from text with `\n` line ends.
pub(crate) fn read(text: &str, choices: &Choices) -> Result<Table, TableError> {
    let lines = split::lines(text)?;
    roles::interpret(&grid::find(&lines, choices)?, choices)
}

#[cfg(test)]
mod tests;
