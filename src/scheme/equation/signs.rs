//! The signs that the check of a problem rests on, and the ways in which it can fail.

use crate::algebra::{Fraction, Matrix, Point};
use crate::scheme::End;
use std::cmp::Ordering;

/// Why the check has failed.
pub(in crate::scheme) enum ProblemFault {
    StepNotPositive,
    /// In 2d, with a direction in which it is so.
    ComplexSpeeds(Option<[i64; 2]>),
    MissingEigenvector(Option<[i64; 2]>),
    DirectionsUnchecked,
    WrongCount {
        end: End,
        incoming: usize,
        given: usize,
    },
    IncomingLeftFree(End),
    HoldsStandingWave(End),
    BoundaryUnchecked(End),
    BackwardDiffusion,
    /// The diffusion matrix has an eigenvalue that is not zero, and has no positive real part.
    NoDecay,
    /// Its eigenvalue zero lacks an eigenvector.
    DefectiveDiffusion,
    WrongCountWithDiffusion {
        end: End,
        needed: usize,
        given: usize,
    },
    /// A condition holds the derivative of something that does not diffuse.
    SlopeWithoutDiffusion(End),
    LayerLeftFree(End),
    /// The conditions tie the unknowns together in a way that the check does not cover.
    CoupledConditions(End),
    /// The check needs the sign of this function, which has a zero or a pole at the point.
    Special(Fraction),
}

/// The signs that a check has used.
#[derive(Clone)]
pub(super) struct SignRecord {
    pub point: Point,
    pub used: Vec<Fraction>,
}

impl SignRecord {
    /// `Equal` only for a function that is zero everywhere.
    pub fn of(&mut self, function: &Fraction) -> Result<Ordering, ProblemFault> {
        if let Some(sign) = function.signum() {
            return Ok(sign);
        }
        let sign = function.sign_at(&self.point).filter(|sign| sign.is_ne());
        self.used.push(function.clone());
        sign.ok_or_else(|| ProblemFault::Special(function.clone()))
    }

    /// Keeps the entries of a matrix away from their poles.
    pub fn keep_finite(&mut self, matrix: &Matrix) -> Result<(), ProblemFault> {
        matrix.iter().flatten().try_for_each(|entry| self.of(&entry.denominator()).map(drop))
    }
}
