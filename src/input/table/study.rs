//! One refinement study: its meshes, and what each of its columns holds.

use super::column::{CLOSELY, LOOSELY, TableColumn, follows};
use super::grid::TextGrid;
use super::names::{self, ColumnKind};
use super::rates::RateKind;
use super::scale::{self, ScaleReading};
use super::widths::{Basis, ROUGHLY};
use super::{Choices, MeshMeasure, Remark, RowMesh, TableError, mesh};

/// What a column holds.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum ColumnRole {
    Errors,
    /// The mesh, rates, the label of the study, or nothing at all.
    Used,
    /// It is left out, and the user is told.
    Skipped,
}

/// One column of a study, read as errors in case it is one or the user asks for it.
pub(super) struct StudyColumn {
    pub name: String,
    pub role: ColumnRole,
    pub values: Result<Vec<Option<f64>>, TableError>,
    /// The name of the printed rates that are not its orders.
    pub other_rates: Option<String>,
    pub empty_lines: Vec<usize>,
}

pub(super) struct TableStudy {
    pub meshes: Vec<RowMesh>,
    pub series: Vec<StudyColumn>,
    /// The dimension in which `n` counts cells, if the rates have shown it.
    pub shown_dimension: Option<u8>,
    /// The dimensions above 1 in which it might, if nothing has.
    pub open_dimensions: Vec<u8>,
    pub remarks: Vec<Remark>,
}

pub(super) fn read(
    mut columns: Vec<TableColumn>,
    grid: &TextGrid,
    choices: &Choices,
) -> Result<TableStudy, TableError> {
    for column in columns.iter_mut().filter(|column| column.kind == ColumnKind::Order && column.is_full()) {
        // Pairs give one order fewer than there are rows.
        if names::ends_in_error(&column.name) {
            column.kind = ColumnKind::Error;
        } else if !column.varies() || column.is_whole() {
            column.kind = ColumnKind::Other;
        }
    }
    let mut remarks = Vec::new();
    let reading = scale::read(&columns, grid.header.is_some(), choices, &mut remarks)?;
    let widths = &reading.scale.widths;
    let count = count_column(&columns, &reading, choices, &mut remarks)?;
    let counts = count.and_then(|index| columns[index].sizes(MeshMeasure::Count).ok());
    let mesh = |(row, &h): (usize, &f64)| RowMesh { n: counts.as_ref().map(|counts| counts[row]), h };

    let series = |(index, column): (usize, &TableColumn)| {
        let is_mesh = reading.scale.column() == Some(index) || count == Some(index);
        let is_used = is_mesh || column.is_label || reading.witnesses.factors.contains(&index);
        StudyColumn {
            name: column.name.clone(),
            role: if is_used { ColumnRole::Used } else { role(column, &columns, widths, grid) },
            values: column.errors(grid.is_typeset),
            other_rates: None,
            empty_lines: column.cells.iter().filter(|(_, text)| text.is_empty()).map(|(line, _)| *line).collect(),
        }
    };
    let mut series: Vec<_> = columns.iter().enumerate().map(series).collect();
    hear_witnesses(&mut series, &columns, &reading);
    if reading.is_confirmed && series.iter().all(|series| series.other_rates.is_none()) {
        remarks.push(Remark::RatesAgree);
    }
    let (mut shown_dimension, mut open_dimensions) = (None, Vec::new());
    if let (Basis::Count { index, dimension }, Some(counts)) = (reading.scale.basis, &counts) {
        let has_total = columns.iter().any(|other| {
            other.kind == ColumnKind::Mesh(MeshMeasure::Count)
                && [2.0, 3.0].iter().any(|&power| follows(&other.values, counts, power, LOOSELY))
        });
        if reading.is_confirmed {
            shown_dimension = Some(dimension);
        } else if choices.dimension.is_none() && !has_total {
            open_dimensions = mesh::likely_dimensions(&columns[index], counts);
        }
    }
    Ok(TableStudy {
        meshes: widths.iter().enumerate().map(mesh).collect(),
        series,
        shown_dimension,
        open_dimensions,
        remarks,
    })
}

/// The column of `n`. Beside a column of `h`, the two are held against each other.
fn count_column(
    columns: &[TableColumn],
    reading: &ScaleReading,
    choices: &Choices,
    remarks: &mut Vec<Remark>,
) -> Result<Option<usize>, TableError> {
    let is_count =
        |column: &TableColumn| column.kind == ColumnKind::Mesh(MeshMeasure::Count) && !mesh::is_level(column, columns);
    let found = columns
        .iter()
        .position(is_count)
        .and_then(|index| Some((index, columns[index].sizes(MeshMeasure::Count).ok()?)));
    let (h, (index, counts)) = match (reading.scale.basis, found) {
        (Basis::Count { index, .. }, _) => return Ok(Some(index)),
        (Basis::Width(h), Some(found)) if h != found.0 => (h, found),
        (Basis::Ratio(_), Some((index, _))) => return Ok(Some(index)),
        _ => return Ok(None),
    };
    // `n` counts the cells along a side, or all cells in 2d or 3d, or is constant in a study in time.
    let agree = |within: f64| {
        [0.0, -1.0, -2.0, -3.0].iter().any(|&power| follows(&counts, &reading.scale.widths, power, within))
    };
    let n = columns[index].name.clone();
    if choices.mesh.is_none() && !reading.is_confirmed && !agree(CLOSELY) {
        if !agree(ROUGHLY) {
            return Err(TableError::TwoMeshes { n, h: columns[h].name.clone() });
        }
        remarks.push(Remark::RoundedWidths { n });
    }
    Ok(Some(index))
}

