//! A triangular factor, as the row operations that solve with it: one record for each pair of cells.

use crate::numeric::linear::make_room;

/// Where a value lies, from one of the two cells of a pair. The last bit says which.
#[derive(Clone, Copy)]
pub(super) struct Operand(i32);

impl Operand {
    pub fn new(half: usize, distance: isize) -> Operand {
        Operand(2 * distance as i32 + half as i32)
    }

    /// 0 for the half that runs to the right from the first cell, and 1 for the other.
    pub fn half(self) -> usize {
        (self.0 & 1) as usize
    }

    pub fn distance(self) -> isize {
        (self.0 >> 1) as isize
    }
}

#[derive(Clone, Copy)]
pub(super) enum RowOperation {
    Swap(Operand, Operand),
    /// `target −= factor·source`.
    Subtract {
        target: Operand,
        source: Operand,
        factor: f64,
    },
    Scale(Operand, f64),
}

#[derive(Default)]
pub(super) struct Tape {
    operations: Vec<RowOperation>,
    /// Where each record ends.
    ends: Vec<u32>,
}

impl Tape {
    /// Takes these operations. False if there is no memory for them.
    pub fn push_record(&mut self, operations: &mut Vec<RowOperation>) -> bool {
        let has_room = make_room(&mut self.operations, operations.len()) && make_room(&mut self.ends, 1);
        if has_room {
            self.operations.append(operations);
            self.ends.push(self.operations.len() as u32);
        }
        has_room
    }

    pub fn record(&self, record: u32) -> &[RowOperation] {
        let start = record.checked_sub(1).map_or(0, |before| self.ends[before as usize]);
        &self.operations[start as usize..self.ends[record as usize] as usize]
    }

    pub fn records(&self) -> u32 {
        self.ends.len() as u32
    }

    #[cfg(test)]
    pub fn operations(&self) -> usize {
        self.operations.len()
    }
}

/// Carries out a record for the pair whose cells lie at these addresses.
#[inline]
pub(super) fn apply(operations: &[RowOperation], values: &mut [f64], pair: [usize; 2]) {
    let at = |operand: Operand| pair[operand.half()].wrapping_add_signed(operand.distance());
    for &operation in operations {
        match operation {
            RowOperation::Subtract { target, source, factor } => values[at(target)] -= factor * values[at(source)],
            RowOperation::Scale(target, factor) => values[at(target)] *= factor,
            RowOperation::Swap(first, second) => values.swap(at(first), at(second)),
        }
    }
}
