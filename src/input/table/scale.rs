//! The width of each mesh of a study: as its mesh column says, held against its own rates.

use super::column::{TableColumn, listed};
use super::mesh::{self, MeshSource};
use super::names::ColumnKind;
use super::rates::{Ladder, USUAL_RATIOS};
use super::widths::{Basis, WidthScale};
use super::witness::Witnesses;
use super::{Choices, MeshMeasure, Remark, TableError};
use crate::support::Arrange;

/// The reading that is taken.
pub(super) struct ScaleReading {
    pub scale: WidthScale,
    /// The reading that the table's rates rest on, which may be another.
    pub ladder: Ladder,
    pub witnesses: Witnesses,
    /// Whether the rates bear out the reading.
    pub is_confirmed: bool,
}

pub(super) fn read(
    columns: &[TableColumn],
    has_header: bool,
    choices: &Choices,
    remarks: &mut Vec<Remark>,
) -> Result<ScaleReading, TableError> {
    let source = mesh::source(columns, has_header, choices)?;
    let sizes = source.map(|source| mesh::sizes(&columns[source.index], source.measure)).transpose()?;
    let named = source.zip(sizes.as_deref());
    let by_name = named
        .map(|(source, sizes)| WidthScale::of(source.index, source.measure, sizes, choices.dimension.unwrap_or(1)));
    let level_column = mesh::levels(columns, has_header);
    let levels = match level_column {
        Some(index) => columns[index].values.clone(),
        None => (0..columns[0].cells.len()).map(|row| row as f64).collect(),
    };
    if let (None, Some(index)) = (source, level_column) {
        mesh::distinct(&columns[index], &levels)?;
    }
    let first = match (choices.ratio.map(|ratio| WidthScale::by_ratio(ratio, &levels)), by_name) {
        (Some(given), Some(named)) if ![1.0, 2.0, 3.0].iter().any(|&power| named.is_roughly(&given, power)) => {
            return Err(TableError::OtherRatio(columns[named.column().unwrap_or(0)].name.clone()));
        }
        (given, named) => given.or(named),
    };
    let order = Ladder::new(&first.clone().unwrap_or_else(|| WidthScale::by_ratio(2.0, &levels)).widths);
    let witnesses = Witnesses::find(columns, source.map(|source| source.index), &order, sizes.as_deref());
    let others = alternatives(columns, source, &levels, witnesses.implied_ratio(columns, &order));
    let by_rates = witnesses.best(columns, first.iter().cloned().chain(others));
    let ladder = by_rates.as_ref().map_or(order, |scale| Ladder::new(&scale.widths));

    let (scale, ladder, is_confirmed) = match (first, by_rates) {
        (None, None) => return Err(no_mesh(columns, has_header, level_column)),
        (Some(first), None) => (first, ladder, false),
        (Some(first), Some(other)) if first.basis == other.basis => (first, ladder, true),
        (Some(first), Some(other)) if !gives_way(&first, &other, columns, choices) => {
            let is_explained = other.column().is_some() || first.is_roughly(&other, 1.0);
            let is_same_column = other.column() == first.column();
            if is_explained && !is_same_column {
                let mesh = first.column().map_or("--ratio", |index| &columns[index].name).to_owned();
                remarks.push(Remark::OtherRates { mesh });
                (first, ladder, false)
            } else {
                let ladder = Ladder::new(&first.widths);
                (first, ladder, false)
            }
        }
        (_, Some(other)) => {
            remarks.extend(match other.basis {
                Basis::Count { index, dimension } => {
                    Some(Remark::CountFromRates { column: columns[index].name.clone(), dimension })
                }
                Basis::Width(index) => {
                    Some(Remark::GuessedMesh { column: columns[index].name.clone(), measure: MeshMeasure::Width })
                }
                Basis::Ratio(ratio) => Some(Remark::RatioFromRates(ratio)),
            });
            (other, ladder, true)
        }
    };
    if let Some((source, sizes)) = named.filter(|(source, _)| scale.column() == Some(source.index)) {
        let column = columns[source.index].name.clone();
        remarks.extend(source.is_guess.then_some(Remark::GuessedMesh { column, measure: source.measure }));
        if choices.mesh.is_none() && !is_confirmed {
            mesh::check_rivals(columns, source, sizes)?;
        }
    }
    Ok(ScaleReading { scale, ladder, witnesses, is_confirmed })
}

