//! The implicit system of a periodic line: a band LU with pivoting, in time and memory linear in the cells.
//!
//! The ring of `N` cells is folded: pair `k` holds the cells `k` and `N − 1 − k`. In the order of the pairs the
//! matrix is a plain band, with no corner entries, so the growth under row pivoting is bounded by the
//! width of the band alone. The two halves soon stop feeling each other, and the processor then works on both at once.
//!
//! Along cells that are alike the elimination tends to a fixed point, and with a period to a cycle. From there
//! on one pair's operations, or one block's, are stored once and repeated. What that changes in the matrix is
//! a few units of round-off.

mod cost;
mod elimination;
mod recurrence;
mod tape;

use super::system::{Failure, ImplicitSystem, ImplicitWeight};
use crate::numeric::RunError;
use crate::numeric::linear::{FactoredSystem, has_memory, is_regular, make_room};
use cost::Cost;
use elimination::ActiveRows;
use recurrence::Recurrence;
use tape::{RowOperation, Tape};

/// The first look for a fixed point comes after so many like pairs, and each later one after twice as many.
const FIRST_LOOK: usize = 8;
/// A system that magnifies a trial right side by less than this is far from singular, and needs no closer look.
const HARMLESS: f64 = 1e7;
/// That look keeps so many more values for each unknown.
const TRIAL_VECTORS: usize = 4;

/// Consecutive pairs that share the operations of one record.
#[derive(Clone, Copy)]
struct Segment {
    record: u32,
    pairs: u32,
}

pub(super) struct BandLu {
    /// Where the first member's first and last cell lie.
    ends: [usize; 2],
    lower: Tape,
    upper: Tape,
    segments: Vec<Segment>,
}

impl BandLu {
    /// The factors are of no use until they have passed [`Self::check`].
    pub fn new(system: &ImplicitSystem) -> Result<BandLu, RunError> {
        let ends = [0, system.mesh.cells() - 1].map(|index| system.address(0, index));
        let mut factors = BandLu { ends, lower: Tape::default(), upper: Tape::default(), segments: Vec::new() };
        factors.factor(system)?;
        Ok(factors)
    }

    /// Replaces the right sides by the solution, in place.
    pub fn solve(&self, values: &mut [f64]) {
        let at = |pair: usize| [self.ends[0] + pair, self.ends[1] - pair];
        let recurrence =
            |operations: &[RowOperation], pairs: u32| (pairs > 4).then(|| Recurrence::of(operations)).flatten();
        let mut first = 0;
        for &Segment { record, pairs } in &self.segments {
            let (operations, end) = (self.lower.record(record), first + pairs as usize);
            match recurrence(operations, pairs) {
                Some(recurrence) => recurrence.forward(values, at(first), end - first),
                None => (first..end).for_each(|pair| tape::apply(operations, values, at(pair))),
            }
            first = end;
        }
        let mut end = first;
        for &Segment { record, pairs } in self.segments.iter().rev() {
            let (operations, first) = (self.upper.record(record), end - pairs as usize);
            match recurrence(operations, pairs) {
                Some(recurrence) => recurrence.backward(values, at(first), end - first),
                None => (first..end).rev().for_each(|pair| tape::apply(operations, values, at(pair))),
            }
            end = first;
        }
    }

    fn factor(&mut self, system: &ImplicitSystem) -> Result<(), RunError> {
        let (cells, reach) = (system.mesh.cells(), system.reach());
        // Before this pair, the rows that enter the window do not read across the fold.
        let regular = (cells / 2).saturating_sub(2 * reach);
        let entering =
            |pair: usize| [pair + reach, cells - 1 - pair - reach].map(|index| system.rows(index) as *const _);
        let starts_block = |pair: usize| system.period().is_some_and(|period| pair.is_multiple_of(period));

        let (mut window, mut cost) = (ActiveRows::new(system), Cost::new(cells, system.members.len()));
        let mut last_block: Option<(ActiveRows, usize)> = None;
        let (mut pair, mut alike, mut was_fixed) = (0, 0_usize, false);
        while pair < cells.div_ceil(2) {
            if let Some(period) = system.period().filter(|period| starts_block(pair) && pair + period <= regular) {
                if let Some((_, first)) = last_block.take().filter(|(earlier, _)| window.repeats(earlier)) {
                    let (block, count) = (first..self.segments.len(), (regular - pair) / period);
                    cost.memory(make_room(&mut self.segments, count * block.len()))?;
                    (0..count).for_each(|_| self.segments.extend_from_within(block.clone()));
                    pair += count * period;
                    continue;
                }
                last_block = Some((window.clone(), self.segments.len()));
            }
            let is_like_last = (1..regular).contains(&pair) && entering(pair) == entering(pair - 1);
            (alike, was_fixed) = if is_like_last { (alike + 1, was_fixed) } else { (0, false) };
            let before = (alike >= FIRST_LOOK && alike.is_power_of_two()).then(|| window.clone());

            let record = self.lower.records();
            window.eliminate(pair, [&mut self.lower, &mut self.upper], &mut cost)?;
            let mut end = pair + 1;
            // The second look gives the coupling of the two halves time to fall from round-off to nothing.
            if let Some(before) = before {
                let is_fixed = window.repeats(&before);
                if is_fixed && was_fixed {
                    let rows = entering(pair);
                    end = (end..regular).find(|&next| starts_block(next) || entering(next) != rows).unwrap_or(regular);
                    alike = 0;
                }
                was_fixed = is_fixed || window.damp(&before, alike);
            }
            cost.memory(make_room(&mut self.segments, 1))?;
            self.segments.push(Segment { record, pairs: (end - pair) as u32 });
            pair = end;
        }
        Ok(())
    }

