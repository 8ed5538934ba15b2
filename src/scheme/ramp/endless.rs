//! A scheme on the endless ramp: one block of the cells near the wall, and the far update above them.

use super::mesh::{CutCellMesh, NEARLY_FULL, compare_floats};
use super::replay::{Replay, TapSum};
use super::uniform::{RampStep, from_origin};
use super::updates::{CellUpdate, NearUpdates};
use super::wall::Wall;
use crate::algebra::{Fraction, Sign};
use crate::language::Span;
use crate::scheme::error::Lowered;
use crate::scheme::parts::plan::{CellMeasure, Datum};
use crate::scheme::parts::{Number, ParameterSpace, Place, depends_on_position};
use crate::scheme::{Cell, Domain, Lowering, Pattern, Scheme, Stencil, Update};
use crate::support::{Arrange, SortedMap};

/// The wall in fractions.
pub(super) struct ExactWall<'a> {
    pub wall: &'a Wall,
    pub parameters: &'a ParameterSpace<'a>,
}

impl CutCellMesh for ExactWall<'_> {
    type Number = Fraction;

    fn is_open(&self, place: Place) -> bool {
        self.wall.is_open(place)
    }

    fn measure(&self, measure: CellMeasure, place: Place) -> Fraction {
        from_origin(measure, self.wall.measure(measure, place))
    }

    fn compare(&self, lower: &Fraction, upper: &Fraction) -> Sign {
        self.parameters.sign(&(upper - lower))
    }
}

/// The same, rounded.
impl CutCellMesh for Wall {
    type Number = f64;

    fn is_open(&self, place: Place) -> bool {
        Wall::is_open(self, place)
    }

    fn measure(&self, measure: CellMeasure, place: Place) -> f64 {
        let exact = Wall::measure(self, measure, place);
        if measure == CellMeasure::Share && !exact.is_one() {
            f64::of(&exact).min(NEARLY_FULL)
        } else {
            f64::of(&exact)
        }
    }

    fn compare(&self, lower: &f64, upper: &f64) -> Sign {
        compare_floats(*lower, *upper)
    }
}

/// The updates of all cells of the endless ramp.
#[derive(Clone, Debug)]
pub(crate) struct Strip<N> {
    pub wall: Wall,
    /// The cells of the first block that lie under the height `top`.
    pub near: SortedMap<Cell, CellUpdate<N>>,
    pub top: i32,
    pub far: CellUpdate<N>,
}

impl<N: Number> Strip<N> {
    /// `replay` stands on this wall, in whatever numbers.
    pub fn new<M: CutCellMesh<Number = N>>(step: &RampStep, wall: &Wall, replay: &mut Replay<M>) -> Lowered<Self> {
        let (top, far) = (wall.height_past(&step.far), step.far.value.0.map(N::of));
        let cells = (wall.floor()..top).map(|height| wall.cell(height));
        let near = NearUpdates::new(replay, cells, |cell| wall.home(cell), (&far, |cell| wall.height(cell) >= top))?;
        Ok(Strip { wall: wall.clone(), near: near.0, top, far })
    }

    /// The update of any fluid cell.
    pub fn update(&self, cell: Cell) -> &CellUpdate<N> {
        self.near.get(&self.wall.home(cell)).unwrap_or(&self.far)
    }

    /// The most by which the heights of a cell and of one that it reads differ.
    pub fn reach(&self) -> i32 {
        let taps = self.near.values().chain([&self.far]).flat_map(CellUpdate::taps);
        taps.map(|tap| self.wall.height(tap.offset).abs()).max().unwrap_or(0)
    }

    /// The cells of the first block under a height, the lowest first.
    pub fn cells_under(&self, height: i32) -> impl Iterator<Item = Cell> + '_ {
        (self.wall.floor()..height).map(|height| self.wall.cell(height))
    }
}

impl Wall {
    /// The height from which on all cells have what is uniform.
    pub(super) fn height_past<T>(&self, uniform: &super::Regional<T>) -> i32 {
        let last_own = |i: i32| self.height([i, uniform.first_row(i, |i| self.top(i)) - 1]);
        (0..self.period[0]).map(last_own).max().unwrap_or(0) + 1
    }
}

/// A scheme on the endless ramp, exactly.
#[derive(Clone, Debug)]
pub(crate) struct RampScheme {
    /// The far update on a plane without a wall, with the parameters and the components.
    /// Its divisors are those of all cells.
    pub plane: Scheme,
    pub strip: Strip<Fraction>,
    /// What the indices of [`crate::scheme::Source::True`] stand for.
    pub data: Vec<Datum>,
    near_meanings: SortedMap<Cell, Vec<TapSum<Fraction>>>,
    far_meanings: Vec<TapSum<Fraction>>,
}

