//! How large a scheme may be. `docs/limits.md` lists these for users.

/// Brackets, signs and powers inside one another.
pub(crate) const NESTING: usize = 64;
/// Digits of a number.
pub(crate) const DIGITS: usize = 200;
/// The size of a power of ten in a number such as `1e-4`.
pub(crate) const DECIMAL_EXPONENT: u32 = 300;
/// The size of an exponent after `^`.
pub(crate) const EXPONENT: i32 = 100;
/// Bytes of a scheme, with all that it includes. A `fit` counts once for each of its operators.
pub(crate) const BYTES: usize = 1 << 20;
/// `include` lines followed for one scheme.
pub(crate) const INCLUDES: usize = 100;
/// Subexpressions and definitions under evaluation at once.
pub(crate) const DEPTH: usize = 400;
/// Subexpressions evaluated for one scheme.
pub(crate) const EVALUATIONS: usize = 1_500_000;
/// How many cells away a stencil may read.
pub(crate) const REACH: i32 = 64;
/// The same on the ramp, where geometry counts too.
pub(crate) const RAMP_REACH: i32 = 16;
/// The layers of the ramp that a scheme may tell apart.
pub(crate) const LAYERS: i32 = 32;
/// The denominator of the endless ramp's rise: the columns after which its mesh repeats.
pub(crate) const RISE_DENOMINATOR: i32 = 32;
/// The size of a label, and of a period.
pub(crate) const LABEL: i32 = 10_000;
/// Cells near the labelled lines of a 1d scheme.
pub(crate) const CELLS_1D: usize = 1000;
/// Cells near the labelled lines of a 2d scheme.
pub(crate) const CELLS_2D: usize = 10_000;
/// The power of `h` in a claim's `O(h^p)`, and the order of a derivative.
pub(crate) const EXPANSION_DEPTH: u32 = 40;
/// Comparisons in one `for` clause, and in all `assume` lines together.
pub(crate) const COMPARISONS: usize = 32;
/// Distinct nonlinear terms of a scheme.
pub(crate) const LIMITERS: usize = 1000;
/// States, `S` counted.
pub(crate) const STATES: usize = 16;
/// Unknowns of the equation.
pub(crate) const UNKNOWNS: usize = 12;
/// `equation` lines, those that later ones replace counted.
pub(crate) const EQUATION_LINES: usize = 100;
/// Numbers, operations and functions in the formula of a coefficient. Runs evaluate each at every point.
pub(crate) const FORMULA_SIZE: usize = 1000;
/// How many steps back a state is read.
pub(crate) const LEVELS: u32 = 16;
/// Implicit stages: one for each distinct argument of an implicit operator.
pub(crate) const STAGES: usize = 32;
/// Stages of a Butcher tableau.
pub(crate) const TABLEAU: usize = 16;
/// States, earlier levels and stages together, for a spectrum. Each is one bit of a `u64` there.
pub(crate) const SPECTRUM_COMPONENTS: usize = 63;
/// Characters in the arguments of an implicit operator, with the arguments that they hold written out.
pub(crate) const STAGE_SPELLING: usize = 4000;
/// Terms of one `sum`, or equations of one `fit`, those that `where` leaves out counted.
pub(crate) const TERMS: usize = 10_000;
/// Ranges in the `for` of a `sum`, a `fit` or a proof.
pub(crate) const RANGES: usize = 20;
/// Distinct true data that `exact` and `average` read: each derivative, place and time is one.
pub(crate) const TRUE_DATA: usize = 2000;
/// Operators that one `fit` defines.
pub(crate) const FITTED: usize = 32;
/// Entries of a list, and rows or columns of a matrix.
pub(crate) const LIST_LENGTH: usize = 64;
/// Rows of a matrix that is inverted, unless all its entries are rational numbers.
pub(crate) const SYMBOLIC_INVERSE: usize = 12;
/// Terms that are written or worked out to rewrite the lists of one scheme.
pub(crate) const LIST_WORK: usize = 1_000_000;
