//! Why a scheme cannot be run or measured.

use crate::scheme::{Component, Label, NeedsMethod, Role, Scheme};

/// Why a scheme cannot be run or measured.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
pub(crate) enum RunError {
    #[error("a run needs a value for every parameter")]
    FreeParameter,
    #[error(
        "runs find no true solution: to within round-off, the equation is not hyperbolic or its conditions are ill posed"
    )]
    NoTrueSolution,
    #[error(
        "{what} needs a true solution that can be sent as sines, since the scheme reads it; \
         for this equation and its `boundary` lines, runs have no such solution"
    )]
    NeedsSines { what: &'static str },
    #[error(
        "runs find no smooth modes that meet these `boundary` lines, as when a boundary layer is very thin or the ends \
         absorb every wave; leave the lines out, and give the ends data such as `exact(s)[-1/2]`"
    )]
    NoModes,
    #[error(
        "this run would meet a shock, which forms at the time {shock:.3}; the smooth solution is known up to the time \
         {time:.3}, so take at most {steps} steps on this mesh, or leave out `--steps`"
    )]
    Shock { shock: f64, time: f64, steps: u64 },
    #[error(
        "runs can follow the true solution only up to the time {time:.3}, as when a shock is about to form; \
         take fewer steps, or a smoother profile"
    )]
    SolutionEnds { time: f64 },
    #[error(
        "the true solution meets `assume` only up to the time {time:.3}; take fewer steps, or a profile that lies \
         further inside the bounds"
    )]
    LeavesAssumptions { time: f64 },
    #[error("runs find no data that meet `assume`; give some, as in `set profile = 1 + sin(2*pi*x)/4`")]
    NoData,
    #[error(
        "the coefficient `{name}` is not periodic, so it has a jump or a kink on a periodic mesh; \
         write it with `sin(2*pi*x)` and `cos(2*pi*x)`, or give the mesh ends with `set domain = bounded`"
    )]
    NotPeriodic { name: String },
    #[error(
        "runs need a periodic coefficient where the equation is nonlinear, or its speed or diffusivity vanishes, \
         and `{name}` is not; write it with `sin(2*pi*x)` and `cos(2*pi*x)`"
    )]
    NeedsPeriodic { name: String },
    #[error(
        "a coefficient varies too sharply for a true solution that is good to round-off; give it a smoother formula"
    )]
    RoughCoefficient,
    #[error("a weight of this scheme has a pole at h = {h}; try another mesh")]
    PoleInWeights { h: f64 },
    #[error("this profile gives no true solution of {problem}; use {fitting}")]
    UnfitProfile { problem: &'static str, fitting: &'static str },
    #[error(transparent)]
    NeedsMethod(NeedsMethod),
    #[error("a run needs lambda > 0 and positive widths")]
    NotPositive,
    #[error("a weight or a width of this scheme lies outside the range of floating point")]
    OutOfRange,
    #[error(
        "n = {n} does not fit: each block has {plain} cells that count towards n; try {}",
        nearest.iter().map(|n| format!("n = {n}")).collect::<Vec<_>>().join(" or ")
    )]
    DoesNotFit { n: usize, plain: usize, nearest: Vec<usize> },
    #[error("n = {n} is too small for this scheme's labels and stencils; the smallest mesh has n = {least}")]
    TooSmall { n: usize, least: usize },
    #[error(
        "n = {n} is too short a mesh for the closures at the two ends: they need {cells} cells, \
         which is n = {least} or more"
    )]
    TooShort { n: usize, least: usize, cells: usize },
    #[error("this needs {} {what}, and the limit is {}", count(*found, *limit), count(*limit, *found))]
    Limit { what: &'static str, found: f64, limit: f64 },
    #[error("{what} is past its budget of work")]
    OverBudget { what: &'static str },
    #[error("there is not enough memory for {cells} cells")]
    Memory { cells: usize },
    #[error("the implicit system is singular: it does not determine {}", .0.name)]
    Singular(Undetermined),
    #[error("the implicit system is singular, or too nearly so for floating point: it does not determine {}", .0.name)]
    NearlySingular(Undetermined),
    #[error(
        "a 2d scheme in which some cells have formulas of their own has no mesh to run on; \
         only its one-step errors can be measured"
    )]
    LabelsIn2d,
    #[error("{what} is measured for 1d schemes only")]
    Needs1d { what: &'static str },
    #[error("{what} needs a linear scheme, and this one has a limiter")]
    Nonlinear { what: &'static str },
    #[error("{what} needs a linear equation with constant coefficients")]
    NotConstant { what: &'static str },
    #[error("{what} is not measured with a varying coefficient, under which that of the solution itself can rise")]
    HasCoefficient { what: &'static str },
    #[error("{what} needs a scheme that reads cell values only, and this one reads the exact solution")]
    ReadsExactData { what: &'static str },
    #[error("{what} needs a scheme with one state and no earlier level, and this one has `{other}` too")]
    SeveralStates { what: &'static str, other: String },
    #[error(
        "the exact values that `{name}` stands for cancel on cell {}, beyond what floating point can resolve",
        label
    )]
    CancellingData { name: String, label: Label },
    #[error("the implicit stages couple cells too far apart for an error coefficient to be measured")]
    EndlessTails,
    #[error(
        "exact slopes, other exact derivatives and corrections need the profile's derivatives: use `sine` or `gaussian`"
    )]
    NoDerivatives,
    #[error("only a state has errors; a stage or an earlier level has none of its own")]
    NotAState,
    #[error("the data are constant on this mesh, so their errors say nothing about the order")]
    ConstantData,
    #[error("the data are not finite at x = {x}")]
    DataNotFinite { x: f64 },
    #[error("the data are not finite at x = {x:.3}, from where the flow brings them during the run")]
    LaterDataNotFinite { x: f64 },
}

/// An unknown that the step's equations leave free.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Undetermined {
    pub component: Component,
    pub label: Label,
    /// As a file would write it: `Snew[4]`, `Pnew[1/2]` or `Y[0]`.
    pub name: String,
}

impl Undetermined {
    pub fn new(scheme: &Scheme, component: Component, label: Label) -> Undetermined {
        let Some(declaration) = scheme.components.get(component.0) else {
            return Undetermined::in_step(label);
        };
        let time = if declaration.role == Role::Stage { "" } else { "new" };
        let index = |axis: usize| label.spell(axis, declaration.shift[axis]);
        let index: Vec<String> = (0..scheme.dimension).map(index).collect();
        Undetermined { component, label, name: format!("{}{time}[{}]", declaration.field_name(), index.join(",")) }
    }

    /// `Snew` on that cell.
    pub fn in_step(label: Label) -> Undetermined {
        Undetermined { component: Component::S, label, name: format!("Snew[{label}]") }
    }
}

impl RunError {
    /// Refuses `found` things of a kind if that is more than `limit`.
    pub fn limit(what: &'static str, found: f64, limit: f64) -> Result<(), RunError> {
        if found <= limit { Ok(()) } else { Err(RunError::Limit { what, found, limit }) }
    }
}

/// A large count is rounded, unless that would make it read the same as `other`.
fn count(count: f64, other: f64) -> String {
    let rounded = format!("{count:.1e}");
    if count < 1e6 || rounded == format!("{other:.1e}") { count.to_string() } else { rounded }
}
