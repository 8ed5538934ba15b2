//! The implicit system of a square mesh: one sparse LU.

use super::system::{Failure, ImplicitSystem, ImplicitWeight};
use crate::numeric::RunError;
use crate::numeric::linear::{SparseError, SparseLu, least_determined};

/// The most entries in the system. Its factors fill in far beyond that.
const MOST_ENTRIES: f64 = 3e6;

pub(super) struct PlaneLu {
    /// Where each unknown lies in memory.
    addresses: Vec<usize>,
    factors: SparseLu,
    values: Vec<f64>,
}

impl PlaneLu {
    pub fn check_size(system: &ImplicitSystem) -> Result<(), RunError> {
        let count = system.mesh.cells() as f64 * system.rows(0).iter().map(Vec::len).sum::<usize>() as f64;
        RunError::limit("entries in its implicit system", count, MOST_ENTRIES)
    }

    /// For a system that has passed [`Self::check_size`].
    pub fn new(system: &ImplicitSystem) -> Result<PlaneLu, Failure> {
        let (cells, members) = (system.mesh.cells(), system.members.len());
        let size = cells * members;
        let row = |row: usize| {
            system.rows(row / members)[row % members].iter().map(move |&ImplicitWeight { member, offset, weight }| {
                (row, system.mesh.neighbour(row / members, offset) * members + member, weight)
            })
        };
        let entries: Vec<_> = (0..size).flat_map(row).collect();
        let factors = SparseLu::new(size, &entries).map_err(|error| match error {
            SparseError::TooLarge => Failure::TooLarge(RunError::Memory { cells }),
            _ => {
                let unknown = least_determined(size, entries);
                Failure::Singular { index: unknown / members, component: system.members[unknown % members] }
            }
        })?;
        let addresses = (0..size).map(|unknown| system.address(unknown % members, unknown / members)).collect();
        Ok(PlaneLu { addresses, factors, values: vec![0.0; size] })
    }

    /// Replaces the right sides in `new` by the new values.
    pub fn solve(&mut self, new: &mut [f64]) {
        self.values.iter_mut().zip(&self.addresses).for_each(|(value, &address)| *value = new[address]);
        self.factors.solve(&mut self.values);
        self.values.iter().zip(&self.addresses).for_each(|(&value, &address)| new[address] = value);
    }
}
