//! The values above the near cells, in terms of the last ones under that height.
//!
//! Up there a mode solves the interior scheme, and decays with height.
//! Such solutions form a space that these last values span.
//!
//! For cyclic reduction on an endless block tridiagonal system, see Bini and Meini (1996).

use crate::numeric::linear::{Dense, solved};
use crate::numeric::spectrum::roots::roots;
use num_complex::Complex64 as c64;
use std::f64::consts::TAU;

/// A coefficient this small beside the largest is zero.
const NEGLIGIBLE: f64 = 1e-14;
/// The most times that the strip's height is doubled.
const DOUBLINGS: usize = 40;
/// Couplings below this have faded: the change that is still to come is their product, and so round-off.
const FADED: f64 = 1e-8;

/// A weight of one component's equation on a component so much higher, with its phase.
pub(super) struct Coupling {
    pub row: usize,
    pub column: usize,
    pub climb: i32,
    /// How many steps before the new time it reads.
    pub delay: u32,
    pub weight: c64,
}

impl Coupling {
    /// Its entry in `B + A/z`, from `1/z`.
    pub fn at(&self, inverse: c64) -> c64 {
        (0..self.delay).fold(self.weight, |entry, _| entry * inverse)
    }
}

pub(super) struct Closure {
    interior: Vec<Coupling>,
    components: usize,
    /// How many heights down and up the interior scheme reads.
    down: usize,
    up: usize,
    /// How many heights above them the near cells read.
    above: usize,
    /// The roots of unity of order `down + 1`.
    circle: Vec<c64>,
}

impl Closure {
    pub fn new(interior: Vec<Coupling>, components: usize, above: usize) -> Self {
        let [down, up] =
            [-1, 1].map(|sign| interior.iter().map(|coupling| sign * coupling.climb).fold(0, i32::max) as usize);
        let circle = (0..=down).map(|k| c64::cis(TAU * k as f64 / (down + 1) as f64)).collect();
        Closure { interior, components, down, up, above, circle }
    }

    /// How many of the last values the others are made of.
    pub fn span(&self) -> usize {
        self.down * self.components
    }

    /// For each value above, its weights on those last ones. `None` if the interior scheme has a solution that neither grows
    /// nor decays, or the wrong number that decay. `known` holds the interior scheme's roots at a `z` near by,
    /// and gets these.
    pub fn weights(&self, inverse: c64, known: &mut Vec<c64>) -> Option<Vec<c64>> {
        if self.components == 1 { self.by_roots(inverse, known) } else { self.by_doubling(inverse) }
    }

    /// For one component: the solutions are the powers of a polynomial's roots. Those that decay obey the recurrence
    /// whose polynomial has the roots inside the unit circle alone.
    fn by_roots(&self, inverse: c64, known: &mut Vec<c64>) -> Option<Vec<c64>> {
        let down = self.down;
        let mut coefficients = vec![c64::ZERO; down + self.up + 1];
        coefficients[down] = c64::ONE;
        self.interior.iter().for_each(|coupling| {
            coefficients[down.wrapping_add_signed(coupling.climb as isize)] -= coupling.at(inverse)
        });
        let noise = NEGLIGIBLE * coefficients.iter().map(|coefficient| coefficient.l1_norm()).fold(0.0, f64::max);
        let counts = |coefficient: &c64| coefficient.l1_norm() > noise;
        let (at_zero, last) = (coefficients.iter().position(counts)?, coefficients.iter().rposition(counts)?);
        *known = roots(&coefficients[at_zero..=last], known)?;
        let inside = || known.iter().filter(|root| root.norm_sqr() < 1.0);
        if at_zero + inside().count() != down {
            return None;
        }
        // Multiplying out would lose digits, so the coefficients come from values on the circle.
        let points = self.circle.len();
        let value = |k: usize| {
            inside().fold(self.circle[k * at_zero % points], |product, root| product * (self.circle[k] - root))
        };
        let values: Vec<c64> = (0..points).map(value).collect();
        let first = |power: usize| {
            let terms = values.iter().enumerate().map(|(k, value)| value * self.circle[k * power % points].conj());
            -terms.sum::<c64>() / points as f64
        };
        let mut weights: Vec<c64> = (0..down).map(first).collect();
        for (row, k) in (1..self.above).flat_map(|row| (0..down).map(move |k| (row, k))) {
            let before = &weights[(row - 1) * down..][..down];
            weights.push(before[down - 1] * weights[k] + k.checked_sub(1).map_or(c64::ZERO, |k| before[k]));
        }
        Some(weights)
    }

    /// For several: in blocks of heights the interior scheme is tridiagonal, `L x[k-1] + D x[k] + U x[k+1] = 0`. Cyclic
    /// reduction removes every other block, and so doubles the height of the strip, until its top no longer shows in
    /// the first block.
    fn by_doubling(&self, inverse: c64) -> Option<Vec<c64>> {
        let (components, heights) = (self.components, self.down.max(self.up).max(self.above).max(1));
        let size = heights * components;
        let mut blocks = [Dense::<c64>::zeros(size, size), Dense::identity(size), Dense::zeros(size, size)];
        for (height, coupling) in
            (0..heights).flat_map(|height| self.interior.iter().map(move |coupling| (height, coupling)))
        {
            let read = (heights + height).wrapping_add_signed(coupling.climb as isize);
            blocks[read / heights]
                [(height * components + coupling.row, read % heights * components + coupling.column)] -=
                coupling.at(inverse);
        }
        let [mut lower, mut middle, mut upper] = blocks;
        let (first_lower, mut first) = (lower.clone(), middle.clone());
        for _ in 0..DOUBLINGS {
            let [from_below, from_above] = solved(&middle, [&lower, &upper])?;
            let change = upper.times(&from_below);
            (middle, first) =
                (middle.plus(-1.0, &change).plus(-1.0, &lower.times(&from_above)), first.plus(-1.0, &change));
            (lower, upper) = (lower.times(&from_below).scaled(-1.0), upper.times(&from_above).scaled(-1.0));
            let sizes = [&lower, &upper].map(|block| block.sum_of_magnitudes() / middle.sum_of_magnitudes());
            // Both must fade: if one grows, the wrong number of solutions decay.
            if sizes[0].max(sizes[1]) < FADED {
                let [weights] = solved(&first, [&first_lower])?;
                let places = (0..self.above * components)
                    .flat_map(|row| (size - self.span()..size).map(move |column| (row, column)));
                return Some(places.map(|place| -weights[place]).collect());
            }
        }
        None
    }
}
