//! The endless ramp `y = rise*x + offset`, exactly. Cell (i, j) is `[i, i+1] × [j, j+1]`.
//!
//! With `rise = p/q` in lowest terms the mesh repeats after the shift `(q, p)`. A cell's *height* `q*j - p*i` is the
//! same on all its copies, and every whole number is the height of just one cell of a block.

use crate::algebra::{Fraction, Rational};
use crate::scheme::Cell;
use crate::scheme::parts::plan::CellMeasure;
use crate::scheme::parts::{Place, centre, owner, parity};
use crate::support::SortedMap;

type CellPoint = [Rational; 2];

/// The fluid part of a cut cell. Points count from the cell's lower left corner.
#[derive(Clone, Debug)]
struct Polygon {
    /// Anticlockwise.
    corners: Vec<CellPoint>,
    area: Rational,
    centroid: CellPoint,
    /// The open parts of the right and the top edge.
    apertures: [Rational; 2],
}

/// The product of two polynomials in one variable.
fn product(a: &[Rational], b: &[Rational]) -> Vec<Rational> {
    let mut sums = vec![Rational::ZERO; a.len() + b.len() - 1];
    for (k, first) in a.iter().enumerate() {
        b.iter().enumerate().for_each(|(l, second)| sums[k + l] += first * second);
    }
    sums
}

/// The integral of `(x - about)^powers` over a polygon. By Green's theorem it is `∮ x^(a+1) y^b/(a+1) dy`.
fn integral(corners: &[CellPoint], about: &CellPoint, [a, b]: [u32; 2]) -> Rational {
    let side = |(from, to): (&CellPoint, &CellPoint)| {
        let [x, y] = [0, 1].map(|axis| [&from[axis] - &about[axis], &to[axis] - &from[axis]]);
        let factors = std::iter::repeat_n(&x, a as usize + 1).chain(std::iter::repeat_n(&y, b as usize));
        let integrand = factors.fold(vec![y[1].clone()], |so_far, factor| product(&so_far, factor));
        integrand.into_iter().zip(1_u32..).fold(Rational::ZERO, |sum, (term, k)| sum + term / Rational::from(k))
    };
    let sides = corners.iter().zip(corners.iter().cycle().skip(1));
    sides.map(side).fold(Rational::ZERO, |sum, side| sum + side) / Rational::from(a + 1)
}

