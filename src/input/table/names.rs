//! What the name of a column says about it.

use super::Measure;

/// What a column holds, going by its name.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Kind {
    Mesh(Measure),
    /// The mesh of a study in time, if there is no other.
    TimeStep,
    Order,
    Error,
    /// A setting, a count or a timing.
    Other,
    Unknown,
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
    "h dx dy dz δx deltax hx hy hmax maxh hmin width spacing meshwidth \
    meshsize cellwidth cellsize gridspacing stepsize",
);
const COUNTS: Words = Words(
    "n nx ny nz mx cells ncell ncells numcells numberofcells cellcount points \
    npoints npts gridpoints elements nel nelem nelements intervals 1/h 1/dx",
);
const TIME_STEPS: Words = Words("dt δt deltat timestep tau");
const ORDERS: Words = Words("order orders ord rate rates eoc ooc ratio slope ordnung ordre orden");
/// With one of these, "order" is part of the name of a method.
const ORDINALS: Words = Words("first second third fourth 1st 2nd 3rd 4th high low");
const ERRORS: Words = Words("l1 l2 linf linfty norm fehler");
const OTHERS: Words = Words(
    "time runtime walltime cputime cpu seconds elapsed memory steps nsteps \
    iterations iters iter dof dofs ndof ndofs unknowns level refinement \
    cycle index id cfl alpha lambda angle date unnamed note notes comment \
    comments remark remarks",
);

pub(super) fn kind(name: &str) -> Kind {
    let name = name.to_lowercase().replace('∆', "δ");
    let words: Vec<_> = name.split(|c: char| !c.is_alphanumeric()).filter(|word| !word.is_empty()).collect();
    let has = |list: Words| words.iter().any(|word| list.has(word));
    // A unit or a gloss in brackets is no part of the name.
    let stem = name.split(['(', '[', '=']).next().unwrap_or_default();
    let whole = key(&stem.replace("\\textbf", "").replace("\\mathrm", ""));
    let is = |list: Words| list.has(&whole);
    // Such as `mesh size h`, or `N cells`.
    let is_glossed = |symbol, list: Words| {
        words.contains(&symbol)
            && [whole.strip_prefix(symbol), whole.strip_suffix(symbol)].into_iter().flatten().any(|rest| list.has(rest))
    };
    let is_numbered_order = words.iter().any(|word| ORDERS.has(word.trim_end_matches(|c: char| c.is_ascii_digit())));
    if is_numbered_order && !has(ORDINALS) {
        Kind::Order
    } else if says_error(&name) {
        Kind::Error
    } else if is(WIDTHS) || is_glossed("h", WIDTHS) {
        Kind::Mesh(Measure::Width)
    } else if is(COUNTS) || is_glossed("n", COUNTS) {
        Kind::Mesh(Measure::Count)
    } else if is(TIME_STEPS) {
        Kind::TimeStep
    } else if has(OTHERS) && !has(ORDINALS) {
        Kind::Other
    } else {
        Kind::Unknown
    }
}

fn says_error(name: &str) -> bool {
    let is_error = |word: &str| ERRORS.has(word) || word.starts_with("err") || word.ends_with("error");
    name.to_lowercase().split(|c: char| !c.is_alphanumeric()).any(is_error)
}

/// Whether a name is that of `flow rate error`, and not of `L1 error rate`.
pub(super) fn ends_in_error(name: &str) -> bool {
    let stem = name.split(['(', '[']).next().unwrap_or_default().to_lowercase();
    stem.trim_end().ends_with("error")
}

/// Whether a cell labels a row that sums up the others.
pub(super) fn is_summary(label: &str) -> bool {
    Words("total sum mean average fit").has(&key(label))
}

/// A name without letter case, spaces and punctuation.
pub(super) fn key(name: &str) -> String {
    name.to_lowercase().chars().filter(|&c| c.is_alphanumeric() || c == '/' || c == '∞').collect()
}

/// Joins the words of a header that is separated by spaces into names such as `L1 error`, and
/// with `orders` into names such as `L1 order` too.
pub(super) fn regrouped(words: &[String], orders: bool) -> Vec<String> {
    let mut names: Vec<String> = Vec::new();
    for word in words {
        let is_tail = matches!(key(word).as_str(), "error" | "err" | "norm")
            || word.starts_with(['(', '['])
            || (orders && kind(word) == Kind::Order);
        match names.last_mut() {
            Some(name) if is_tail && (word.starts_with(['(', '[']) || !matches!(kind(name), Kind::Mesh(_))) => {
                name.push(' ');
                name.push_str(word);
            }
            _ => names.push(word.clone()),
        }
    }
    names
}
