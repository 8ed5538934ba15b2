//! Whether an equation with its boundary conditions makes a well-posed problem.
//!
//! The check works in symbols, and asks for signs at one point. It keeps each function whose sign it asked for.
//! Its result holds wherever all those functions have the same signs as at that point.

use super::parabolic::DiffusiveSplit;
use super::signs::{ProblemFault, SignRecord};
use super::{Regime, ends, hyperbolic, is_zero};
use crate::algebra::{Fraction, Matrix, Point};
use crate::scheme::End;

/// A problem as the file states it, in its own units.
#[derive(Clone)]
pub(in crate::scheme) struct ProblemData {
    pub matrices: Vec<Matrix>,
    pub diffusion: Matrix,
    pub source: Matrix,
    pub regime: Regime,
    /// The determinant of the matrix that stood before the time derivatives.
    pub mass: Fraction,
    pub time_unit: Fraction,
    pub boundary: [Matrix; 2],
    pub boundary_slopes: [Matrix; 2],
}

/// A problem that has passed the check. Only this file can construct one.
pub(in crate::scheme) struct WellPosed {
    problem: ProblemData,
    signs_used: Vec<Fraction>,
}

impl ProblemData {
    fn all_matrices(&self) -> impl Iterator<Item = &Matrix> {
        self.matrices.iter().chain([&self.diffusion, &self.source]).chain(&self.boundary).chain(&self.boundary_slopes)
    }

    pub fn has_symbols(&self) -> bool {
        let entries = self.all_matrices().flatten().flatten();
        !entries.chain([&self.mass, &self.time_unit]).all(Fraction::is_number)
    }

    /// `None` on a pole.
    pub fn at(&self, point: &Point) -> Option<ProblemData> {
        let at = |matrix: &Matrix| -> Option<Matrix> {
            matrix.iter().map(|row| row.iter().map(|entry| entry.at(point)).collect()).collect()
        };
        Some(ProblemData {
            matrices: self.matrices.iter().map(at).collect::<Option<_>>()?,
            diffusion: at(&self.diffusion)?,
            source: at(&self.source)?,
            regime: self.regime,
            mass: self.mass.at(point)?,
            time_unit: self.time_unit.at(point)?,
            boundary: [at(&self.boundary[0])?, at(&self.boundary[1])?],
            boundary_slopes: [at(&self.boundary_slopes[0])?, at(&self.boundary_slopes[1])?],
        })
    }

    pub fn check(&self, point: &Point) -> Result<WellPosed, ProblemFault> {
        let mut signs = SignRecord { point: point.clone(), used: Vec::new() };
        // With `dt = lambda*h^2/nu`, a negative `nu` is first of all backward diffusion.
        let split = (!is_zero(&self.diffusion))
            .then(|| DiffusiveSplit::of(&self.matrices[0], &self.diffusion, &mut signs))
            .transpose()?;
        if signs.of(&self.time_unit)?.is_le() {
            return Err(ProblemFault::StepNotPositive);
        }
        signs.of(&self.mass)?;
        self.all_matrices().try_for_each(|matrix| signs.keep_finite(matrix))?;
        if split.is_none() {
            hyperbolic::check(&self.matrices, &mut signs)?;
        }
        let mut problem = self.clone();
        for (k, end) in End::BOTH.into_iter().enumerate() {
            let (values, slopes) = (&self.boundary[k], &self.boundary_slopes[k]);
            [problem.boundary[k], problem.boundary_slopes[k]] = match &split {
                Some(split) => split.check_end(end, [values, slopes], &mut signs)?,
                None if is_zero(slopes) => {
                    let rows = ends::check(&self.matrices[0], end, values, &mut signs)?;
                    let slopes = slopes[..rows.len()].to_vec();
                    [rows, slopes]
                }
                None => return Err(ProblemFault::SlopeWithoutDiffusion(end)),
            };
        }
        Ok(WellPosed { problem, signs_used: signs.used })
    }
}

impl WellPosed {
    /// None of these may change its sign. Those that hold the direction must keep it in every direction.
    pub fn signs_used(&self) -> &[Fraction] {
        &self.signs_used
    }

    /// The problem, with independent conditions only.
    pub(super) fn into_problem(self) -> ProblemData {
        self.problem
    }
}
