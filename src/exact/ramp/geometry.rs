//! The endless ramp as a Taylor expansion sees it. Each series is about the centroid of its cell or open edge.

use super::place;
use crate::algebra::{Fraction, Rational, spend};
use crate::exact::mesh::{shifted, stages};
use crate::exact::taylor::{
    CutCell, Location, SeriesOrigin, StageDeviations, StageSolver, TaylorMesh, WeightedTaps, Window,
};
use crate::exact::{ExactError, Expander};
use crate::scheme::ramp::RampScheme;
use crate::scheme::{Cell, Component, Role, Sampling, Scheme};
use crate::support::SortedSet;

impl<'a> Expander<'a> {
    pub fn on_ramp(scheme: &'a RampScheme) -> Self {
        Expander::on(scheme)
    }
}

/// The height from which on no cell is among these, or has an update of its own.
pub(crate) fn height_above<'c>(scheme: &RampScheme, cells: impl IntoIterator<Item = &'c Cell>) -> i32 {
    cells.into_iter().map(|&cell| scheme.strip.wall.height(cell) + 1).fold(scheme.strip.top, i32::max)
}

fn factorial(n: u32) -> Rational {
    (1..=n).fold(Rational::ONE, |product, k| product * Rational::from(k))
}

impl TaylorMesh for RampScheme {
    fn scheme(&self) -> &Scheme {
        &self.plane
    }

    fn target(&self, cell: Cell, offset: Cell) -> Cell {
        self.strip.wall.home(shifted(cell, offset))
    }

    fn right_side(&self, at: Option<Cell>, component: Component) -> Result<Option<&WeightedTaps>, ExactError> {
        match at {
            Some(cell) => Ok(self.strip.update(cell).equations[component.0].as_deref()),
            None => self.plane.right_side(None, component),
        }
    }

    fn meaning(&self, at: Option<Cell>, component: Component) -> Result<(&WeightedTaps, u32), ExactError> {
        let (state, back) = match self.plane.components[component.0].role {
            Role::Level { of, back } => (of, back),
            Role::State | Role::Stage => (component, 0),
        };
        match at {
            Some(cell) => Ok((&self.meanings(cell)[state.0], back)),
            None => Ok((self.plane.meaning(None, state)?.0, back)),
        }
    }

    fn edge_of(&self, probe: usize) -> [i32; 2] {
        self.data[probe].edge
    }

    /// A mean is over the whole place. `xi` and `eta` count from its centroid, in half cells.
    fn locate(&self, origin: SeriesOrigin, offset: Cell, edge: [i32; 2], sampling: &[Sampling; 2]) -> Location {
        let wall = &self.strip.wall;
        let (distance, share): ([Fraction; 2], Fraction) = match origin.cell {
            Some(cell) => {
                let read = place(shifted(cell, offset), edge);
                let [from, to] = [place(cell, origin.shift), read].map(|place| wall.centre(place));
                ([0, 1].map(|axis| (&to[axis] - &from[axis]).into()), wall.share(read).into())
            }
            None => {
                let half_cells = |axis: usize| place(offset, edge)[axis] - origin.shift[axis];
                ([0, 1].map(|axis| Fraction::ratio(half_cells(axis).into(), 2)), Fraction::one())
            }
        };
        let windows = [0, 1].map(|axis| match &sampling[axis] {
            Sampling::At(xi) if edge[axis] == 0 => Window::point(&distance[axis] + xi * Fraction::ratio(1, 2)),
            _ => Window::point(distance[axis].clone()),
        });
        let mut location = Location { windows, cut_cell: None, scale: None };
        let powers =
            sampling.each_ref().map(|along| if let Sampling::Mean { power } = along { Some(*power) } else { None });
        if powers == [None; 2] {
            return location;
        }
        let powers = powers.map(Option::unwrap_or_default);
        if let Some(cell) = origin.cell.filter(|_| edge == [0, 0] && !share.is_one()) {
            return Location { cut_cell: Some(CutCell { cell: self.target(cell, offset), powers }), ..location };
        }
        for (axis, window) in location.windows.iter_mut().enumerate() {
            window.width = if edge[axis] == 0 { share.clone() } else { Fraction::zero() };
            window.power = powers[axis];
            for _ in 0..window.power {
                location.scale = Some(location.scale.take().unwrap_or_else(Fraction::one) * &window.width);
            }
        }
        location
    }

