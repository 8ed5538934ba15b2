//! The spectrum of a file's rates, and the stability regions of the common explicit methods: the data of a picture.

use crate::algebra::{Fraction, Rational};
use crate::exact::runge_kutta::StabilityFunction;
use crate::language::Tableau;
use crate::numeric::finite_spectrum;
use crate::scheme::{CellSet, Lowering, Regime, Symbols};
use crate::verify::audit::{CflLimit, SchemeAudit};
use crate::verify::error::{Answer, Obstacle};
use crate::verify::variant::Variant;
use num_complex::Complex64 as c64;
use std::f64::consts::TAU;

/// The border of a region has so many points for each stage.
const POINTS: usize = 48;
/// The region of a method with more stages can have several parts.
const MOST_STAGES: usize = 4;
const NEWTON_STEPS: usize = 8;

pub(crate) struct MethodRegion {
    pub name: &'static str,
    /// `None` if it is not decided.
    pub limit: Option<CflLimit>,
    /// The CFL number of the picture: the limit, if there is one.
    pub lambda: f64,
    /// The coefficients of the stability polynomial, from the constant on.
    polynomial: Vec<f64>,
    /// Those of `dt*R` on a mesh of moderate size.
    pub eigenvalues: Vec<c64>,
    /// Those of the symbol of `dt*R` in the interior, as curves over the wave number.
    pub interior: Vec<Vec<c64>>,
}

impl MethodRegion {
    /// The stability polynomial and its derivative.
    fn at(&self, z: c64) -> (c64, c64) {
        self.polynomial
            .iter()
            .rev()
            .fold((c64::ZERO, c64::ZERO), |(value, slope), c| (value * z + c, slope * z + value))
    }

    /// The modulus of the stability polynomial.
    pub fn gain(&self, z: c64) -> f64 {
        self.at(z).0.norm_sqr().sqrt()
    }

    /// Follows `P(z) = exp(iθ)` from the origin, once round the unit circle for each stage.
    pub fn border(&self) -> Vec<c64> {
        let mut z = c64::ZERO;
        let point = |k: usize| {
            let angle = TAU * k as f64 / POINTS as f64;
            for _ in 0..NEWTON_STEPS {
                let (value, slope) = self.at(z);
                z -= (value - c64::new(libm::cos(angle), libm::sin(angle))) / slope;
            }
            z
        };
        (0..=POINTS * (self.polynomial.len() - 1)).map(point).collect()
    }
}

/// `None` for an implicit method.
fn stability_polynomial(tableau: &Tableau<Fraction>) -> Option<Vec<f64>> {
    let StabilityFunction { numerator, denominator } = StabilityFunction::of_tableau(tableau)?;
    if !denominator.iter().skip(1).all(Fraction::is_zero) {
        return None;
    }
    numerator.iter().map(Fraction::float).collect()
}

/// One for each explicit method in the audit's table that has few stages.
pub(crate) fn method_regions(variant: &Variant, audit: &SchemeAudit) -> Answer<Vec<MethodRegion>> {
    // No explicit method is stable for stiff diffusion.
    if audit.fixed.equation.regime() == Regime::Stiff {
        return Ok(Vec::new());
    }
    let limits = audit.methods.iter().map(|row| row.limit.as_ref().ok().map(|(limit, _)| *limit));
    let smallest = limits.clone().filter_map(|limit| limit?.value()).reduce(f64::min);
    let otherwise = smallest.into_iter().chain(audit.fixed.lambda.float()).reduce(f64::min).unwrap_or(1.0);
    let mut regions = Vec::new();
    for (row, limit) in audit.methods.iter().zip(limits).filter(|(row, _)| !row.is_imex()) {
        let tableaux = variant.with_word("method", row.name).evaluate(Symbols::Swept, Lowering::tableaux)?;
        let small = tableaux.first().filter(|tableau| tableau.b.len() <= MOST_STAGES);
        let Some(polynomial) = small.and_then(stability_polynomial) else { continue };
        let lambda = limit.and_then(CflLimit::value).unwrap_or(otherwise);
        let exact = Rational::simplest_from_f64(lambda).ok_or_else(|| Obstacle::other("`lambda` is out of range"))?;
        // An Euler step is `I + dt*R`. It is lowered for each method, since a rate may hold `dt`.
        let euler = variant.with_word("method", "euler").with("lambda", exact);
        let spectrum = finite_spectrum(&euler.lower(Symbols::Swept, &CellSet::default())?, false)?;
        let eigenvalues = spectrum.eigenvalues.iter().map(|eigenvalue| eigenvalue.z - 1.0).collect();
        let interior = spectrum.interior.iter().map(|curve| curve.iter().map(|z| z - 1.0).collect()).collect();
        regions.push(MethodRegion { name: row.name, limit, lambda, polynomial, eigenvalues, interior });
    }
    Ok(regions)
}
