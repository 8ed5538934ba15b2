//! The modified equation of the interior scheme (Warming and Hyett, 1974).
//!
//! It is `s_t + u s_x = u Σ c_m h^(m−1) ∂x^m s`, so a positive `c_2` damps. On `exp(ξx/h)` a step of that equation
//! multiplies by `z` with `log z = −lambda ξ + lambda Σ c_m ξ^m`. The scheme's `z` is the root of its
//! characteristic polynomial that is 1 at `ξ = 0`. The `c_m` are what the series of `log z/lambda` has beyond the
//! true rate `s_t`. The weights of a semi-discrete scheme are those of `I + dt·R`, so there `z − 1` takes the place
//! of `log z`.
//!
//! A system has such a root for each family of waves, and all are 1 at `ξ = 0`. Put `z = 1 + ξη`, and they part:
//! the family with the speed `c` has `η = −lambda·c` there. Its series is the modified equation of that wave's amplitude.

use super::ExactError;
use super::mesh::{accumulate, only_values};
use super::speeds::families_by_speed;
use super::taylor::DEPTH;
use super::von_neumann::{PhysicalDeterminant, PhysicalPolynomial};
use crate::algebra::{Fraction, exhausted};
use crate::scheme::Scheme;
use crate::support::SortedMap;

/// The series in `ξ` of the `aₖ` in the polynomial `Σ aₖ(ξ) (z − 1)ᵏ`. Each is a sum of `weight * exp(offset*ξ)`.
struct Coefficients {
    /// Each offset, and its weight times `offset^n/n!` for the last order n.
    terms: Vec<SortedMap<i32, Fraction>>,
    series: Vec<Vec<Fraction>>,
}

impl Coefficients {
    fn new(polynomial: &PhysicalPolynomial) -> Self {
        let mut terms: Vec<SortedMap<_, _>> = polynomial.iter().map(|sum| sum.iter().cloned().collect()).collect();
        // Horner's scheme moves the origin to `z = 1`.
        for k in (1..terms.len()).flat_map(|lowest| (lowest..polynomial.len()).rev()) {
            for (offset, weight) in terms[k].clone() {
                accumulate(&mut terms[k - 1], offset, weight);
            }
        }
        Self { series: terms.iter().map(|sum| vec![sum.values().sum()]).collect(), terms }
    }

    fn get(&mut self, k: usize, order: usize) -> &Fraction {
        let (terms, series) = (&mut self.terms[k], &mut self.series[k]);
        while series.len() <= order {
            for (offset, term) in terms.iter_mut() {
                *term = &*term * Fraction::ratio((*offset).into(), series.len() as i64);
            }
            series.push(terms.values().sum());
        }
        &series[order]
    }
}

/// The power series in `ξ` of a root `z = 1 + ξη`, and of its logarithm. With `m` roots at `z = 1`, `η` is a simple root
/// of `Σ bₖ(ξ) ηᵏ`, where `bₖ = ξᵏ⁻ᵐ aₖ`.
struct PhysicalRoot {
    coefficients: Coefficients,
    /// `m`.
    multiplicity: usize,
    /// The series of each `ηᵏ`.
    powers: Vec<Vec<Fraction>>,
    /// `−1/Σ k bₖ(0) η(0)ᵏ⁻¹`.
    factor: Fraction,
    /// The coefficients of `ξ (log z)'` from order 1 up.
    derivative: Vec<Fraction>,
}

impl PhysicalRoot {
    /// The root that starts with this `η`; or the only one, whatever it starts with.
    fn new(polynomial: &PhysicalPolynomial, start: Option<Fraction>) -> Result<Self, ExactError> {
        let mut coefficients = Coefficients::new(polynomial);
        let m = coefficients.series.iter().position(|series| !series[0].is_zero()).ok_or(ExactError::Pole)?;
        if m == 0 {
            return Err(ExactError::ConstantsNotKept);
        }
        // Otherwise some roots part like a root of `ξ`.
        let are_smooth = (0..m).all(|k| (0..m - k).all(|order| coefficients.get(k, order).is_zero()));
        let start = match start {
            Some(start) if are_smooth => start,
            None if m == 1 => -coefficients.get(0, 1).clone().checked_div(coefficients.get(1, 0)).unwrap_or_default(),
            _ => return Err(ExactError::NoPhysicalMode),
        };
        let powers = std::iter::successors(Some(Fraction::one()), |power| Some(power * &start));
        let powers: Vec<_> = powers.take(polynomial.len()).map(|power| vec![power]).collect();
        let slope = |k: usize| coefficients.get(k, m - k) * &powers[k - 1][0] * Fraction::integer(-(k as i64));
        let factor = (1..=m).map(slope).sum::<Fraction>().pow(-1);
        let mut root = Self { coefficients, multiplicity: m, powers, factor: Fraction::zero(), derivative: Vec::new() };
        if !root.residual(0).is_zero() {
            return Err(ExactError::MissingSpeed);
        }
        root.factor = factor.ok_or(ExactError::NoPhysicalMode)?;
        Ok(root)
    }

    /// A coefficient of `Σ bₖ ηᵏ`.
    fn residual(&mut self, order: usize) -> Fraction {
        let mut pairs = Vec::new();
        for (k, power) in self.powers.iter().enumerate() {
            for (n, of_power) in power.iter().enumerate() {
                if let Some(rest) = (order - n + self.multiplicity).checked_sub(k) {
                    pairs.push((self.coefficients.get(k, rest).clone(), of_power));
                }
            }
        }
        Fraction::dot(pairs.iter().map(|(coefficient, of_power)| (coefficient, *of_power)))
    }