    /// Solves for a right side with no pattern, on the members' part of `values`.
    /// A singular matrix answers with a huge null vector. So may a regular one, which [`is_regular`] tells apart.
    pub fn check(&self, system: &ImplicitSystem, values: &mut [f64]) -> Result<(), Failure> {
        let unknowns =
            || (0..system.members.len()).flat_map(|member| (0..system.mesh.cells()).map(move |index| (member, index)));
        let fields: Vec<usize> = (0..system.members.len()).map(|member| system.address(member, 0)).collect();
        let trial = |address: usize| {
            let hash = (address as u32).wrapping_mul(0x9e37_79b9);
            0.5 + f64::from((hash ^ (hash >> 15)).wrapping_mul(0x85eb_ca6b)) / f64::from(u32::MAX)
        };
        unknowns().for_each(|(member, index)| values[fields[member] + index] = trial(fields[member] + index));
        self.solve(values);
        let value = |(member, index): (usize, usize)| values[fields[member] + index];
        if unknowns().all(|unknown| value(unknown).abs() <= HARMLESS) {
            return Ok(());
        }
        let (member, index) = unknowns().max_by(|&a, &b| value(a).abs().total_cmp(&value(b).abs())).unwrap_or((0, 0));
        let cells = system.mesh.cells();
        if !has_memory(TRIAL_VECTORS * cells * fields.len() * size_of::<f64>()) {
            return Err(Failure::TooLarge(RunError::Memory { cells }));
        }
        if is_regular(&mut TrialSystem { factors: self, system, fields: &fields, memory: values }, cells * fields.len())
        {
            return Ok(());
        }
        Err(Failure::Singular { index, component: system.members[member] })
    }
}

/// A system with its factors, whose unknowns are counted member by member.
struct TrialSystem<'a> {
    factors: &'a BandLu,
    system: &'a ImplicitSystem<'a>,
    /// Where each member starts in `memory`, on which the factors work.
    fields: &'a [usize],
    memory: &'a mut [f64],
}

impl FactoredSystem for TrialSystem<'_> {
    fn solve(&mut self, values: &mut [f64]) {
        let cells = self.system.mesh.cells();
        for (&start, member) in self.fields.iter().zip(values.chunks(cells)) {
            self.memory[start..][..cells].copy_from_slice(member);
        }
        self.factors.solve(self.memory);
        for (&start, member) in self.fields.iter().zip(values.chunks_mut(cells)) {
            member.copy_from_slice(&self.memory[start..][..cells]);
        }
    }

    fn for_each_entry(&self, visit: &mut dyn FnMut(usize, usize, f64)) {
        let (mesh, cells) = (self.system.mesh, self.system.mesh.cells());
        for index in 0..cells {
            for (row, weights) in self.system.rows(index).iter().enumerate() {
                for &ImplicitWeight { member, offset, weight } in weights {
                    visit(row * cells + index, member * cells + mesh.neighbour(index, offset), weight);
                }
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::super::{Factors, Stepper};
    use crate::numeric::RunMesh;
    use crate::scheme::testing::fixed;

    #[test]
    fn the_stored_factors_do_not_grow_with_the_mesh() {
        let central = "F[i+1/2] = u*(S[i] + S[i+1] + Snew[i] + Snew[i+1])/4\n";
        let fromm = "F[i+1/2] = u*(Snew[i] + (Snew[i+1] - Snew[i-1])/4)\nset lambda = 30\n";
        let downwind = "F[i+1/2] = u*Snew[i+1]\nset lambda = 3\n";
        for flux in [central, &format!("{central}set lambda = 100\n"), fromm, downwind] {
            for mesh in ["", "dx[0] = h/1000", "dx[0] = h/1000\nset period = 11", "dx[0] = h/3\nset period = 1001"] {
                let scheme = fixed(&format!("{flux}{mesh}"));
                let stored = |n| match &Stepper::new(&scheme.step().unwrap(), &RunMesh::new(&scheme, n).unwrap())
                    .unwrap()
                    .sets[0]
                    .factors
                {
                    Some(Factors::Line(factors)) => factors.lower.operations() + factors.upper.operations(),
                    _ => panic!("{flux}"),
                };
                assert!(stored(200_000) < 2 * stored(40_000), "{flux}{mesh}");
            }
        }
    }
}
