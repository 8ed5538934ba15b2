//! The mesh of a run. Its size in memory does not depend on the number of cells.

use super::families::Schedule;
use super::nearest::{rounded, value};
use super::{Profile, RunError, SolutionOutline};
use crate::algebra::{Fraction, Rational, budgeted, float};
use crate::scheme::{Cell, End, Label, Scheme, Source, Stencil, block};
use dashu_base::BitTest;
use std::borrow::Cow;

/// The most cells in a mesh.
const MOST_CELLS: f64 = 1e8;
/// A mesh with fewer cells does not resolve a wave.
pub(crate) const COARSEST_N: usize = 8;

/// Lengths and times are exact up to twice this many bits. Longer ones keep this many.
const BITS: usize = 2048;

/// A cell with a `dx` line. Lengths are in units of `h`.
#[derive(Clone, Debug)]
struct Cut {
    /// Its index in the block.
    index: usize,
    width: f64,
    /// How far its right edge is from the block's left end.
    right_edge: f64,
}

/// A ring of whole blocks, a line between two ends, or a periodic square of `n` by `n` cells.
/// Without a period there is one block.
#[derive(Clone, Debug)]
pub(crate) struct RunMesh {
    pub n: usize,
    pub h: f64,
    /// Cells along x and along y. They are numbered along x first.
    pub shape: [usize; 2],
    pub length: f64,
    /// In the units of the lowering. The file's own time is `time_unit` times as long.
    pub dt: f64,
    pub time_unit: f64,
    /// In the same units, the time in which the fastest wave moves by 1.
    slowness: f64,
    /// The usual final time, in crossings of that wave.
    crossings: f64,
    /// It takes the place of crossings, unless the equation is a first-order system.
    schedule: Option<Schedule>,
    /// Cells in a block.
    pub block_cells: usize,
    first_label: i32,
    /// With ends: how many cells have labels that count from the left one.
    from_left: Option<usize>,
    block_length: f64,
    cuts: Vec<Cut>,
    /// The length in units of `h`, and the time step in those of its own power of `h`.
    exact_length: Rational,
    exact_lambda: Rational,
}

impl RunMesh {
    pub fn new(scheme: &Scheme, n: usize) -> Result<RunMesh, RunError> {
        RunMesh::for_profile(scheme, n, &Profile::Sine)
    }

    /// Only where a shock may form does the final time depend on the profile.
    pub fn for_profile(scheme: &Scheme, n: usize, profile: &Profile) -> Result<RunMesh, RunError> {
        let mesh = RunMesh::untimed(scheme, n)?;
        let profile = if scheme.equation.is_hyperbolic() { &Profile::Sine } else { profile };
        let Some(SolutionOutline { fastest, crossings, schedule, .. }) = SolutionOutline::of(scheme, profile)? else {
            return Ok(mesh);
        };
        Ok(RunMesh { slowness: (fastest * mesh.time_unit).recip(), crossings, schedule, ..mesh })
    }

