//! What the ramp solver and its claims refuse.

use crate::language::Mistake;
use crate::numeric::linear::SparseError;
use crate::scheme::{LowerError, NeedsMethod};

/// Bad input. A run that blows up is a result, not one of these.
#[derive(Clone, Debug, thiserror::Error)]
pub(crate) enum RampError {
    #[error(transparent)]
    NeedsMethod(NeedsMethod),
    #[error("`{name}` must be {expected}, not {found}")]
    Value { name: &'static str, expected: String, found: String },
    #[error(
        "`{0}` is no setting of a ramp claim; they are scheme, mesh, explicit, slopes, layers, angle, start, \
         cfl, steps, n, and a scheme's own parameters"
    )]
    UnknownSetting(String),
    #[error(
        "a ramp claim needs `with scheme = muscl`, `musclmod` or `mprkc`, \
         or a scheme of its own with `set domain = ramp`"
    )]
    NoScheme,
    #[error("`slopes = {0}` needs the cut mesh: the Cartesian mesh has central differences everywhere")]
    SlopesWithoutWall(String),
    #[error("`layers` must be at least 2 for MPRKC, whose second stage reads the predictor on two more layers")]
    TooFewLayers,
    #[error("`layers` widens the implicit zone, and an explicit run has none")]
    LayersWithoutZone,
    #[error("`{0}` picks among the paper's schemes; a scheme file says such things itself")]
    NotForFiles(String),
    #[error(
        "a run has no `{0}`: its wall is given by `angle` and `start`, its step by `cfl`, and its data are the Gaussian"
    )]
    NotForRuns(String),
    #[error("the mesh size {0} is given twice")]
    RepeatedSize(usize),
    #[error("an order needs at least two meshes, as in `with n = 128..512`")]
    TooFewSizes,
    #[error(
        "a claim on errors needs at least one row `(n, l1, linf)`, and takes its meshes from its rows, not from `n`"
    )]
    BadRows,
    #[error(
        "{steps:.3e} steps at n = {n} are past the limit of {most}; \
         take fewer steps, a larger CFL number or a coarser mesh"
    )]
    TooManySteps { n: usize, steps: f64, most: usize },
    #[error("this run is past the limit of {most} {what}; take a coarser mesh")]
    TooLarge { what: &'static str, most: usize },
    #[error("there is not enough memory for this run, which needs about {} MB; take a coarser mesh", bytes / 1_000_000)]
    Memory { bytes: usize },
    #[error("the implicit system's iteration did not settle")]
    Unsettled,
    #[error(transparent)]
    System(#[from] SparseError),
    /// What the scheme's file gets wrong on this mesh.
    #[error("{}", .0.cause)]
    Scheme(Box<Mistake>),
}

impl From<LowerError> for RampError {
    fn from(error: LowerError) -> Self {
        Self::Scheme(Box::new(error.into_mistake()))
    }
}

impl RampError {
    /// The name of the setting at fault, or nothing.
    pub fn setting(&self) -> &str {
        match self {
            Self::Value { name, .. } => name,
            Self::UnknownSetting(name) | Self::NotForFiles(name) | Self::NotForRuns(name) => name,
            Self::SlopesWithoutWall(_) => "slopes",
            Self::TooFewLayers | Self::LayersWithoutZone => "layers",
            Self::RepeatedSize(_) | Self::TooFewSizes | Self::BadRows => "n",
            _ => "",
        }
    }

    /// `Ok` if the value is as expected.
    pub fn unless(fine: bool, name: &'static str, expected: impl ToString, found: impl ToString) -> Result<(), Self> {
        if fine { Ok(()) } else { Err(Self::value(name, expected, found)) }
    }

    /// Refuses `found` things of a kind if that is more than `most`.
    pub fn limit(what: &'static str, found: usize, most: usize) -> Result<(), Self> {
        if found <= most { Ok(()) } else { Err(Self::TooLarge { what, most }) }
    }

    pub fn value(name: &'static str, expected: impl ToString, found: impl ToString) -> Self {
        Self::Value { name, expected: expected.to_string(), found: found.to_string() }
    }
}
