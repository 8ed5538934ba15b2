//! Finds the columns of rates in a study, and the errors that each belongs to.

use super::column::TableColumn;
use super::mesh;
use super::names::{self, ColumnKind};
use super::rates::{self, Ladder, RateKind};
use super::widths::{Basis, WidthScale};

/// A column that may hold orders.
pub(super) struct RateWitness {
    pub rates: usize,
    /// The column that it belongs to by its name or its place.
    pub partner: Option<usize>,
    pub rate_kind: RateKind,
}

pub(super) struct Witnesses {
    pub orders: Vec<RateWitness>,
    /// The columns that hold factors, which say nothing about the mesh.
    pub factors: Vec<usize>,
    /// The columns that rates could be taken of.
    measured: Vec<usize>,
}

impl Witnesses {
    /// `order` sorts the rows, and `sizes` are those in the `mesh` column.
    pub(super) fn find(columns: &[TableColumn], mesh: Option<usize>, order: &Ladder, sizes: Option<&[f64]>) -> Self {
        let texts = |index: usize| columns[index].texts().collect::<Vec<_>>();
        let rate_kind = |index: usize| match columns[index].kind {
            _ if Some(index) == mesh => None,
            ColumnKind::Order => Some(RateKind::Named),
            ColumnKind::Unknown if index > 0 => {
                let column = &columns[index];
                let is_short = names::may_be_degree(&column.name) && column.cells.len() > 2 && !column.is_whole();
                let is_order = |before: &TableColumn| order.has_orders(column, before, RateKind::Unnamed);
                let is_full = is_short && column.values[1].abs() > 0.25 && is_order(&columns[index - 1]);
                (is_full || rates::look_like_rates(&texts(index), &texts(index - 1))).then_some(RateKind::Unnamed)
            }
            _ => None,
        };
        let rate_kinds: Vec<_> = (0..columns.len()).map(rate_kind).collect();
        let is_measured = |&index: &usize| {
            let may_be_errors = matches!(
                columns[index].kind,
                ColumnKind::Error | ColumnKind::Unknown | ColumnKind::Other | ColumnKind::Key
            );
            Some(index) != mesh && rate_kinds[index].is_none() && may_be_errors && columns[index].has_numbers()
        };
        let measured: Vec<_> = (0..columns.len()).filter(is_measured).collect();
        let all: Vec<_> = (0..columns.len()).filter(|&index| rate_kinds[index].is_some()).collect();
        let (factors, orders): (Vec<_>, Vec<_>) = (0..columns.len())
            .filter_map(|index| Some((index, rate_kinds[index]?)))
            .partition(|&(index, rate_kind)| {
                let partners = [partner(columns, index, &all, &measured), partner(columns, index, &[], &measured)];
                partners.into_iter().flatten().any(|errors| {
                    // Times the change in h, the factor of an error of order 1 or 2 is its order.
                    let sizes = sizes.filter(|_| !order.has_orders(&columns[index], &columns[errors], rate_kind));
                    order.has_factors(&columns[index], &columns[errors], sizes, rate_kind)
                })
            });
        let places: Vec<_> = orders.iter().map(|(index, _)| *index).collect();
        let witness =
            |(rates, rate_kind)| RateWitness { rates, partner: partner(columns, rates, &places, &measured), rate_kind };
        Self {
            orders: orders.into_iter().map(witness).collect(),
            factors: factors.into_iter().map(|(index, _)| index).collect(),
            measured,
        }
    }

    /// The column whose orders a witness holds on these meshes: its partner if possible.
    pub(super) fn subject(&self, witness: &RateWitness, columns: &[TableColumn], ladder: &Ladder) -> Option<usize> {
        let is_bound = witness.partner.is_some_and(|errors| are_namesakes(&columns[witness.rates], &columns[errors]));
        let is_loose = |index: &usize| {
            !is_bound
                && matches!(columns[*index].kind, ColumnKind::Error | ColumnKind::Unknown)
                && !columns[*index].is_whole()
        };
        let mut candidates = witness.partner.into_iter().chain(self.measured.iter().copied().filter(is_loose));
        candidates.find(|&errors| ladder.has_orders(&columns[witness.rates], &columns[errors], witness.rate_kind))
    }

    /// The first reading that explains the most rates, if any explains one.
    pub(super) fn best(&self, columns: &[TableColumn], scales: impl Iterator<Item = WidthScale>) -> Option<WidthScale> {
        let mut best = (None, (0, 0));
        for scale in scales.take_while(|_| !self.orders.is_empty()) {
            let ladder = Ladder::new(&scale.widths);
            let subjects = self
                .orders
                .iter()
                .filter_map(|witness| Some((self.subject(witness, columns, &ladder)?, witness.partner)));
            let is_partner: Vec<_> = subjects.map(|(subject, partner)| Some(subject) == partner).collect();
            // The rates of errors of order 2 are also those of errors of order 1 in two dimensions.
            let is_likely = match scale.basis {
                Basis::Count { index, dimension: dimension @ 2.. } => {
                    let counts = columns[index].counts().unwrap_or_default();
                    mesh::likely_dimensions(&columns[index], &counts).contains(&dimension)
                }
                Basis::Ratio(_) => best.0.as_ref().is_none_or(|best: &WidthScale| best.column().is_none()),
                _ => true,
            };
            let score = (is_partner.len(), is_partner.iter().filter(|&&is_partner| is_partner).count());
            if score.0 > best.1.0 || (is_likely && score > best.1) {
                best = (Some(scale), score);
            }
            if best.1 == (self.orders.len(), self.orders.len()) {
                break;
            }
        }
        best.0
    }

    pub(super) fn implied_ratio(&self, columns: &[TableColumn], order: &Ladder) -> Option<f64> {
        self.orders.iter().find_map(|witness| order.implied_ratio(&columns[witness.rates], &columns[witness.partner?]))
    }
}

fn are_namesakes(rates: &TableColumn, errors: &TableColumn) -> bool {
    !rates.subject.is_empty() && rates.subject == errors.subject
}

/// The errors with the same name; or else those before, so that in `e₁ e₂ r₁ r₂` each has its own.
fn partner(columns: &[TableColumn], rates: usize, all_rates: &[usize], measured: &[usize]) -> Option<usize> {
    let before = || measured.iter().copied().rev().filter(move |&errors| errors < rates);
    let is_namesake = |errors: &usize| are_namesakes(&columns[rates], &columns[*errors]);
    let later = (rates + 1..).take_while(|index| all_rates.contains(index)).count();
    let by_name = before().chain(measured.iter().copied()).find(is_namesake);
    by_name.or_else(|| before().nth(later)).or_else(|| before().next())
}
