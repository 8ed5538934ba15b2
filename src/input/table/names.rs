//! What the name of a column says about it.

use super::{MeshMeasure, cell};

/// What a column holds, going by its name.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum ColumnKind {
    Mesh(MeshMeasure),
    /// The mesh of a study in time, if there is no other.
    TimeStep,
    /// The degrees of freedom, which stand for the cells if those are not counted.
    Unknowns,
    /// A name such as `grid`, which may stand over widths, counts or levels.
    Resolution,
    /// How often the mesh was refined.
    Level,
    /// A setting that tells one study from another, such as the method or the degree.
    Key,
    /// Orders, or the factors by which errors fall.
    Order,
    Error,
    /// A count, a timing or a note.
    Other,
    Unknown,
}

impl ColumnKind {
    /// Whether the column says which mesh a row is for.
    pub(super) fn tells_mesh(self) -> bool {
        matches!(self, Self::Mesh(_) | Self::TimeStep | Self::Unknowns | Self::Resolution | Self::Level)
    }
}

/// Words with spaces between them.
#[derive(Clone, Copy)]
struct Words(&'static str);

impl Words {
    fn has(self, word: &str) -> bool {
        self.0.split(' ').any(|known| known == word)
    }
}

const WIDTHS: Words = Words(
    "h dx dy dz dx1 δx deltax hx hy hmax maxh hmin minh width spacing meshwidth \
    meshsize cellwidth cellsize gridspacing stepsize elementsize diameter",
);
/// The cells along one side of a mesh.
const SIDES: Words = Words("nx ny nz nx1 nx2 nx3 n1 n2 n3 mx ni nj 1/h 1/dx");
/// These may count along a side, or over the whole mesh.
const COUNTS: Words = Words("n ne nc points npoints npts gridpoints intervals");
/// These, alone or after words of `COUNTING`, often count over the whole mesh.
const CELLS: Words = Words("cell cells element elements elem elems el triangles zones nodes vertices");
const UNKNOWNS: Words = Words("dof dofs unknowns degreesfreedom degreesoffreedom");
const COUNTING: Words = Words("n no nb num number of total active global count");
const TIME_STEPS: Words = Words("dt δt deltat timestep timestepsize timestepwidth tau");
const RESOLUTIONS: Words = Words("mesh grid resolution res size gridsize");
const LEVELS: Words = Words("level levels lev lvl refinement refinements ref refs nref refinementlevel cycle");
const KEYS: Words = Words(
    "degree deg polydeg polynomial poly method scheme solver limiter integrator case problem variable \
    field component type name",
);
const PARAMETERS: Words = Words("cfl courant alpha lambda angle");
/// These are settings if they are constant, and may else be the errors of a variable.
const SETTINGS: Words = Words("t0 tf tend tfinal tmax co nu mu theta gamma sigma eps epsilon re pe tol dt/h dt/dx");
const ORDERS: Words = Words("order orders ord rate rates eoc eocs ooc ooa ratio slope ordnung ordre orden");
/// With one of these, "order" is part of the name of a method.
const ORDINALS: Words = Words("first second third fourth 1st 2nd 3rd 4th high low");
const NORMS: Words = Words("l1 l2 linf linfty h1 norm fehler");
const OTHERS: Words = Words(
    "time times runtime walltime cputime cpu seconds elapsed memory steps nsteps iterations iters iter its \
    dof dofs unknowns level refinement cycle cycles ncycle ncycles index row id date unnamed note notes comment \
    comments remark remarks status expected speedup",
);

/// The words of a name in lower case; `ConvRates` has two, and `L^2` and `DoFs` have one.
fn words(name: &str) -> Vec<String> {
    let letters: Vec<_> =
        name.replace('∞', "inf").replace("\\infty", "inf").replace(['^', '{', '}'], "").chars().collect();
    let mut spaced = String::new();
    for (index, &c) in letters.iter().enumerate() {
        let is_lower = |offset: usize| letters.get(index + offset).is_some_and(|c| c.is_lowercase());
        let starts_word = c.is_uppercase() && is_lower(1) && is_lower(2);
        spaced.extend(starts_word.then_some(' '));
        spaced.push(c);
    }
    spaced
        .to_lowercase()
        .split(|c: char| !c.is_alphanumeric())
        .filter(|word| !word.is_empty())
        .map(String::from)
        .collect()
}

/// A name without the number of its column before it, and without a unit or a gloss after it.
fn stem(name: &str) -> String {
    let is_number = |prefix: &str| prefix.trim_matches(['[', ']', '(', ')']).parse::<u8>().is_ok();
    let name = name.split_once([':', '=']).filter(|(prefix, _)| is_number(prefix)).map_or(name, |(_, name)| name);
    let name = ["\\textbf", "\\mathrm", "\\text", "\\(", "\\)"]
        .iter()
        .fold(name.replace('∆', "δ"), |name, it| name.replace(it, ""));
    name.split(['(', '[', '=']).next().unwrap_or_default().to_owned()
}

/// Whether a name counts some of `things`, as `ncells` and `number of active cells` do.
fn counts(name: &str, things: Words) -> bool {
    let rest: String = words(&stem(name)).into_iter().filter(|word| !COUNTING.has(word)).collect();
    ["", "n", "num", "numberof"].iter().any(|prefix| rest.strip_prefix(prefix).is_some_and(|rest| things.has(rest)))
}

pub(super) fn kind(name: &str) -> ColumnKind {
    let words = words(name);
    let has = |list: Words| words.iter().any(|word| list.has(word));
    let whole = key(&stem(name));
    let is = |list: Words| list.has(&whole);
    // Such as `mesh size h`.
    let is_glossed = words.iter().any(|word| word == "h")
        && [whole.strip_prefix('h'), whole.strip_suffix('h')].into_iter().flatten().any(|rest| WIDTHS.has(rest));
    let has_order = words.iter().any(|word| ORDERS.has(word.trim_end_matches(|c: char| c.is_ascii_digit())));
    let says_error = |word: &String| word.starts_with("err") || word.trim_end_matches('s').ends_with("error");
    let is_error = has(NORMS) || words.iter().any(says_error);
    if has_order && !has(ORDINALS) {
        let is_setting = has(Words("polynomial poly expected")) && !is_error;
        if is_setting { ColumnKind::Key } else { ColumnKind::Order }
    } else if is(Words("norm")) {
        // It stands over errors, or over the names of their norms.
        ColumnKind::Unknown
    } else if is_error && words.last().is_some_and(|last| Words("type name kind id").has(last)) {
        ColumnKind::Key
    } else if is_error {
        if is_quotient_of_norms(name) { ColumnKind::Other } else { ColumnKind::Error }
    } else if name.rsplit_once('=').is_some_and(|(_, value)| cell::is_size(value)) {
        // Such as `h = 0.1`, over the errors on that mesh.
        ColumnKind::Unknown
    } else if is(WIDTHS) || is_glossed {
        ColumnKind::Mesh(MeshMeasure::Width)
    } else if is(SIDES) || is(COUNTS) || counts(name, CELLS) || counts(name, Words("points gridpoints")) {
        ColumnKind::Mesh(MeshMeasure::Count)
    } else if is(TIME_STEPS) {
        ColumnKind::TimeStep
    } else if counts(name, UNKNOWNS) {
        ColumnKind::Unknowns
    } else if is(RESOLUTIONS) {
        ColumnKind::Resolution
    } else if is(LEVELS) {
        ColumnKind::Level
    } else if has(ORDINALS) {
        ColumnKind::Unknown
    } else if has(OTHERS) {
        ColumnKind::Other
    } else if has(PARAMETERS) || is(KEYS) || (has(KEYS) && words.iter().all(|word| KEYS.has(word) || word.len() == 1)) {
        ColumnKind::Key
    } else {
        ColumnKind::Unknown
    }
}

/// Such as `max/L1`, which says how an error is spread and does not fall.
fn is_quotient_of_norms(name: &str) -> bool {
    let is_norm = |word: Option<&String>| word.is_some_and(|word| NORMS.has(word) || word == "max");
    name.split_once('/').is_some_and(|(above, below)| is_norm(words(above).last()) && is_norm(words(below).last()))
}

/// Whether a count is that of one side of the mesh, by its name.
pub(super) fn is_side(name: &str) -> bool {
    SIDES.has(&key(&stem(name)))
}

/// Whether a count is likely to be that of the whole mesh, by its name.
pub(super) fn is_total(name: &str) -> bool {
    counts(name, CELLS) || counts(name, UNKNOWNS)
}

/// Whether a name is that of `flow rate error`, and not of `L1 error rate`.
pub(super) fn ends_in_error(name: &str) -> bool {
    stem(name).to_lowercase().trim_end().ends_with("error")
}

/// What a name of errors or of rates says besides: `l2` for `L2 error` and for `L2_rate`.
pub(super) fn subject(name: &str) -> String {
    let is_general = |word: &String| ORDERS.has(word) || Words("err error errors conv convergence red log2").has(word);
    words(name).into_iter().filter(|word| !is_general(word)).collect()
}

/// Whether a name is that of a setting that need not be whole.
pub(super) fn is_parameter(name: &str) -> bool {
    words(name).iter().any(|word| PARAMETERS.has(word))
}

/// Whether a name is one that is used for a setting.
pub(super) fn may_be_setting(name: &str) -> bool {
    SETTINGS.has(&key(name))
}

/// Whether a text is the name of a norm, such as `L^2` or `max norm`.
pub(super) fn is_norm(text: &str) -> bool {
    let name: String = words(text).into_iter().filter(|word| word != "norm").collect();
    NORMS.has(&name) || Words("linfinity lmax h2 h1semi hdiv hcurl max maximum sup rms").has(&name)
}

/// Whether a column with `norm` or `error` in its name says in which norm each error is, by its name or its exponent.
pub(super) fn lists_norms<'a>(name: &str, mut cells: impl Iterator<Item = &'a str> + Clone) -> bool {
    let has_exponents = Words("norm lpnorm pnorm normp").has(&key(name));
    let is_named = |text: &str| is_norm(text) || key(text) == "energy" || (has_exponents && matches!(text, "1" | "2"));
    cells.clone().any(is_named) && cells.all(|text| is_named(text) || Words("inf infty infinity ∞").has(&key(text)))
}