    fn cut_moment(&self, CutCell { cell, powers: [p, q] }: CutCell, [a, b]: [u32; 2]) -> Fraction {
        let (wall, place) = (&self.strip.wall, place(cell, [0, 0]));
        if !spend(wall.work_on_moment(place, a + b + p + q)) {
            return Fraction::zero();
        }
        let mean = wall.moment(place, [a + p, b + q]) * Rational::from(2).pow((p + q) as _);
        (mean / factorial(a) / factorial(b)).into()
    }

    /// A cell with the interior update may still read a state that stands for something else near the wall.
    fn near_cells(&self) -> SortedSet<Cell> {
        let strip = &self.strip;
        let interior = self.meanings(strip.wall.cell(strip.top));
        let is_local = interior.iter().flatten().all(|(tap, _)| tap.offset == [0, 0]);
        let is_plain = strip.near.keys().all(|&cell| is_local && self.meanings(cell) == interior);
        strip.cells_under(strip.top + if is_plain { 0 } else { self.height_of_reach() }).collect()
    }

    fn readers(&self, cells: &[Cell]) -> SortedSet<Cell> {
        let highest = cells.iter().map(|&cell| self.strip.wall.height(cell)).max();
        highest.into_iter().flat_map(|height| self.strip.cells_under(height + self.strip.reach() + 1)).collect()
    }

    /// On a few more layers than in the order before.
    fn seek_deviations(&self, cells: &SortedSet<Cell>, solve: StageSolver) -> Option<StageDeviations> {
        let (strip, reach) = (&self.strip, self.strip.reach());
        let support = height_above(self, cells) + reach * stages(&self.plane).len() as i32;
        solve(&strip.cells_under(support).collect(), &strip.cells_under(support + reach).collect())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::algebra::{DEFAULT_WORK, budgeted_with};
    use crate::scheme::testing::on_ramp;
    use crate::scheme::{Expansion, Source, Tap, TaylorTerm, Time};

    #[test]
    fn a_mean_on_a_cut_cell_or_an_open_edge_has_the_moments_of_its_shape() {
        // Cell (1, 0) is the triangle with the corners (1, 1/2), (2, 1) and (1, 1). Its left edge is half open.
        let text = "set rise = 1/2, offset = 0\nstate P[i+1/2,j] = average(eta^2*s)[i+1/2,j]\n\
            Pnew[i+1/2,j] = P[i+1/2,j]\nF[i+1/2,j] = u*S[i,j]\nG[i,j+1/2] = v*S[i,j]";
        let scheme = on_ramp(text, true, |lowering| lowering.ramp_scheme()).unwrap();
        let series = |cell, component, shift| {
            let value =
                [(Tap { source: Source::Value(Component(component), Time::Old), offset: [0, 0] }, Fraction::one())];
            Expander::on_ramp(&scheme).expand_about(Some(cell), shift, &value, &[], 3).unwrap()
        };
        let sum = |terms: &[([u32; 2], i64)]| -> Expansion {
            terms.iter().map(|&(orders, divisor)| (TaylorTerm::of_s(orders), Fraction::ratio(1, divisor))).collect()
        };
        // A right triangle with the legs a and b has the central moments a²/18, ab/36 and b²/18.
        assert_eq!(series([1, 0], 0, [0, 0]), sum(&[([0, 0], 1), ([2, 0], 36), ([1, 1], 72), ([0, 2], 144)]));
        // The means of (2y)² and of (2y)² y²/2 over |y| < 1/4.
        assert_eq!(series([0, 0], 1, [1, 0]), sum(&[([0, 0], 12), ([0, 2], 640)]));
    }

    #[test]
    fn the_moments_of_a_cut_cell_count_as_exact_work() {
        let text = "set rise = 1/2, offset = 1/7\nF[i+1/2,j] = u*S[i,j]\nG[i,j+1/2] = v*S[i,j]";
        let scheme = on_ramp(text, true, |lowering| lowering.ramp_scheme()).unwrap();
        let average = [(Tap { source: Source::OLD, offset: [0, 0] }, Fraction::one())];
        let expand = |cell, below| Expander::on_ramp(&scheme).expand_about(Some(cell), [0, 0], &average, &[], below);
        let fits = |cell, below| budgeted_with(DEFAULT_WORK / 50, || expand(cell, below)).is_ok();
        assert_eq!([fits([0, 0], 6), fits([0, 0], 20), fits([0, 5], 20)], [true, false, true]);
    }
}