impl Polygon {
    /// The part of the unit square above the line through `(0, left)` with this rise, which cuts it.
    fn above(left: Rational, rise: &Rational) -> Polygon {
        let (right, zero, one) = (&left + rise, Rational::ZERO, Rational::ONE);
        let mut corners = vec![[zero.clone(), one.clone()], [zero.clone(), left.clone().max(zero.clone())]];
        if left < zero {
            corners.push([-&left / rise, zero.clone()]);
        }
        let top = if right > one { (&one - &left) / rise } else { one.clone() };
        if right < one {
            corners.push([one.clone(), right.clone()]);
        }
        corners.push([top.clone(), one.clone()]);
        let [area, x, y] = [[0, 0], [1, 0], [0, 1]].map(|powers| integral(&corners, &CellPoint::default(), powers));
        Polygon { centroid: [x / &area, y / &area], area, corners, apertures: [(one - right).max(zero), top] }
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Wall {
    pub rise: Rational,
    pub offset: Rational,
    /// `[q, p]`.
    pub period: Cell,
    /// For each column of the first block, the highest row that is not full.
    tops: Vec<i32>,
    cut: SortedMap<Cell, Polygon>,
}

impl Wall {
    /// The rise `p/q` lies from 0 to 1, and the offset is of moderate size.
    pub(super) fn new([q, p]: Cell, offset: Rational) -> Wall {
        let rise = Rational::from(p) / Rational::from(q);
        let (mut tops, mut cut) = (Vec::new(), SortedMap::new());
        for i in 0..q {
            let left = &rise * Rational::from(i) + &offset;
            let top = i32::try_from((&left + &rise).ceil()).unwrap_or_default() - 1;
            tops.push(top);
            for j in (top - 1..=top).filter(|j| left < Rational::from(j + 1)) {
                cut.insert([i, j], Polygon::above(&left - Rational::from(j), &rise));
            }
        }
        Wall { rise, offset, period: [q, p], tops, cut }
    }

    /// The block that a cell lies in, and its copy in the first one, whose columns are 0 to `q - 1`.
    pub fn split(&self, [i, j]: Cell) -> (i32, Cell) {
        let block = i.div_euclid(self.period[0]);
        (block, [i - block * self.period[0], j - block * self.period[1]])
    }

    pub fn home(&self, cell: Cell) -> Cell {
        self.split(cell).1
    }

    /// It is linear, so it also gives the height of an offset.
    pub fn height(&self, [i, j]: Cell) -> i32 {
        self.period[0] * j - self.period[1] * i
    }

    /// The cell of the first block that has this height.
    pub fn cell(&self, height: i32) -> Cell {
        let [q, p] = self.period;
        let i = (0..q).find(|i| (height + p * i) % q == 0).unwrap_or(0);
        [i, (height + p * i) / q]
    }

    /// The height of the lowest fluid cell. All higher ones are fluid too.
    pub fn floor(&self) -> i32 {
        let full = (0..self.period[0]).map(|i| [i, self.top(i) + 1]);
        self.cut.keys().copied().chain(full).map(|cell| self.height(cell)).min().unwrap_or(0)
    }

    /// The highest row of a column that is not full.
    pub fn top(&self, i: i32) -> i32 {
        let (block, [i, _]) = self.split([i, 0]);
        self.tops[i as usize] + block * self.period[1]
    }

    /// The wall rises by at most one cell a column, so no cell that is not full is nearer than the one straight below.
    pub fn layer(&self, [i, j]: Cell) -> i32 {
        (j - self.top(i)).max(0)
    }

    fn polygon(&self, place: Place) -> Option<&Polygon> {
        self.cut.get(&self.home(owner(place)))
    }

    /// The fluid share of a cell or an edge.
    pub fn share(&self, place: Place) -> Rational {
        match (self.polygon(place), parity(place)) {
            (Some(polygon), [0, 0]) => polygon.area.clone(),
            (Some(polygon), [_, axis]) => polygon.apertures[axis as usize].clone(),
            (None, _) => Rational::from(self.layer(owner(place)).min(1)),
        }
    }

    pub fn is_open(&self, place: Place) -> bool {
        self.layer(owner(place)) > 0 || !self.share(place).is_zero()
    }

    pub fn volume(&self, cell: Cell) -> Rational {
        self.share(centre(cell))
    }

    /// The centroid of a fluid cell, or the midpoint of an edge's open part.
    pub fn centre(&self, place: Place) -> CellPoint {
        let half = |length: Rational| length / Rational::from(2);
        let inside = match (parity(place), self.polygon(place)) {
            ([0, 0], Some(polygon)) => polygon.centroid.clone(),
            ([0, 0], None) => [half(Rational::ONE), half(Rational::ONE)],
            ([1, _], _) => [Rational::ONE, Rational::ONE - half(self.share(place))],
            _ => [half(self.share(place)), Rational::ONE],
        };
        [0, 1].map(|axis| &inside[axis] + Rational::from(owner(place)[axis]))
    }

    /// The mean of `(x - centre)^powers` over an open place.
    pub fn moment(&self, place: Place, powers: [u32; 2]) -> Rational {
        let lengths = match (parity(place), self.polygon(place)) {
            ([0, 0], Some(polygon)) => return integral(&polygon.corners, &polygon.centroid, powers) / &polygon.area,
            (edge, _) => edge.map(|settled| if settled == 1 { Rational::ZERO } else { self.share(place) }),
        };
        let along = |axis: usize| match powers[axis] {
            0 => Rational::ONE,
            odd if odd % 2 == 1 => Rational::ZERO,
            even => (&lengths[axis] / Rational::from(2)).pow(even as _) / Rational::from(even + 1),
        };
        along(0) * along(1)
    }

    /// The exact work on a moment of this order, which plain rationals do not count by themselves.
    pub fn work_on_moment(&self, place: Place, order: u32) -> usize {
        /// For each side of a polygon, and each product in multiplying its integrand out.
        const WORK: usize = 100;
        let sides = self.polygon(place).filter(|_| parity(place) == [0, 0]).map_or(0, |polygon| polygon.corners.len());
        WORK * sides * (order as usize + 2).pow(2) * self.offset.denominator().as_words().len()
    }

    pub(super) fn measure(&self, measure: CellMeasure, place: Place) -> Fraction {
        match measure {
            CellMeasure::Layer => Fraction::integer(self.layer(owner(place)).into()),
            _ if self.layer(owner(place)) > 0 => of_full(measure, place),
            CellMeasure::Share => self.share(place).into(),
            CellMeasure::Centre(axis) => self.centre(place)[axis].clone().into(),
            CellMeasure::Moment(k) => self.moment(place, [2 - k as u32, k as u32]).into(),
            CellMeasure::Ghost => Fraction::zero(),
        }
    }
}

/// A measure of a full cell or of one of its edges, but for the layer.
pub(super) fn of_full(measure: CellMeasure, place: Place) -> Fraction {
    match measure {
        CellMeasure::Share => Fraction::one(),
        CellMeasure::Centre(axis) => Fraction::ratio(i64::from(place[axis]) + 1, 2),
        CellMeasure::Moment(0 | 2) => Fraction::ratio(1, 12),
        CellMeasure::Moment(_) | CellMeasure::Layer | CellMeasure::Ghost => Fraction::zero(),
    }
}
