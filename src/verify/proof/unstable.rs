//! Proofs of growth at fixed values: on the interior cells, at the labelled ones, or with a period.

use super::loss::simplest_near;
use super::stable::{SearchLimits, ansatzes, has_regular_stages, propose};
use crate::algebra::{Fraction, Point, Rational, budgeted, float};
use crate::exact::energy::{BlochMode, EnergyStep, Extent};
use crate::exact::von_neumann::FineFault;
use crate::exact::{ExactError, Instability, NeutralFault};
use crate::numeric::largest_eigenvalues;
use crate::scheme::{EquationKind, OpenInterior, Regime, Scheme};
use crate::support::Arrange;
use crate::verify::error::{Answer, Obstacle};
use crate::verify::far::{InteriorStability, far_stability};

/// Growth at the labelled cells is sought at the factors `1 + 1/n`.
const RATES: [i64; 3] = [100, 10_000, 1_000_000];
/// The most values in a block whose eigenvalues are sought.
const LARGEST_BLOCK: usize = 256;
/// Its phases are multiples of π over this, or over a quarter of it for a long block.
const PHASES: usize = 64;
/// Growth that is plain ends the search, and growth that is less than faint is round-off.
const PLAIN: f64 = 1e-4;
const FAINT: f64 = 1e-10;

/// Why a scheme is not stable.
#[derive(Clone, Debug)]
pub(crate) enum Unstable {
    Interior(InteriorStability, OpenInterior),
    /// An energy that is negative gains the square of this factor in each step.
    Cells(Extent, Rational),
    Block(Box<BlochMode>),
    /// One of the last two, for the limit of the weights as `h` tends to 0.
    PrincipalPart(Box<Unstable>),
}

impl Unstable {
    /// Whether the powers were only shown to have no bound, and no mode to grow by a fixed factor in each step.
    pub fn is_slow(&self) -> bool {
        match self {
            Unstable::Interior(InteriorStability::Line(found) | InteriorStability::FineMeshes(found), _) => {
                matches!(
                    found,
                    Some(Instability::Fault { .. } | Instability::FineMeshes { fault: FineFault::Powers, .. })
                )
            }
            Unstable::Interior(InteriorStability::Plane(found), _) => {
                found.as_ref().is_some_and(|wave| wave.finding.is_err())
            }
            Unstable::Interior(InteriorStability::ProvedOnPlane, _) => false,
            Unstable::Cells(..) | Unstable::Block(_) | Unstable::PrincipalPart(_) => false,
        }
    }
}

/// The interior scheme's own failure, unless that is a singular system, which is no growth.
fn of_interior(scheme: &Scheme) -> Option<Unstable> {
    scheme.unforced().open_interior()?;
    let found = far_stability(scheme).ok()?;
    let interior = found.refutes(scheme)?;
    let is_singular = match &found {
        InteriorStability::Line(found) => {
            matches!(found, Some(Instability::Fault { fault: NeutralFault::Singular, .. }))
        }
        InteriorStability::FineMeshes(found) => {
            matches!(found, Some(Instability::FineMeshes { fault: FineFault::Singular, .. }))
        }
        InteriorStability::ProvedOnPlane => false,
        InteriorStability::Plane(found) => {
            found.as_ref().is_some_and(|instability| matches!(instability.finding, Err(NeutralFault::Singular)))
        }
    };
    (!is_singular).then_some(Unstable::Interior(found, interior))
}

fn at_cells(step: &EnergyStep, share: i64, most: usize) -> Option<Unstable> {
    let factor = Fraction::ratio(share + 1, share);
    let rate = &factor * &factor;
    for ansatz in ansatzes(step, &rate, most).ok()? {
        if let Some(chain) = propose(step, ansatz, &rate, &[Point::new()])
            && chain.proves_growth(step, &rate)
        {
            return Some(Unstable::Cells(step.extent, factor.constant()?));
        }
    }
    None
}

/// `cos φ` and `sin φ` for about this share of π, from a simple `tan(φ/2)`.
fn turn(share: f64) -> Option<[Rational; 2]> {
    if share == 1.0 {
        return Some([Rational::NEG_ONE, Rational::ZERO]);
    }
    let tangent = libm::tan(share * std::f64::consts::FRAC_PI_2);
    let tangent = simplest_near(tangent, 0.004 * (1.0 + tangent * tangent))?;
    let square = &tangent * &tangent;
    Some([Rational::ONE - &square, Rational::from(2) * tangent].map(|part| part / (Rational::ONE + &square)))
}