    /// Appends a coefficient to `η` and its powers.
    fn extend(&mut self) {
        // First with that of `η` taken as zero. It adds `k η(0)ᵏ⁻¹` times itself to that of `ηᵏ`.
        for k in 0..self.powers.len() {
            let pairs = (k >= 2).then(|| self.powers[1].iter().zip(self.powers[k - 1].iter().rev()));
            let next = Fraction::dot(pairs.into_iter().flatten());
            self.powers[k].push(next);
        }
        let order = self.powers[0].len() - 1;
        let new = self.residual(order) * &self.factor;
        for k in 1..self.powers.len() {
            let share = &self.powers[k - 1][0] * Fraction::integer(k as i64);
            self.powers[k][order] += &new * share;
        }
    }

    /// The next coefficient of `z`, and that of `log z`, from `z' = z (log z)'`.
    fn advance(&mut self) -> [Fraction; 2] {
        let order = self.derivative.len() + 1;
        if order > 1 {
            self.extend();
        }
        let (earlier, new) = (&self.powers[1][..order - 1], &self.powers[1][order - 1]);
        let next =
            new * Fraction::integer(order as i64) - Fraction::dot(self.derivative.iter().zip(earlier.iter().rev()));
        self.derivative.push(next.clone());
        [new.clone(), next * Fraction::ratio(1, order as i64)]
    }
}

/// Whether `z = exp(−travel·ξ)` is a root, which moves a wave so far in a step.
fn is_exact(polynomial: &PhysicalPolynomial, travel: &Fraction) -> bool {
    let (mut rates, mut sums) = (Vec::new(), SortedMap::new());
    for (terms, j) in polynomial.iter().zip(0..) {
        for (offset, weight) in terms {
            let rate = Fraction::integer((*offset).into()) - travel * Fraction::integer(j);
            let place = rates.iter().position(|other| *other == rate).unwrap_or(rates.len());
            rates.extend((place == rates.len()).then_some(rate));
            accumulate(&mut sums, place, weight.clone());
        }
    }
    sums.is_empty()
}

/// The non-zero `(m, c_m)`, from the lowest. A scheme that is exact has none.
pub(crate) type ModifiedTerms = Vec<(u32, Fraction)>;

/// What the interior scheme does to the waves of one speed.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct FamilyDispersion {
    pub speed: Fraction,
    pub terms: Result<ModifiedTerms, ExactError>,
}

/// The first `count` terms for the wave whose true speed this is.
fn of_wave(
    scheme: &Scheme,
    polynomial: &PhysicalPolynomial,
    speed: &Fraction,
    count: usize,
) -> Result<ModifiedTerms, ExactError> {
    let travel = speed * &scheme.lambda;
    let is_exact = !scheme.is_semi_discrete() && is_exact(polynomial, &travel);
    let mut root = PhysicalRoot::new(polynomial, (scheme.equation.unknowns().len() > 1).then(|| -travel))?;
    let mut found = Vec::new();
    for order in 1..=DEPTH {
        if is_exact || found.len() == count || exhausted() {
            return Ok(found);
        }
        let [of_root, of_logarithm] = root.advance();
        let exponent = if scheme.is_semi_discrete() { of_root } else { of_logarithm };
        let growth = exponent.checked_div(&scheme.lambda).ok_or(ExactError::Pole)?;
        let coefficient = if order == 1 { growth + speed } else { growth };
        if !coefficient.is_zero() {
            found.push((order, coefficient));
        }
    }
    if found.is_empty() { Err(ExactError::TooDeep(DEPTH)) } else { Ok(found) }
}

fn determinant(scheme: &Scheme) -> Result<PhysicalDeterminant, ExactError> {
    if !scheme.equation.is_hyperbolic() {
        return Err(ExactError::NoFamilies);
    }
    if scheme.dimension != 1 {
        return Err(ExactError::TwoDimensional);
    }
    let far = scheme.far.as_ref().ok_or(ExactError::NoInteriorScheme)?;
    only_values(&far.equations)?;
    PhysicalDeterminant::new(far, scheme.equation.unknowns().len() > 1).map_err(|_| ExactError::TooWide)
}

/// The first `count` terms, for a scalar equation.
pub(crate) fn modified_equation(scheme: &Scheme, count: usize) -> Result<ModifiedTerms, ExactError> {
    let velocity = scheme.equation.translation().ok_or(ExactError::SeveralFamilies)?;
    of_wave(scheme, &determinant(scheme)?.whole(), &velocity[0], count)
}

/// The same for each family of a system. Waves that share a speed come once for each way in which they are treated.
pub(crate) fn dispersion(scheme: &Scheme, count: usize) -> Result<Vec<FamilyDispersion>, ExactError> {
    let (determinant, mut found) = (determinant(scheme)?, Vec::new());
    let whole = determinant.whole();
    for family in families_by_speed(scheme).ok_or(ExactError::IrrationalSpeeds)? {
        let of = |polynomial: &PhysicalPolynomial| FamilyDispersion {
            terms: of_wave(scheme, polynomial, &family.speed, count),
            speed: family.speed.clone(),
        };
        let mut branches = vec![of(&whole)];
        if branches[0].terms == Err(ExactError::NoPhysicalMode) {
            let factors = determinant.factors();
            let is_other = |branch: &FamilyDispersion| {
                matches!(branch.terms, Err(ExactError::ConstantsNotKept | ExactError::MissingSpeed))
            };
            let parted: Vec<_> = factors.iter().map(of).filter(|branch| !is_other(branch)).collect();
            if !parted.is_empty() {
                branches = parted;
            }
        }
        found.extend(branches);
    }
    Ok(found)
}
