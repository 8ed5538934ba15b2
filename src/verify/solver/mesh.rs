//! What a user's solver is told of the mesh and the boundary data.

use crate::algebra::Fraction;
use crate::numeric::{AxisProbe, Harmonic, Profile, RunMesh, SolutionTime, TrueSolution, reads_solution};
use crate::scheme::{Probe, Scheme};

/// The mesh on which your solver is to take a step.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Mesh {
    /// Each cell's width, from left to right.
    pub widths: Vec<f64>,
    /// Each cell's centre. The first cell's left edge is at 0.
    pub centres: Vec<f64>,
    /// Each cell's label: the `i` that the scheme file knows it by. With a period, labels repeat.
    /// With ends they count from 0, and the last one is `last`.
    pub labels: Vec<i32>,
    /// Whether the mesh has two ends. If not, the last cell's right neighbour is the first cell.
    pub bounded: bool,
    /// The domain's length: the right edge of the last cell.
    pub length: f64,
    /// The width of a regular cell.
    pub h: f64,
    /// The time step.
    pub dt: f64,
    /// `u*dt/h`; or with an `equation` line, the parameter `lambda`.
    pub lambda: f64,
    /// The speed; or with an `equation` line, the largest size of a speed.
    pub u: f64,
    /// The old time; `None` while the true solution is zero.
    pub(super) time: Option<f64>,
    /// The file's own time, over that of the lowering.
    pub(super) time_unit: f64,
    /// With an `equation` line, the waves of the true solution, in the file's time. There are none unless the step
    /// reads it.
    pub(super) waves: Option<Vec<Harmonic>>,
}

impl Mesh {
    /// Boundary data: the true solution's derivative of this order in `x`, at a time `t` after the old one.
    /// It goes on outside the domain, and `s_t = -u*s_x`. While weights are compared it is zero.
    ///
    /// With an `equation` line it solves that equation instead, and is zero unless the scheme reads it.
    pub fn exact(&self, derivative: u32, x: f64, t: f64) -> f64 {
        self.average(derivative, x, x, t)
    }

    /// The mean of the same between two places.
    pub fn average(&self, derivative: u32, left: f64, right: f64, t: f64) -> f64 {
        self.average_of(0, derivative, left, right, t)
    }

    /// The same for the unknown of this number.
    pub(crate) fn average_of(&self, unknown: usize, derivative: u32, left: f64, right: f64, t: f64) -> f64 {
        if let Some(waves) = self.waves() {
            let [along, across] = AxisProbe::rounded(&Probe::point(Fraction::zero()));
            let (probe, widths) = ([AxisProbe { derivative, extent: 1.0, ..along }, across], [right - left, 0.0]);
            let read = |wave: &Harmonic| {
                wave.response(unknown, &probe, widths, 1.0, 0.0) * wave.phase([left.midpoint(right), 0.0], t)
            };
            return waves.iter().map(|wave| read(wave).re).sum();
        }
        self.time.map_or(0.0, |time| {
            let centre = left.midpoint(right) - self.u * (time + t);
            Profile::Sine.moment(derivative, 0, centre, (right - left).abs(), self.length)
        })
    }

    /// Moves on to the step that begins at this time of the true solution.
    pub(super) fn begin(&mut self, time: SolutionTime) {
        self.time = Some(time.on_line() * self.time_unit);
    }

    /// With an `equation` line: the waves of the true solution, whose time counts from the old time.
    pub(super) fn waves(&self) -> Option<Vec<Harmonic>> {
        let (waves, Some(time)) = (self.waves.as_ref()?, self.time) else { return Some(Vec::new()) };
        let from_now = |wave: &Harmonic| {
            let phase = wave.phase([0.0; 2], time);
            Harmonic { amplitudes: wave.amplitudes.iter().map(|amplitude| amplitude * phase).collect(), ..*wave }
        };
        Some(waves.iter().map(from_now).collect())
    }

    /// With ends and no `equation` line: `[a, k, p]`, for which the true solution is `a*sin(k*(x - u*t) + p)`.
    pub(super) fn sine(&self) -> Option<[f64; 3]> {
        let wave_number = std::f64::consts::TAU / self.length;
        let phase = libm::atan2(self.exact(0, 0.0, 0.0), self.exact(1, 0.0, 0.0) / wave_number);
        (self.bounded && self.waves.is_none()).then_some([f64::from(self.time.is_some()), wave_number, phase])
    }
}

pub(super) fn view(scheme: &Scheme, mesh: &RunMesh, solution: &TrueSolution) -> Mesh {
    let read = solution.harmonics().filter(|_| reads_solution(scheme)).unwrap_or_default();
    let waves = read.iter().map(|wave| Harmonic { rate: wave.rate / mesh.time_unit, ..wave.clone() });
    let (centres, widths) = (0..mesh.cells()).map(|index| mesh.span(index)).unzip();
    let (bounded, RunMesh { length, h, dt, .. }) = (mesh.is_bounded(), mesh);
    let labels = (0..mesh.cells()).map(|index| if bounded { index as i32 } else { mesh.label(index).i }).collect();
    Mesh {
        widths,
        centres,
        labels,
        bounded,
        length: *length,
        h: *h,
        dt: dt * mesh.time_unit,
        lambda: mesh.lambda(),
        u: mesh.fastest_speed(),
        time: None,
        time_unit: mesh.time_unit,
        waves: (!scheme.equation.is_implied()).then(|| waves.collect()),
    }
}