impl RampScheme {
    /// The most by which the height of a cell differs from that of true data which its step stands on.
    pub fn height_of_reach(&self) -> i32 {
        let meanings = self.near_meanings.values().chain([&self.far_meanings]).flatten();
        self.strip.reach() + meanings.map(|terms| self.height_of(terms)).max().unwrap_or(0)
    }

    /// The most by which the height of a stencil's cell differs from that of one which it reads.
    pub fn height_of(&self, terms: &TapSum<Fraction>) -> i32 {
        terms.iter().map(|(tap, _)| self.strip.wall.height(tap.offset).abs()).max().unwrap_or(0)
    }

    /// What each state stands for on a fluid cell.
    pub fn meanings(&self, cell: Cell) -> &[TapSum<Fraction>] {
        self.near_meanings.get(&self.strip.wall.home(cell)).unwrap_or(&self.far_meanings)
    }
}

/// The same at the parameters' values, in floats.
pub(crate) struct EndlessRamp {
    pub plane: Scheme,
    pub step: RampStep,
    pub strip: Strip<f64>,
}

impl Lowering<'_> {
    fn plane(&mut self, step: &RampStep) -> Lowered<Scheme> {
        let stencil = |terms: Option<&TapSum<Fraction>>| {
            let mut terms = terms.cloned().unwrap_or_default();
            terms.arrange_by_key(|(tap, _)| *tap);
            Stencil { terms }
        };
        let (update, meanings) = &step.far.value;
        let equations: Vec<Stencil> = update.equations.iter().map(|terms| stencil(terms.as_ref())).collect();
        let meanings = (0..equations.len()).map(|k| stencil(meanings.get(k))).collect();
        self.parameters.divisors.written.retain(|divisor| !depends_on_position(divisor));
        let lambda = self.parameter("lambda", Span::default())?;
        let mut values_read = self.values_read();
        values_read.retain(|(name, _)| name != "mu");
        values_read.extend(self.rise().map(|rise| ("rise".to_owned(), rise.into())));
        Ok(Scheme {
            dimension: 2,
            stepping: self.stepping(),
            parameters: self.describe_parameters()?,
            components: step.plan.components.clone(),
            lambda,
            equation: self.governing_equation(Span::default())?,
            domain: Domain::Endless,
            widths: SortedMap::new(),
            near: Default::default(),
            far: Some(Update { equations, meanings }),
            end_fluxes: None,
            probes: step.plan.data.iter().map(|datum| datum.probe.clone()).collect(),
            limiters: Vec::new(),
            values_read,
            window: None,
            pattern: Pattern::Repeats,
            is_fenced: false,
        })
    }

    fn plane_beside(&mut self, step: &RampStep, wall: &Wall) -> Lowered<Scheme> {
        let mut plane = self.plane(step)?;
        plane.values_read.push(("offset".to_owned(), wall.offset.clone().into()));
        Ok(plane)
    }

    /// The scheme of the cells far from the wall, on a plane without one.
    pub fn far_plane(&mut self) -> Lowered<Scheme> {
        let step = self.ramp_step(false)?;
        self.plane(&step)
    }

    pub(super) fn exact_ramp(&mut self, step: &RampStep, wall: &Wall) -> Lowered<RampScheme> {
        let mesh = ExactWall { wall, parameters: &self.parameters };
        let mut replay = Replay::new(&step.plan, &mesh);
        let strip = Strip::new(step, wall, &mut replay)?;
        let near_meanings =
            strip.near.keys().map(|&cell| Ok((cell, replay.meanings(cell)?))).collect::<Lowered<_>>()?;
        let divisors = replay.divisors;
        self.parameters.divisors.written.extend(divisors);
        let (data, far_meanings) = (step.plan.data.clone(), step.far.value.1.clone());
        Ok(RampScheme { plane: self.plane_beside(step, wall)?, strip, data, near_meanings, far_meanings })
    }

    pub fn ramp_scheme(&mut self) -> Lowered<RampScheme> {
        let (wall, step) = (self.wall()?, self.ramp_step(false)?);
        self.exact_ramp(&step, &wall)
    }

    /// Every parameter must have its value.
    pub fn endless_ramp(&mut self) -> Lowered<EndlessRamp> {
        let (wall, step) = (self.wall()?, self.ramp_step(false)?);
        let strip = Strip::new(&step, &wall, &mut Replay::new(&step.plan, &wall))?;
        Ok(EndlessRamp { plane: self.plane_beside(&step, &wall)?, step, strip })
    }
}
