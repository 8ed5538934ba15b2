//! What the powers of a step do up to a fixed time, and how that changes as the mesh is refined.

use super::OVER_BUDGET;
use super::powers::{largest, stands_out};
use super::verdict::SpectrumDoubt;
use crate::algebra::spend_real;
use crate::numeric::linear::{Dense, dot};
use crate::numeric::{Random, RunError, RunMesh, Stepper};
use crate::scheme::{Label, Role, Step};

/// The powers are followed for so many times as long, to find the fastest mode.
const LONGER: f64 = 256.0;
/// They are left once their logarithm is beyond these.
const LOG_SIZES: [f64; 2] = [-40.0, 1e4];
/// A smaller entry is zero, before its square would be a slow subnormal number.
const NEGLIGIBLE: f64 = 1e-70;
/// Steps of the power method for a norm.
const ITERATIONS: usize = 6;
/// Exponents that differ by less than this are the same.
const SAME_EXPONENT: f64 = 0.05;
/// An exponent like `1/h` doubles from mesh to mesh. One that gains this factor has no bound.
const UNBOUNDED: f64 = 1.6;
/// Powers that grow like the square root of `1/h` gain 1.41 from mesh to mesh. They grow if they gain the first of these
/// twice, and may grow if they gain the second.
const GAINS: [f64; 2] = [1.3, 1.1];

/// The powers on one mesh.
#[derive(Clone, Copy, Debug)]
pub(super) struct MeshPowers {
    /// The steps up to the fixed time.
    pub steps: f64,
    /// The fastest mode gains `exp` of this in that time.
    pub exponent: f64,
    /// The largest 2-norm of a power up to that time, over what that mode has gained.
    pub peak: f64,
    /// Where that mode stands out.
    pub cell: Option<Label>,
}

/// The step as a matrix. Each value is weighted by the root of its cell's width, so the 2-norm is that of the mesh.
fn matrix(step: &Step, mesh: &RunMesh) -> Result<Dense<f64>, RunError> {
    let kept: Vec<_> = step.components_where(|role| role != Role::Stage).collect();
    let places: Vec<_> = (0..mesh.cells()).flat_map(|index| kept.iter().map(move |&kept| (kept, index))).collect();
    let roots: Vec<f64> = places.iter().map(|&(_, index)| mesh.share(index).sqrt()).collect();
    let (mut stepper, mut matrix) = (Stepper::new(step, mesh)?, Dense::zeros(places.len(), places.len()));
    for column in 0..places.len() {
        for (row, entry) in stepper.column(&places, column).into_iter().enumerate() {
            matrix[(row, column)] = entry * roots[row] / roots[column];
        }
    }
    if matrix.is_finite() { Ok(matrix) } else { Err(RunError::OutOfRange) }
}

/// The 2-norm, by the power method. `vector` is where it starts, and becomes the data that gain most.
fn norm(matrix: &Dense<f64>, vector: &mut Dense<f64>, random: &mut Random) -> f64 {
    vector.entries.iter_mut().for_each(|entry| *entry += 0.01 * random.signed());
    let mut square = 0.0;
    for _ in 0..ITERATIONS {
        let image = matrix.times(vector);
        square = dot(&image.entries, &image.entries) / dot(&vector.entries, &vector.entries).max(f64::MIN_POSITIVE);
        let next = Dense::from_fn(matrix.columns, 1, |k, _| dot(matrix.column(k), &image.entries));
        *vector = next.scaled(next.largest_magnitude().max(f64::MIN_POSITIVE).recip());
    }
    square.sqrt()
}

impl MeshPowers {
    /// By squaring the step's matrix again and again.
    pub fn of(step: &Step, mesh: &RunMesh, steps: f64) -> Result<MeshPowers, RunError> {
        let mut power = matrix(step, mesh)?;
        let (mut vector, mut random) = (Dense::zeros(power.rows, 1), Random(1956));
        // The true power, of so many steps, is `exp(scale)` times `power`.
        let (mut count, mut scale, mut rate, mut norms) = (1.0, 0.0, 0.0, Vec::new());
        loop {
            let size = dot(&power.entries, &power.entries).sqrt().max(f64::MIN_POSITIVE);
            power
                .entries
                .iter_mut()
                .for_each(|entry| *entry = if entry.abs() < NEGLIGIBLE * size { 0.0 } else { *entry / size });
            if count > 1.0 {
                rate = (scale / 2.0 + size.ln()) / (count / 2.0);
            }
            scale += size.ln();
            if count <= steps {
                norms.push((count, scale + norm(&power, &mut vector, &mut random).ln()));
            }
            if count > 1.0 && (count >= LONGER * steps || !(LOG_SIZES[0]..LOG_SIZES[1]).contains(&scale)) {
                break;
            }
            if !spend_real(power.rows.pow(3)) {
                return Err(OVER_BUDGET);
            }
            (power, count, scale) = (power.times(&power), 2.0 * count, 2.0 * scale);
        }
        let peak = norms.iter().map(|(count, norm)| norm - count * rate.max(0.0)).fold(0.0, f64::max).exp();
        let kept = power.rows / mesh.cells();
        let on_cell = |index: usize| {
            let entries = (0..power.columns).flat_map(|column| &power.column(column)[index * kept..][..kept]);
            entries.map(|entry| entry.abs()).fold(0.0, f64::max) / mesh.share(index).sqrt()
        };
        let sizes: Vec<f64> = (0..mesh.cells()).map(on_cell).collect();
        let cell = largest(&sizes).filter(|&index| stands_out(sizes[index], &sizes)).map(|index| mesh.label(index));
        Ok(MeshPowers { steps, exponent: rate * steps, peak, cell: cell.filter(|&label| step.is_near(label)) })
    }

    /// The logarithm of what the fastest mode gains in one step.
    pub fn rate(&self) -> f64 {
        self.exponent / self.steps
    }
}

/// What three meshes show, each twice as fine as the one before.
pub(super) enum PowersTrend {
    Bounded,
    ModeGrows,
    PowersGrow,
    Unclear(SpectrumDoubt),
}

impl PowersTrend {
    /// The equation itself can account for an exponent up to `allowed`, round-off for so much in each step, and a
    /// narrow cell for a peak up to `transient`.
    pub fn of(meshes: &[MeshPowers; 3], allowed: f64, round_off: f64, transient: f64) -> PowersTrend {
        let ([first, second, third], peaks) = (meshes.map(|mesh| mesh.exponent), meshes.map(|mesh| mesh.peak));
        let noise = SAME_EXPONENT * (1.0 + third.abs()) + round_off * meshes[2].steps;
        if third > 2.0 * allowed + 0.5 + noise && third > UNBOUNDED * second {
            return PowersTrend::ModeGrows;
        }
        // An exponent that has a limit changes less from each mesh to the next.
        if third > -1.0 && third - second > noise && third - second > 0.8 * (second - first).abs() {
            return PowersTrend::Unclear(SpectrumDoubt::StillGrowing);
        }
        let gains = [peaks[1] / peaks[0], peaks[2] / peaks[1]];
        if gains[0].min(gains[1]) > GAINS[0] && gains[1] > 0.9 * gains[0] && peaks[2] > transient {
            PowersTrend::PowersGrow
        } else if gains[1] > GAINS[1] && peaks[2] - peaks[1] > 0.8 * (peaks[1] - peaks[0]) {
            PowersTrend::Unclear(SpectrumDoubt::StillGrowing)
        } else {
            PowersTrend::Bounded
        }
    }
}