    /// One for single steps, which needs no true solution. Its final time means nothing.
    pub fn untimed(scheme: &Scheme, n: usize) -> Result<RunMesh, RunError> {
        if scheme.dimension == 2 && !scheme.is_uniform() {
            return Err(RunError::LabelsIn2d);
        }
        let (plain, least) = (plain_cells(scheme), smallest_n(scheme));
        RunError::limit("cells", (n as f64).powi(scheme.dimension as i32), MOST_CELLS)?;
        if !n.is_multiple_of(plain) {
            let below = n / plain * plain;
            let nearest = [below, (below + plain).max(least)].into_iter().filter(|&n| n >= least).collect();
            return Err(RunError::DoesNotFit { n, plain, nearest });
        }
        if n < least && scheme.is_bounded() {
            return Err(RunError::TooShort { n, least, cells: least + scheme.widths.len() });
        }
        if n < least {
            return Err(RunError::TooSmall { n, least });
        }
        let (blocks, block_cells, first_label) = match scheme.period() {
            Some(period) => (n / plain, period as usize, *block(period).start()),
            None if scheme.is_bounded() => (1, n + scheme.widths.len(), 0),
            None => (1, n + scheme.widths.len(), first_cut(scheme) - (n / 2) as i32),
        };
        let shape = [blocks * block_cells, if scheme.dimension == 2 { n } else { 1 }];
        RunError::limit("cells", shape[0] as f64, MOST_CELLS)?;
        let from_left = scheme.is_bounded().then(|| {
            let [left, right] = End::BOTH.map(|end| scheme.closure(end) as usize);
            left + block_cells.saturating_sub(left + right) / 2
        });

        let mut cuts = Vec::new();
        let mut cut_length = Rational::ZERO;
        for (&label, width) in &scheme.widths {
            let index = match from_left {
                Some(_) => index_between_ends(label, block_cells),
                None => (label.i - first_label) as usize,
            };
            cut_length = shortened(cut_length + positive(width)?);
            let right_edge = rounded(&(&cut_length + Rational::from(index - cuts.len())))?;
            cuts.push(Cut { index, width: value(width)?, right_edge });
        }
        let block_length = cut_length + Rational::from(block_cells - cuts.len());
        let exact_length = &block_length * Rational::from(blocks);
        let exact_lambda = positive(&scheme.lambda)?;
        Ok(RunMesh {
            time_unit: value(scheme.equation.time_unit())?,
            slowness: 1.0,
            crossings: 1.0,
            schedule: None,
            n,
            h: 1.0 / n as f64,
            shape,
            length: rounded(&(&exact_length / Rational::from(n)))?,
            dt: rounded(&(&exact_lambda / Rational::from(n).pow(scheme.equation.step_power() as _)))?,
            block_cells,
            first_label,
            from_left,
            block_length: rounded(&block_length)?,
            cuts,
            exact_length,
            exact_lambda,
        })
    }

    /// The scheme with this mesh's `h` in its weights.
    pub fn fitted<'a>(&self, scheme: &'a Scheme) -> Result<Cow<'a, Scheme>, RunError> {
        at_width(scheme, &(Rational::ONE / Rational::from(self.n)))
    }

    /// The size of `dt` times the equation's terms on the shortest wave, unless it is a first-order system.
    pub fn stiffness(&self) -> Option<f64> {
        self.schedule.map(|schedule| schedule.stiffness(self.h, self.dt))
    }

    pub fn cells(&self) -> usize {
        self.shape[0] * self.shape[1]
    }

    pub fn is_bounded(&self) -> bool {
        self.from_left.is_some()
    }

    pub fn lambda(&self) -> f64 {
        float(&self.exact_lambda)
    }

    /// The label of a cell, in its own block.
    pub fn label(&self, index: usize) -> Label {
        match self.from_left {
            Some(from_left) => Label::on_mesh(index, self.block_cells, from_left),
            None => (self.first_label + (index % self.block_cells) as i32).into(),
        }
    }

    /// The index of the cell with this label, counted from the first block and round the mesh.
    pub fn index(&self, label: Label) -> usize {
        if self.is_bounded() {
            return index_between_ends(label, self.block_cells);
        }
        (i64::from(label.i) - i64::from(self.first_label)).rem_euclid(self.shape[0] as i64) as usize
    }

    /// The index of the cell at an offset from another, round the mesh.
    pub fn neighbour(&self, index: usize, offset: Cell) -> usize {
        let moved =
            |at: usize, axis: usize| (at as isize + offset[axis] as isize).rem_euclid(self.shape[axis] as isize);
        moved(index / self.shape[0], 1) as usize * self.shape[0] + moved(index % self.shape[0], 0) as usize
    }

    /// The same, but past an end it is a ghost cell: −1 and below, or the number of cells and above.
    pub fn cell_at(&self, index: usize, offset: Cell) -> isize {
        if self.is_bounded() { index as isize + offset[0] as isize } else { self.neighbour(index, offset) as isize }
    }

    /// The centre and width along x of a cell or a ghost cell.
    pub fn span_of(&self, cell: isize) -> (f64, f64) {
        match cell - self.cells() as isize {
            _ if cell < 0 => ((cell as f64 + 0.5) * self.h, self.h),
            beyond @ 0.. => (self.length + (beyond as f64 + 0.5) * self.h, self.h),
            _ => self.span(cell as usize),
        }
    }

    /// A cell's centre and width along x. Nothing is summed cell by cell, so nothing drifts.
    pub fn span(&self, index: usize) -> (f64, f64) {
        // A line of one block needs no division, which would be much of a short run.
        let column = if index < self.shape[0] { index } else { index % self.shape[0] };
        let (block, inner) = if column < self.block_cells {
            (0, column)
        } else {
            (column / self.block_cells, column % self.block_cells)
        };
        let (centre, width) = match self.cuts[..self.cuts.partition_point(|cut| cut.index <= inner)].last() {
            Some(cut) if cut.index == inner => (cut.right_edge - cut.width / 2.0, cut.width),
            Some(cut) => (cut.right_edge + (inner - cut.index) as f64 - 0.5, 1.0),
            None => (inner as f64 + 0.5, 1.0),
        };
        ((block as f64 * self.block_length + centre) * self.h, width * self.h)
    }

    /// A cell's share of the domain.
    pub fn share(&self, index: usize) -> f64 {
        self.span(index).1 / self.length / self.shape[1] as f64
    }

    /// The time at which a run usually ends. For the implied equation it is one crossing.
    pub fn final_time(&self) -> f64 {
        self.schedule.map_or(self.crossings * self.slowness * self.length, |schedule| schedule.final_time)
    }

    /// The speed of the fastest wave, in the file's own units.
    pub fn fastest_speed(&self) -> f64 {
        (self.slowness * self.time_unit).recip()
    }

    /// The steps up to that time.
    pub fn lap(&self) -> f64 {
        match self.schedule {
            Some(schedule) => (schedule.final_time / self.dt * (1.0 - 1e-12)).ceil(),
            None => self.steps_for(self.crossings),
        }
    }

    /// The steps of about this share of a lap. With a schedule they end at the same time on all its meshes.
    pub fn part_of_lap(&self, share: f64) -> u64 {
        let stride = |schedule: Schedule| (self.n / schedule.coarsest).max(1).pow(schedule.power);
        let stride = self.schedule.map_or(1.0, |schedule| stride(schedule) as f64);
        ((self.lap() / stride * share).ceil() * stride) as u64
    }

    /// The steps in which the fastest wave crosses the domain so often, rounded up. For one crossing at the speed 1 that
    /// is `ceil(length/dt)`, counted exactly. Huge counts are rounded.
    pub fn steps_for(&self, crossings: f64) -> f64 {
        let at_unit_speed = &self.exact_length / &self.exact_lambda;
        if crossings * self.slowness == 1.0 {
            return float(&at_unit_speed.ceil().into());
        }
        // Round-off must not add a step to a whole number of them.
        (float(&at_unit_speed) * crossings * self.slowness * (1.0 - 1e-12)).ceil()
    }

    /// The time after some steps, less the whole laps in it unless the mesh has ends.
    pub fn phase(&self, steps: u64) -> f64 {
        if self.is_bounded() {
            return steps as f64 * self.dt;
        }
        let laps = &self.exact_lambda * Rational::from(steps) / &self.exact_length;
        float(&laps.fract()) * self.length
    }
}

