//! The names that the language defines.

use crate::language::limits;

const RESERVED: &[&str] = &["S", "x", "h", "u", "dt", "lambda", "alpha", "exact_slope"];
const RESERVED_2D: &[&str] = &["y", "dx", "dy", "v", "mu"];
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

pub(in crate::scheme) fn is_reserved(name: &str, dimension: usize) -> bool {
    RESERVED.contains(&name) || (dimension == 2 && RESERVED_2D.contains(&name))
}

pub(in crate::scheme) fn is_built_in(name: &str, dimension: usize) -> bool {
    is_reserved(name, dimension) || OTHERS.contains(&name) || (dimension == 2 && OF_RAMP.contains(&name))
}

pub(in crate::scheme) fn names<'a>(dimension: usize) -> impl Iterator<Item = &'a str> {
    let in_2d = RESERVED_2D.iter().chain(OF_RAMP).filter(move |_| dimension == 2);
    RESERVED.iter().chain(OTHERS).chain(in_2d).copied()
}

pub(in crate::scheme) fn is_built_in_field(name: &str) -> bool {
    OF_RAMP.contains(&name)
        || matches!(name, "x" | "y" | "dx" | "dy" | "exact" | "average" | "exact_slope" | "exact_value" | "exact_flux")
}

/// The axis along which `xi` or `eta` runs.
pub(in crate::scheme) fn local_axis(name: &str, dimension: usize) -> Option<usize> {
    ["xi", "eta"][..dimension].iter().position(|known| *known == name)
}

/// What a file is told when it writes another equation than ours.
pub(in crate::scheme) const NO_SOURCE: &str = "a source term is out of scope: the equation is `s_t + u*s_x = 0`";
pub(in crate::scheme) const NO_VISCOSITY: &str = "a viscosity is out of scope: the equation is `s_t + u*s_x = 0`, \
    and a numerical viscosity is a multiple of `u*h`";
pub(in crate::scheme) const NO_VARYING_SPEED: &str = "a speed that varies is out of scope: `u` is a constant, \
    and only differences of coordinates such as `x[i+1] - x[i]` may enter a weight";

/// Other words that several mistakes share.
pub(in crate::scheme) const BY_GEOMETRY: &str = "pick cells by their geometry, as in `where layer[i,j] = 0`";
pub(in crate::scheme) const ONLY_IN_EXACT: &str = "`s` and `xi` stand inside `exact` or `average`";
pub(in crate::scheme) const ONLY_DERIVATIVES: &str =
    "each term on the right of a claim is a multiple of `s` or of a derivative such as `s_xx`";

pub(in crate::scheme) const NO_NEGATIVE_WEIGHT: &str =
    "a weight multiplies a squared residual; take `abs` or a square, or leave the equation out with `where`";

/// How often x, y and t occur in a name such as `s_xxt`.
pub(crate) fn derivative_orders(name: &str) -> Option<[u32; 3]> {
    let letters = if name == "s" { "" } else { name.strip_prefix("s_").filter(|letters| !letters.is_empty())? };
    let orders = ['x', 'y', 't'].map(|letter| letters.matches(letter).count());
    let valid = orders.iter().sum::<usize>() == letters.len() && letters.len() <= limits::EXPANSION_DEPTH as usize;
    valid.then(|| orders.map(|order| order as u32))
}