/// The other readings that the rates may rest on, the likelier first.
fn alternatives(
    columns: &[TableColumn],
    source: Option<MeshSource>,
    levels: &[f64],
    implied: Option<f64>,
) -> Vec<WidthScale> {
    /// More columns of whole numbers than this are no meshes.
    const MOST: usize = 8;
    let mut indices: Vec<_> = (0..columns.len()).filter(|&index| columns[index].varies()).collect();
    indices
        .arrange_by_key(|&index| (source.map(|source| source.index) != Some(index), !columns[index].kind.tells_mesh()));
    let scales = |index: usize| {
        let column = &columns[index];
        let is_count = source.is_some_and(|source| source.index == index && source.measure == MeshMeasure::Count);
        let (measure, dimensions) = match column.kind {
            ColumnKind::Mesh(MeshMeasure::Width) | ColumnKind::TimeStep if !is_count => (MeshMeasure::Width, 1),
            ColumnKind::Error | ColumnKind::Order | ColumnKind::Level => return None,
            _ if mesh::is_side(column) => (MeshMeasure::Count, 1),
            _ => column.counts().map(|_| (MeshMeasure::Count, 3))?,
        };
        let sizes = mesh::sizes(column, measure).ok()?;
        Some((1..=dimensions).map(|dimension| WidthScale::of(index, measure, &sizes, dimension)).collect::<Vec<_>>())
    };
    let ratios = USUAL_RATIOS.into_iter().chain(implied).map(|ratio| WidthScale::by_ratio(ratio, levels));
    indices.into_iter().filter_map(scales).take(MOST).flatten().chain(ratios).collect()
}

/// Whether the reading by name yields to the one that the rates rest on. What the user or the
/// name has settled does not.
fn gives_way(first: &WidthScale, other: &WidthScale, columns: &[TableColumn], choices: &Choices) -> bool {
    let is_same_column = first.column() == other.column();
    if choices.dimension.is_some() || choices.ratio.is_some() || (choices.mesh.is_some() && !is_same_column) {
        return false;
    }
    let is_mesh =
        other.column().is_some_and(|index| matches!(columns[index].kind, ColumnKind::Mesh(_) | ColumnKind::Unknowns));
    let counts_whole_mesh = [2.0, 3.0].iter().any(|&power| first.is_roughly(other, power));
    match (first.basis, other.basis) {
        // The widths are printed with few digits.
        (Basis::Width(_), Basis::Count { index, .. }) => {
            columns[index].kind == ColumnKind::Mesh(MeshMeasure::Count) && first.is_roughly(other, 1.0)
        }
        (Basis::Count { index, .. }, _) if !mesh::is_side(&columns[index]) => {
            is_same_column || counts_whole_mesh || (is_mesh && !first.is_roughly(other, 1.0))
        }
        _ => false,
    }
}

fn no_mesh(columns: &[TableColumn], has_header: bool, levels: Option<usize>) -> TableError {
    let counter = levels.map(|index| &columns[index]).filter(|column| matches!(column.kind, ColumnKind::Mesh(_)));
    let constant = columns.iter().find(|column| matches!(column.kind, ColumnKind::Mesh(_)) && !column.varies());
    match (counter, constant.map(|column| &column.cells[..])) {
        _ if !has_header => TableError::UnnamedMesh,
        (Some(column), _) => TableError::Counter(column.name.clone()),
        (_, Some([first, second, ..])) if levels.is_none() => TableError::SameMesh(first.0, second.0),
        _ => TableError::NoMesh(listed(columns.iter().map(|column| &column.name))),
    }
}