/// The scheme with this `h` in its weights.
pub(super) fn at_width<'a>(scheme: &'a Scheme, h: &Rational) -> Result<Cow<'a, Scheme>, RunError> {
    if scheme.equation.is_hyperbolic() || !scheme.holds_width() {
        return Ok(Cow::Borrowed(scheme));
    }
    let fitted =
        budgeted(|| scheme.at_width(h)).map_err(|_| RunError::OverBudget { what: "working out the weights" })?;
    fitted.map(Cow::Owned).ok_or(RunError::PoleInWeights { h: float(h) })
}

/// The index of a label among so many cells. That of a ghost is the nearest cell's.
fn index_between_ends(label: Label, cells: usize) -> usize {
    let depth = (label.depth().max(0) as usize).min(cells - 1);
    if label.from == End::Left { depth } else { cells - 1 - depth }
}

fn positive(number: &Fraction) -> Result<Rational, RunError> {
    let (_, above) = number.enclose(128).ok_or(RunError::FreeParameter)?;
    if above > Rational::ZERO { Ok(shortened(above)) } else { Err(RunError::NotPositive) }
}

/// Drops the last bits of a long numerator and denominator, which bounds the work of all that follows.
fn shortened(number: Rational) -> Rational {
    let bits = number.numerator().bit_len().min(number.denominator().bit_len());
    if bits <= 2 * BITS {
        return number;
    }
    Rational::from_parts(number.numerator() >> (bits - BITS), number.denominator() >> (bits - BITS))
}

