//! The names that the language defines.

use crate::language::SchemeProgram;

const RESERVED: &[&str] = &["S", "x", "h", "u", "dt", "lambda", "alpha", "exact_slope"];
const RESERVED_2D: &[&str] = &["y", "dx", "dy", "v", "mu"];
/// In a file with an `equation`, these are names like any other.
const OF_ADVECTION: &[&str] = &["S", "u", "v", "dt"];
/// A file may give these a meaning of its own.
const OTHERS: &[&str] = &[
    "Snew",
    "dx",
    "min",
    "max",
    "abs",
    "minmod",
    "sqrt",
    "floor",
    "ceil",
    "exact_value",
    "exact_flux",
    "exact",
    "average",
    "sum",
    "last",
    "transpose",
    "inverse",
    "diag",
    "identity",
    "legendre",
];

/// The geometry of the ramp, beside `x` and `y`. A file may give these a meaning of its own too.
pub(in crate::scheme) const OF_RAMP: &[&str] = &["volume", "aperture", "Ixx", "Ixy", "Iyy", "layer", "ghost"];

pub(in crate::scheme) fn is_reserved(name: &str, program: &SchemeProgram) -> bool {
    (RESERVED.contains(&name) || (program.dimension == 2 && RESERVED_2D.contains(&name)))
        && !(program.has_equation() && OF_ADVECTION.contains(&name))
}

pub(in crate::scheme) fn is_built_in(name: &str, program: &SchemeProgram) -> bool {
    is_reserved(name, program)
        || (OTHERS.contains(&name) && !(program.has_equation() && name == "Snew"))
        || (program.dimension == 2 && OF_RAMP.contains(&name))
}

pub(in crate::scheme) fn names(program: &SchemeProgram) -> impl Iterator<Item = &str> {
    let all = RESERVED.iter().chain(OTHERS).chain(RESERVED_2D).chain(OF_RAMP);
    all.copied().filter(|name| is_built_in(name, program))
}

pub(in crate::scheme) fn is_built_in_field(name: &str) -> bool {
    OF_RAMP.contains(&name)
        || matches!(name, "x" | "y" | "dx" | "dy" | "exact" | "average" | "exact_slope" | "exact_value" | "exact_flux")
}

/// The axis along which `xi` or `eta` runs.
pub(in crate::scheme) fn local_axis(name: &str, dimension: usize) -> Option<usize> {
    ["xi", "eta"][..dimension].iter().position(|known| *known == name)
}

/// What a file is told when its scheme is for another equation than the one that it states.
pub(in crate::scheme) const NO_SOURCE: &str = "for a source term, state the equation: add \
    `equation s_t + u*s_x = -k*s`, `param u = 1`, `param k = 1` and `dt = lambda*h/u`";
pub(in crate::scheme) const NO_VISCOSITY: &str = "for a viscosity, state the equation: add \
    `equation s_t + u*s_x = nu*s_xx`, `param u = 1` and `dt = lambda*h^2/nu`; a numerical viscosity is a multiple of `u*h`";
pub(in crate::scheme) const NO_VARYING_SPEED: &str = "for a speed that varies, state the equation in 1d, as in \
    `coefficient a = 2 + sin(2*pi*x)`, `equation s_t + (a*s)_x = 0` and `dt = lambda*h`, and read `a[i+1/2]`; \
    only differences of coordinates such as `x[i+1] - x[i]` may enter a weight";
pub(in crate::scheme) const NO_NONLINEAR_FLUX: &str = "for a nonlinear flux or source, state the equation in 1d, as in `equation s_t + (s^2/2)_x = 0` with `dt = lambda*h`";
pub(in crate::scheme) const NO_FORCING: &str = "each term holds an unknown; make a steady forcing one more, as in \
    `equation s_t = nu*s_xx + q` and `equation q_t = 0`, and let the scheme read `exact(q)[i]`";

pub(in crate::scheme) const FIRST_ORDER_ONLY: &str = "each line gives the time derivative of an unknown, as in \
    `p_t + c*v_x = 0` or `s_t + u*s_x = nu*s_xx - k*s`";
pub(in crate::scheme) const NO_DEPTH: &str =
    "`h` is the width of a cell; call the water's depth `H`, and the height of its surface `eta`";
pub(crate) const DECLARE_SYSTEM: &str = "for a system, give each unknown a line, as in \
    `equation p_t + v_x = 0` and `equation v_t + p_x = 0`, and add `dt = lambda*h`";

/// Other words that several mistakes share.
pub(in crate::scheme) const BY_GEOMETRY: &str = "pick cells by their geometry, as in `where layer[i,j] = 0`";
pub(in crate::scheme) const ONLY_IN_EXACT: &str = "`s` and `xi` stand inside `exact` or `average`";
pub(in crate::scheme) const ONLY_DERIVATIVES: &str =
    "each term on the right of a claim is a multiple of `s` or of a derivative such as `s_xx`";

pub(in crate::scheme) const NO_NEGATIVE_WEIGHT: &str =
    "a weight multiplies a squared residual; take `abs` or a square, or leave the equation out with `where`";
