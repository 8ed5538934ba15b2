//! Why a table is refused.

use super::{MOST_COLUMNS, MOST_LINES, MOST_SERIES};

/// Why a text is not a table, or could be more than one.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
pub(crate) enum TableError {
    #[error("it has more than the limit of {MOST_LINES} lines")]
    TooManyLines,
    #[error("line {0}: more than the limit of {MOST_COLUMNS} columns")]
    TooManyColumns(usize),
    #[error("its studies have more than the limit of {MOST_SERIES} columns together; split the file")]
    TooManySeries,
    #[error("no table found: a row needs h or n and an error, separated by commas, semicolons, tabs or spaces")]
    NoTable,
    #[error("line {line}: {found} cells, but line {model} has {expected}; {hint}")]
    Ragged { line: usize, found: usize, model: usize, expected: usize, hint: &'static str },
    #[error("line {line}: `{text}` in column `{column}` is not a number")]
    NotANumber { line: usize, column: String, text: String },
    #[error(
        "line {line}: the mark in `{text}` could set off decimals or thousands; \
         write it as the other numbers are written, or with an exponent"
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
    #[error("lines {0} and {1} have the same mesh; if they belong to two studies, add a column that names the study")]
    SameMesh(usize, usize),
    #[error(
        "line {line}: the meshes start again here, and the errors do not lie on one curve; if another study starts, \
         add a column that names the study, and if not, confirm the mesh with --h {column} or --n {column}"
    )]
    StartsAgain { line: usize, column: String },
    #[error(
        "line {0} seems to have meshes as column heads; write each as `h = 1/4` or `n = 16`, and give each row a \
         label and one error for each mesh. If a column gives the mesh, name it with --h COLUMN or --n COLUMN"
    )]
    MeshesAsHeads(usize),
    #[error("line {line}: column `{column}` gives no mesh for this row")]
    NoSize { line: usize, column: String },
    #[error(
        "none of the columns {0} is called h or n; name the widths with --h COLUMN or the numbers of cells with --n \
         COLUMN, or give --ratio 2 if h halves from row to row"
    )]
    NoMesh(String),
    #[error(
        "there is no header, and the first column could be h, n, a level or an error; add a header, \
         give --h COLUMN or --n COLUMN by number, or give --ratio 2 if h halves each time"
    )]
    UnnamedMesh,
    #[error(
        "`{0}` counts up by one, as levels do; give --ratio 2 if h halves each time, or --n {0} if it counts cells"
    )]
    Counter(String),
    #[error("`{0}` and `{1}` are not refined together, so one of them is not the mesh; choose with --h or --n")]
    RivalMeshes(String, String),
    #[error("column `{0}` does not change by the ratio given with --ratio; leave the option out")]
    OtherRatio(String),
    #[error("`{h}` does not shrink as `{n}` grows, so one of them is not the mesh; choose with --n {n} or --h {h}")]
    TwoMeshes { n: String, h: String },
    #[error("none of the columns {0} holds errors; name one with --column COLUMN")]
    NoErrors(String),
    #[error("there is no column `{wanted}`; the columns are {columns}")]
    NoSuchColumn { wanted: String, columns: String },
}