/// Whether a letter is one that is used for a degree, and for an error too.
pub(super) fn may_be_degree(name: &str) -> bool {
    Words("p k q r order").has(&key(name))
}

/// Whether a name stands over the names of variables.
pub(super) fn is_variable(name: &str) -> bool {
    Words("variable var field quantity component").has(&key(name))
}

/// Whether a cell labels a row that sums up the others.
pub(super) fn is_summary(label: &str) -> bool {
    Words("total sum mean average avg fit").has(&key(label))
}

/// Whether these are the types that a data frame prints under its names.
pub(super) fn are_types(cells: &[String]) -> bool {
    let types = Words("int float string any bool symbol dbl chr fct i u f str cat");
    cells.iter().all(|text| types.has(key(text).trim_end_matches(|c: char| c.is_ascii_digit())))
        && cells.iter().all(|text| text.len() > 2)
}

/// A name without letter case, spaces and punctuation.
pub(super) fn key(name: &str) -> String {
    name.to_lowercase().chars().filter(|&c| c.is_alphanumeric() || c == '/' || c == '∞').collect()
}

/// Whether a word ends a name such as `L1 error` or `h (m)`, or with `orders` one such as `L1 order`.
pub(super) fn is_tail(before: &str, word: &str, orders: bool) -> bool {
    let ends_name = Words("error err norm").has(&key(word)) || (orders && kind(word) == ColumnKind::Order);
    word.starts_with(['(', '[']) || (ends_name && !kind(before).tells_mesh())
}