/// What a column other than the mesh holds, by its name and its numbers.
fn role(column: &TableColumn, columns: &[TableColumn], widths: &[f64], grid: &TextGrid) -> ColumnRole {
    let scales_as = |power: f64, within: f64| {
        column.sizes(MeshMeasure::Width).is_ok_and(|sizes| follows(&sizes, widths, power, within))
    };
    let is_errors = match column.kind {
        ColumnKind::Error => true,
        ColumnKind::Order => return ColumnRole::Used,
        ColumnKind::Unknown if column.is_empty() && column.name.starts_with("column ") => return ColumnRole::Used,
        // Beside another mesh, a column `h` may be the error of a water depth.
        ColumnKind::Mesh(MeshMeasure::Width) => {
            let is_width = !column.varies() || [1.0, 0.5, 1.0 / 3.0].iter().any(|&power| scales_as(power, ROUGHLY));
            names::key(&column.name) == "h" && !is_width
        }
        // An empty column may be all NaN, so it is refused and not skipped.
        ColumnKind::Unknown => column.is_empty() || (column.has_numbers() && !is_other(column, columns, widths, grid)),
        // Such as `method 2`, over the errors of that method.
        ColumnKind::Key => {
            let has_fractions = column.values.iter().any(|value| value.is_finite() && value.fract() != 0.0);
            has_fractions
                && column.varies()
                && !names::is_parameter(&column.name)
                && !is_other(column, columns, widths, grid)
        }
        _ => false,
    };
    if is_errors { ColumnRole::Errors } else { ColumnRole::Skipped }
}

/// Whether the numbers show that a column of no known name holds no errors.
fn is_other(column: &TableColumn, columns: &[TableColumn], widths: &[f64], grid: &TextGrid) -> bool {
    let values = &column.values;
    let named_errors = || columns.iter().filter(|other| other.kind == ColumnKind::Error);
    let is_several = values.len() > 1;
    let never_falls =
        (1..values.len()).all(|row| (values[row] - values[row - 1]) * (widths[row] - widths[row - 1]) <= 0.0);
    let is_count = column.is_whole() && never_falls && values.iter().any(|value| *value != 0.0);
    let is_constant = values.iter().all(|value| value.is_finite() && *value == values[0]);
    let is_setting = is_constant && is_setting(column, named_errors().next().is_some());
    let is_near = |a: f64, b: f64| (a - b).abs() <= 1e-3 * b.abs();
    let is_mesh = grid.header.is_none()
        && columns.len() > 2
        && values.iter().zip(widths).all(|(&value, &h)| is_near(value, h) || is_near(value, 1.0 / h));
    // A computed value changes by just as much as its error does, but does not fall with it.
    let is_value_of = |errors: &TableColumn| {
        let change = |values: &[f64], row: usize| (values[row] - values[row - 1]).abs();
        let keeps_pace =
            |row: usize| (change(values, row) - change(&errors.values, row)).abs() <= 0.02 * change(values, row);
        values.len() > 2 && (1..3).all(keeps_pace) && values[2].abs() > 2.0 * errors.values[2].abs()
    };
    is_several && (is_count || is_setting || is_mesh || named_errors().any(is_value_of))
}

/// Whether a constant column is a setting, and not an error that does not fall. Where no column is named as an error,
/// only its name or a plain value such as `0.5` shows that; a relative error may well stay at 1.
fn is_setting(column: &TableColumn, has_named_errors: bool) -> bool {
    let value = column.values[0];
    let is_plain =
        (20.0 * value).fract() == 0.0 && value != 1.0 && !column.texts().any(|text| text.contains(['e', 'E']));
    let is_likely = value != 0.0 && (has_named_errors || is_plain);
    names::may_be_setting(&column.name) || (is_likely && !names::is_norm(&column.name))
}

/// Rates that agree with a column are rates, and make that column one of errors. Those that agree
/// with none speak against the reading.
fn hear_witnesses(series: &mut [StudyColumn], columns: &[TableColumn], reading: &ScaleReading) {
    for witness in &reading.witnesses.orders {
        let rates = &columns[witness.rates];
        if let Some(errors) = reading.witnesses.subject(witness, columns, &reading.ladder) {
            series[witness.rates].role = ColumnRole::Used;
            let falls = rates.values.iter().any(|rate| *rate > 0.0);
            if falls && series[errors].role == ColumnRole::Skipped && !columns[errors].is_whole() {
                series[errors].role = ColumnRole::Errors;
            }
            continue;
        }
        let partner = witness.partner.filter(|&errors| series[errors].role == ColumnRole::Errors);
        let is_checked = partner.is_some_and(|errors| reading.ladder.can_check(rates, &columns[errors]));
        // With a value on every row and a name of its own, it may be a rate of flow.
        let is_orders = !rates.is_full() || rates.subject.is_empty();
        match (witness.rate_kind, partner) {
            (RateKind::Named, Some(errors)) if is_checked && is_orders => {
                series[errors].other_rates = Some(rates.name.clone())
            }
            (RateKind::Named, _) if is_checked || partner.is_none() => series[witness.rates].role = ColumnRole::Skipped,
            _ => {}
        }
    }
}
