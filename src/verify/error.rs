//! Bad input, and the reasons why a question stays open.

use crate::algebra::OverBudget;
use crate::exact::{ExactError, GammaUnknown, VonNeumannError};
use crate::input::InputError;
use crate::language::Diagnostic;
use crate::numeric::RunError;
use crate::scheme::{NeedsMethod, NotFrozen};
use std::fmt;

/// What kind of thing went wrong.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// A file could not be found or read as text.
    Read,
    /// A scheme, a claim or a setting has a mistake, or is past a limit.
    Scheme,
    /// The scheme cannot be run or analysed as asked.
    Run,
    /// A check found no claim.
    NoClaims,
}

/// Bad input. It displays as a message for the user, with the line and a caret where it has a place.
#[derive(Clone, PartialEq, Eq)]
pub struct Error {
    kind: ErrorKind,
    message: String,
    place: Option<Box<Diagnostic>>,
}

impl Error {
    pub(crate) fn new(kind: ErrorKind, message: impl fmt::Display) -> Self {
        Error { kind, message: message.to_string(), place: None }
    }

    /// What kind of thing went wrong.
    pub fn kind(&self) -> ErrorKind {
        self.kind
    }

    /// The file, the line and the column of a mistake in a scheme. Both count from 1.
    pub fn place(&self) -> Option<(&str, usize, usize)> {
        self.place.as_ref().map(|place| (place.file.as_str(), place.line, place.column))
    }

    /// The message without the quoted line.
    pub(crate) fn cause(&self) -> &str {
        self.place.as_ref().map_or(&self.message, |place| &place.cause)
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.message)
    }
}

/// The message, so that `unwrap` and `?` in a test show it as it is meant to be read.
impl fmt::Debug for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.message)
    }
}

impl std::error::Error for Error {}

#[doc(hidden)]
impl From<Diagnostic> for Error {
    fn from(diagnostic: Diagnostic) -> Self {
        Error { kind: ErrorKind::Scheme, message: diagnostic.to_string(), place: Some(Box::new(diagnostic)) }
    }
}

#[doc(hidden)]
impl From<InputError> for Error {
    fn from(error: InputError) -> Self {
        Error::new(ErrorKind::Read, error)
    }
}

/// Why a question about a scheme has no answer.
#[derive(Clone, Debug, thiserror::Error)]
pub(crate) enum Obstacle {
    #[error("{}", .0.cause())]
    Input(#[from] Error),
    /// A `min`, `max` or `abs` of free parameters.
    #[error("{}; narrow the parameters with `assume`, or fix them", .0.cause())]
    Unresolved(Error),
    #[error("the exact work is past its limit on expression growth; fixing a parameter makes it smaller")]
    OverBudget,
    #[error(transparent)]
    Exact(#[from] ExactError),
    #[error(transparent)]
    Gamma(#[from] GammaUnknown),
    #[error(transparent)]
    VonNeumann(#[from] VonNeumannError),
    #[error(transparent)]
    Frozen(#[from] NotFrozen),
    #[error(transparent)]
    Run(#[from] RunError),
    #[error("{0}")]
    Other(String),
}

pub(crate) type Answer<T> = Result<T, Obstacle>;

impl From<OverBudget> for Obstacle {
    fn from(_: OverBudget) -> Self {
        Obstacle::OverBudget
    }
}

impl From<NeedsMethod> for Obstacle {
    fn from(reason: NeedsMethod) -> Self {
        Obstacle::Run(RunError::NeedsMethod(reason))
    }
}

impl Obstacle {
    pub fn other(reason: impl fmt::Display) -> Self {
        Obstacle::Other(reason.to_string())
    }

    /// Whether the question does not apply to this kind of scheme.
    pub fn is_out_of_scope(&self) -> bool {
        use RunError::{LabelsIn2d, Needs1d, Nonlinear, ReadsExactData, SeveralStates};
        match self {
            Obstacle::Run(error) => {
                matches!(
                    error,
                    LabelsIn2d
                        | RunError::NeedsMethod(_)
                        | Needs1d { .. }
                        | Nonlinear { .. }
                        | RunError::NotConstant { .. }
                        | RunError::HasCoefficient { .. }
                        | ReadsExactData { .. }
                        | SeveralStates { .. }
                )
            }
            Obstacle::Frozen(_) => true,
            Obstacle::VonNeumann(error) => {
                !matches!(error, VonNeumannError::OverBudget(_) | VonNeumannError::Undecided(_))
            }
            Obstacle::Exact(error) => !matches!(
                error,
                ExactError::TooDeep(_)
                    | ExactError::Stiff
                    | ExactError::NoPhysicalMode
                    | ExactError::TooWide
                    | ExactError::Unverified(_)
            ),
            _ => false,
        }
    }

    /// Whether the user asked for something wrong, rather than for something that we cannot decide.
    pub fn is_bad_input(&self) -> bool {
        let is_over_budget = matches!(self, Obstacle::Run(RunError::OverBudget { .. }));
        matches!(self, Obstacle::Input(_) | Obstacle::Run(_)) && !self.is_out_of_scope() && !is_over_budget
    }

    /// For a command that cannot go on without the answer.
    pub fn into_error(self, file: &str) -> Error {
        match self {
            Obstacle::Input(error) | Obstacle::Unresolved(error) => error,
            other => Error::new(ErrorKind::Run, format!("{file}: {other}")),
        }
    }
}