/// The label that has `n/2` cells before it when there is no period.
fn first_cut(scheme: &Scheme) -> i32 {
    scheme.widths.keys().next().map_or(0, |label| label.i)
}

/// What `n` is a multiple of.
fn plain_cells(scheme: &Scheme) -> usize {
    let Some(period) = scheme.period() else {
        return 1;
    };
    match (period as usize).saturating_sub(scheme.widths.len()) {
        0 => period.max(1) as usize,
        plain => plain,
    }
}

/// How far any stencil reads, through its limiters too.
pub(crate) fn reach(scheme: &Scheme) -> usize {
    let of = |stencil: &Stencil, limiters: &[usize]| {
        let taps = stencil.terms.iter().map(|(tap, _)| {
            let inner = match tap.source {
                Source::Limited(index) => limiters.get(index).copied().unwrap_or(0),
                _ => 0,
            };
            inner + tap.offset[0].unsigned_abs().max(tap.offset[1].unsigned_abs()) as usize
        });
        taps.max().unwrap_or(0)
    };
    let mut limiters = Vec::new();
    for limiter in &scheme.limiters {
        limiters.push(limiter.arguments.iter().map(|argument| of(argument, &limiters)).max().unwrap_or(0));
    }
    scheme.stencils().map(|stencil| of(stencil, &limiters)).max().unwrap_or(0)
}

/// The smallest mesh holds every labelled cell, and no stencil meets itself round it or reads the other end's cells.
fn smallest_n(scheme: &Scheme) -> usize {
    if scheme.is_bounded() {
        return (scheme.least_cells() as usize).saturating_sub(scheme.widths.len()).max(2);
    }
    let across = (2 * reach(scheme) + 1).max(2);
    if scheme.is_uniform() && scheme.widths.is_empty() && scheme.period().is_none() {
        // Where all cells are alike, an explicit stencil may wrap round the mesh. A high order needs that, since its
        // stencil is wide and its error is round-off on all but coarse meshes.
        let terms = scheme.stencils().flat_map(|stencil| &stencil.terms);
        let offsets = terms.filter(|(tap, _)| tap.source.is_new()).flat_map(|(tap, _)| tap.offset);
        let implicit = offsets.map(|offset| offset.unsigned_abs() as usize).max().unwrap_or(0);
        return across.min(COARSEST_N).max(2 * implicit + 1);
    }
    if let Some(period) = scheme.period() {
        return across.div_ceil(period.max(1) as usize) * plain_cells(scheme);
    }
    let labels = scheme.near.keys().chain(scheme.widths.keys());
    let distance = labels.map(|label| label.i.abs_diff(first_cut(scheme)) as usize).max().unwrap_or(0);
    across + 2 * distance
}

/// The sizes nearest to the wanted ones that fit the scheme.
/// The smallest is moved, and the others keep their ratio to it.
pub(crate) fn mesh_sizes(scheme: &Scheme, wanted: &[usize]) -> Vec<usize> {
    let plain = plain_cells(scheme);
    let fit = |n: f64| ((n / plain as f64).round() as usize).saturating_mul(plain).max(smallest_n(scheme));
    let smallest = wanted.iter().min().map_or(1.0, |&n| n.max(1) as f64);
    let scale = fit(smallest) as f64 / smallest;
    let mut sizes: Vec<usize> = Vec::new();
    for &n in wanted {
        let mut size = fit(n as f64 * scale);
        while sizes.contains(&size) && size < usize::MAX - plain {
            size += plain;
        }
        sizes.push(size);
    }
    sizes
}

/// The meshes that take the place of those that are usual for advection. They are coarser where `dt` is like `h²`, and
/// finer where a run would otherwise be over in a step or two.
pub(crate) fn usual_sizes(scheme: &Scheme, usual: &[usize]) -> Vec<usize> {
    let outline = (!scheme.equation.is_hyperbolic()).then(|| SolutionOutline::of(scheme, &Profile::Sine));
    let Some(Ok(Some(SolutionOutline { schedule: Some(schedule), .. }))) = outline else {
        return mesh_sizes(scheme, usual);
    };
    let smallest = usual.iter().min().map_or(1, |&n| n.max(1));
    let first = (smallest / schedule.power as usize).max(2 * schedule.coarsest);
    mesh_sizes(scheme, &Vec::from_iter(usual.iter().map(|n| n * first / smallest)))
}