fn in_block(scheme: &Scheme, step: &EnergyStep, period: i32) -> Option<Unstable> {
    let size = Some(period as usize * step.held.len()).filter(|&size| size <= LARGEST_BLOCK)?;
    let (largest, phases) = (largest_eigenvalues(scheme)?, if size > 64 { PHASES / 4 } else { PHASES });
    let mut order: Vec<usize> = (0..=phases).collect();
    order.arrange_by_key(|k| std::cmp::Reverse(k.trailing_zeros()));
    let mut best = None;
    let mut excess = FAINT;
    for turn in order.into_iter().filter_map(|k| turn(k as f64 / phases as f64)) {
        let Some(value) = largest(float(&turn[1]).atan2(float(&turn[0]))) else { continue };
        let size = if step.is_rate { value[0] } else { value[0].hypot(value[1]) };
        if size - 1.0 > excess {
            (excess, best) = (size - 1.0, Some((turn, value)));
        }
        if excess > PLAIN {
            break;
        }
    }
    let (turn, value) = best?;
    // The largest power of ten below a share of the excess, and numbers that are whole multiples of one.
    let unit = |share: f64| Rational::from(10).pow((excess * share).log10().floor() as isize);
    let rounded =
        |value: f64, unit: Rational| Some(Rational::from((Rational::try_from(value).ok()? / &unit).floor()) * unit);
    let [real, imaginary] = value.map(|part| rounded(part, unit(1e-3 / size as f64)));
    // The check needs `|z| ≥ R + n·d`: of the excess over 1, `R` takes 0.9 and `n·d` takes 0.09.
    let radius = Rational::ONE + rounded(0.9 * excess, unit(0.9))?;
    let mode = BlochMode {
        turn,
        near: [real?, imaginary?],
        radius,
        distance: rounded(0.09 * excess / size as f64, unit(0.09 / size as f64))?,
    };
    mode.proves_growth(step).then_some(Unstable::Block(Box::new(mode)))
}

fn none() -> Obstacle {
    Obstacle::other("no growth was shown")
}

/// With diffusion or a source. A bound on the powers up to a fixed time would hold for all powers of the principal part,
/// if its stages are the limits of the scheme's.
fn on_fine_meshes(scheme: &Scheme, limits: SearchLimits) -> Answer<Unstable> {
    if let Some(found) = of_interior(scheme) {
        return Ok(found);
    }
    let principal = budgeted(|| scheme.with_parabolic_step().as_ref().unwrap_or(scheme).unforced().principal_part())?;
    let principal = principal.map_err(|_| none())?;
    match at_fixed_weights(&principal, limits)? {
        found @ (Unstable::Cells(..) | Unstable::Block(_)) if has_regular_stages(&principal, limits) => {
            Ok(Unstable::PrincipalPart(Box::new(found)))
        }
        _ => Err(none()),
    }
}

/// A proof for a scheme whose parameters all have values.
pub(crate) fn unstable(scheme: &Scheme, limits: SearchLimits) -> Answer<Unstable> {
    match scheme.equation.kind() {
        EquationKind::Constant(Regime::Hyperbolic) => at_fixed_weights(scheme, limits),
        EquationKind::Constant(_) if scheme.is_linear() => on_fine_meshes(scheme, limits),
        _ => Err(ExactError::Nonlinear.into()),
    }
}

fn at_fixed_weights(scheme: &Scheme, limits: SearchLimits) -> Answer<Unstable> {
    if scheme.dimension == 2 && scheme.is_linear() {
        return of_interior(scheme).ok_or_else(|| scheme.uniform().map_or(ExactError::NotUniform.into(), |_| none()));
    }
    let mut parts = budgeted(|| EnergyStep::parts(scheme))??;
    parts.retain(|step| !step.is_stages);
    let SearchLimits { unknowns, mut budget } = limits;
    let mut search = |job: &dyn Fn() -> Option<Unstable>| {
        budget.run(job).map_err(|_| Obstacle::other("the search for growth is past its budget of work"))
    };
    let at_rate = |&share: &i64| parts.iter().find_map(|step| at_cells(step, share, unknowns));
    let found = match &parts[..] {
        [step] if step.layout.is_uniform() => of_interior(scheme),
        [step @ EnergyStep { extent: Extent::Block(period), .. }] => search(&|| in_block(scheme, step, *period))?,
        _ => match of_interior(scheme) {
            None => search(&|| RATES.iter().find_map(at_rate))?,
            found => found,
        },
    };
    found.ok_or_else(none)
}
