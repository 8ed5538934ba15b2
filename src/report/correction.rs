//! Proved orders, corrections, conservation and monotonicity, in sentences and tables.

use super::document::{Document, Inline, Line, Table, cells, text};
use super::number::significant;
use super::phrase::{cell_name, decimal, equations, joined, math, point, series, value};
use crate::algebra::{Formula, Fraction, Names, Point, Rational, Zero};
use crate::exact::{
    Certificate, ClosedForm, Conservation, Decay, Existence, Expansion, Finding, Gamma,
    Monotonicity, NegativeWeight, Obstruction, Order, OrderAnalysis, Side, SpecialValues,
};
use crate::scheme::{Cell, Scheme};

/// Longer formulas and lists are given as numbers, or cut short.
const LONGEST_FORMULA: usize = 100;
const MOST_CELLS: usize = 12;

/// An order, or what is known of it: `2`, `1 or 2`, `at least 1`.
pub(crate) fn order(order: Order) -> String {
    match order {
        Order::Exactly(order) => order.to_string(),
        Order::Between(low, high) if high == low + 1 => format!("{low} or {high}"),
        Order::Between(low, high) => format!("{low} to {high}"),
        Order::AtLeast(low) => format!("at least {low}"),
        Order::NoError => "none (exact)".into(),
        Order::Inconsistent => "none (inconsistent)".into(),
    }
}

/// A sentence for each kind of special value. `subject` names the result, as in "the correction",
/// and `improvement` says what follows where it vanishes, as in "The order is higher".
pub(crate) fn special_values(
    special: &SpecialValues,
    subject: &str,
    improvement: &str,
    names: &Names,
) -> Vec<Line> {
    let mut lines = Vec::new();
    if !special.poles.is_empty() {
        lines.push(text![
            "This does not cover ",
            equations(&special.poles, " or ", names),
            "."
        ]);
    }
    if !special.unbounded.is_empty() {
        let symbols = special
            .unbounded
            .iter()
            .map(|&symbol| math(Formula::name(names.name(symbol))));
        lines.push(text![
            "As ",
            joined(symbols, " or "),
            format!(" tends to 0, {subject} grows without bound.")
        ]);
    }
    let single = special
        .vanishes
        .iter()
        .map(|zero| math(zero.formula(names)));
    let joint = special
        .vanishes_jointly
        .iter()
        .map(|zeros| equations(zeros, " with ", names));
    let places = joined(single.chain(joint), ", and at ");
    match (places.0.is_empty(), special.may_vanish_elsewhere) {
        (true, false) => {}
        (true, true) => lines.push(
            format!(
                "Isolated values at which {} were not ruled out.",
                improvement.to_lowercase()
            )
            .into(),
        ),
        (false, false) => lines.push(text![improvement, " at ", places, "."]),
        (false, true) => lines.push(text![
            improvement,
            " at ",
            places,
            ", and perhaps at isolated points."
        ]),
    }
    lines
}

fn obstruction(obstruction: &Obstruction, names: &Names) -> Line {
    match obstruction {
        Obstruction::FarError(error) => text![
            "every far cell has the error ",
            math(series(error, names)),
            ", which adds up."
        ],
        Obstruction::Mean(mean) => text![
            "the error's mean over a block is ",
            value(mean, names),
            ", which adds up."
        ],
        Obstruction::NullMode {
            weights,
            value: total,
            at,
        } => {
            let shown = weights
                .iter()
                .take(MOST_CELLS / 2)
                .map(|(i, weight)| text![value(weight, names), format!(" on cell {i}")]);
            let more = if weights.len() > MOST_CELLS / 2 {
                ", …"
            } else {
                ""
            };
            let place = at.as_ref().map(|at| {
                text![
                    "at ",
                    point(at, names),
                    ", and so at all but special values, "
                ]
            });
            text![
                place.unwrap_or_default(),
                "a null mode blocks it. With the weights ",
                joined(shown, ", "),
                more,
                " the errors add up to ",
                value(total, names),
                " whatever the correction."
            ]
        }
    }
}

/// Why the order is what it is, in a sentence or two.
pub(crate) fn finding(analysis: &OrderAnalysis, scheme: &Scheme) -> Line {
    let (q, names) = (analysis.error_order.unwrap_or(0), &scheme.parameters.names);
    match &analysis.finding {
        Finding::ExactScheme => {
            "The one-step error is zero on every cell, so there is no order.".into()
        }
        Finding::ConstantsNotKept(cell) => format!(
            "Constant data are not kept on {}, so there is no order.",
            cell_name(*cell, scheme.dimension)
        )
        .into(),
        Finding::Correction(existence) => {
            let how = match existence {
                Existence::Solved => {
                    "It was found exactly, and checked by a second expansion.".into()
                }
                Existence::Enclosed => {
                    "It was enclosed in exact arithmetic, and checked by a second expansion.".into()
                }
                Existence::Certified => {
                    "Its system is strictly diagonally dominant in flux form.".into()
                }
                Existence::Regular(at) => text![
                    "It exists at ",
                    joined(at.iter().map(|at| point(at, names)), "; "),
                    ", and so at all but special values, which are not listed."
                ],
            };
            text![
                format!("A correction removes the one-step error of order {q}. "),
                how
            ]
        }
        Finding::NoCorrection(why) => text![
            format!("No correction removes the one-step error of order {q}: "),
            obstruction(why, names)
        ],
        Finding::Undecided { doubt, checked } => {
            let mut line = Line::from(format!(
                "Whether a correction removes the one-step error of order {q} is undecided: {doubt}."
            ));
            if !checked.is_empty() {
                line.push(text![
                    " One exists at ",
                    joined(checked.iter().map(|at| point(at, names)), "; "),
                    "."
                ]);
            }
            line
        }
    }
}

fn certificate(certificate: &Certificate, scheme: &Scheme) -> Line {
    let parameters = &scheme.parameters;
    let mut line = Line::from("Diagonal dominance shows that it exists");
    if let Some(bound) = certificate.bound {
        line.push(format!(", and is at most {bound} in size,"));
    }
    let ranges = parameters.run_values.keys().filter_map(|&symbol| {
        let bounds = parameters.usual_region.bounds(symbol);
        let (low, high) = (bounds.lower?, bounds.upper?);
        let (open, close) = (
            if low.strict { '(' } else { '[' },
            if high.strict { ')' } else { ']' },
        );
        Some(text![
            math(Formula::name(parameters.names.name(symbol))),
            format!(" in {open}{}, {}{close}", low.value, high.value)
        ])
    });
    let ranges = joined(ranges, " and ");
    line.push(if ranges.0.is_empty() {
        " for the given parameters".into()
    } else {
        text![" for all admitted parameters, with ", ranges]
    });
    if !certificate.exceptions.is_empty() {
        line.push(text![
            ", except ",
            equations(&certificate.exceptions, " or ", &parameters.names)
        ]);
    }
    match certificate.periods_from {
        Some(period) => text![
            line,
            format!(", without a period and with every period from {period} up.")
        ],
        None => text![line, "."],
    }
}

fn side_name(side: Side) -> &'static str {
    match side {
        Side::Upstream => "upstream",
        Side::Downstream => "downstream",
    }
}

fn decay(decay: &Decay, names: &Names) -> Line {
    let (r, name) = (
        Fraction::symbol(crate::algebra::Symbol(0)),
        Names::new(vec!["r".into()]),
    );
    let terms = decay
        .polynomial
        .iter()
        .enumerate()
        .rev()
        .map(|(k, coefficient)| {
            let power = r.pow(k as i32).unwrap_or_default().formula(&name);
            let coefficient = coefficient.formula(names);
            if k == 0 {
                coefficient
            } else {
                coefficient.times(&power.plain, &power.latex, &power.source)
            }
        });
    let polynomial = Formula::sum(terms);
    let rates = decay.rates.iter().map(|rate| {
        let sign = if rate.alternates {
            ", alternating in sign"
        } else {
            ""
        };
        // Only the digits on which the ends of the bracket agree.
        let [low, high] = [&rate.low, &rate.high].map(|end| end.to_f64().value());
        let digits = (1..=5)
            .rev()
            .find(|&digits| significant(low, digits) == significant(high, digits));
        let size = digits.map_or_else(
            || format!("at most {}", significant(high, 2)),
            |digits| significant(low, digits),
        );
        format!("{size} a cell {}{sign}", side_name(rate.side)).into()
    });
    let mut line = text![
        "At the run values its tails decay by a factor of ",
        joined(rates, ", and "),
        "."
    ];
    if polynomial.plain.chars().count() <= LONGEST_FORMULA {
        line.push(text![
            " They are sums of powers of the roots of ",
            math(polynomial),
            "."
        ]);
    }
    line
}

fn closed_table(form: &ClosedForm, header: Line, names: &Names) -> Table {
    let mut table = Table::new(cells!["cell", header]).right([0]);
    let tails = |side| form.tails.iter().filter(move |tail| tail.side == side);
    let tail_row = |side, sign: &str| {
        let terms = tails(side).map(|tail| match tail.factor.is_one() {
            true => value(&tail.amplitude, names),
            false => text![
                value(&tail.amplitude, names),
                " times the k-th power of ",
                value(&tail.factor, names)
            ],
        });
        tails(side).next().map(|tail| {
            cells![
                format!("{} {sign} k, k ≥ 0", tail.start),
                joined(terms, ", plus ")
            ]
        })
    };
    let values = form
        .values
        .iter()
        .map(|(i, gamma)| cells![i.to_string(), value(gamma, names)]);
    for row in tail_row(Side::Upstream, "−")
        .into_iter()
        .chain(values)
        .chain(tail_row(Side::Downstream, "+"))
    {
        table.row(row);
    }
    table.row(["others", "0"]);
    table
}

/// The correction at the run values, on the near cells.
fn run_table(analysis: &OrderAnalysis, header: Line, scheme: &Scheme) -> Option<Table> {
    let mut cells: Vec<i32> = scheme.near.keys().map(|cell| cell[0]).collect();
    cells.sort_by_key(|i| i.abs());
    cells.truncate(MOST_CELLS);
    cells.sort_unstable();
    let mut table = Table::new(cells!["cell", text![header, " at the run values"]]).right(0..);
    for i in cells {
        let shown = match analysis.gamma_at_run_values(i) {
            Gamma::Exact(gamma) => decimal(&gamma.constant()?),
            Gamma::Enclosed(low, high) if low <= Rational::ZERO && high >= Rational::ZERO => {
                "about 0".into()
            }
            Gamma::Enclosed(low, _) => decimal(&low),
            Gamma::Unknown(_) => return None,
        };
        table.row([i.to_string(), shown]);
    }
    Some(table)
}

/// The proved orders in both norms, for one step and at a fixed time.
pub(crate) fn orders_table(analysis: &OrderAnalysis) -> Table {
    let mut table = Table::new(["proved order", "L∞", "L1"]).right(1..);
    for (name, orders) in [
        ("one step", analysis.one_step),
        ("at a fixed time, given stability", analysis.convergence),
    ] {
        table.row([name.into(), order(orders.max), order(orders.l1)]);
    }
    table
}

/// The finding, with the values that it covers.
pub(crate) fn scope(analysis: &OrderAnalysis, scheme: &Scheme) -> Line {
    let names = &scheme.parameters.names;
    let mut sentences = vec![finding(analysis, scheme)];
    sentences.extend(
        analysis
            .certificate
            .as_ref()
            .map(|found| certificate(found, scheme)),
    );
    let improvement = match analysis.finding {
        Finding::NoCorrection(_) => "The order may be higher",
        _ => "That error vanishes",
    };
    sentences.extend(special_values(
        &analysis.special,
        "the correction",
        improvement,
        names,
    ));
    joined(sentences, " ")
}

/// The finding with its scope, and the correction's values. `tails` is the scheme's `exact::decay`.
pub(crate) fn correction(
    analysis: &OrderAnalysis,
    tails: Option<&Decay>,
    scheme: &Scheme,
) -> Document {
    let names = &scheme.parameters.names;
    let mut document = Document::default();
    document.paragraph(scope(analysis, scheme));
    let (Finding::Correction(_), Some(q)) = (&analysis.finding, analysis.error_order) else {
        return document;
    };
    let header = text![
        "correction over ",
        math(series(&Expansion::term(q, Fraction::one()), names))
    ];
    let is_short = |form: &&ClosedForm| {
        form.values.len() <= MOST_CELLS
            && form
                .fractions()
                .all(|fraction| fraction.formula(names).plain.chars().count() <= LONGEST_FORMULA)
    };
    if let Some(form) = analysis.closed_form().filter(is_short) {
        document.table(closed_table(form, header, names));
    } else {
        if let Some(table) = run_table(analysis, header, scheme) {
            document.table(table);
        }
        if let Some(tails) = tails.filter(|tails| !tails.rates.is_empty()) {
            document.paragraph(decay(tails, names));
        }
    }
    if analysis.closed_form().is_some_and(|form| form.ambiguous) {
        document.paragraph(
            "This correction is one of many: the scheme has a steady mode besides the constants.",
        );
    }
    document
}

/// The verdict on conservation, in a sentence.
pub(crate) fn conservation(verdict: &Conservation, scheme: &Scheme) -> Line {
    match verdict {
        Conservation::Conserved => "A step keeps the mass, for all data.".into(),
        Conservation::NotConserved { cell, defect } => text![
            format!(
                "A step from data that is 1 on {} can change the mass by ",
                cell_name(*cell, scheme.dimension)
            ),
            math(
                defect
                    .formula(&scheme.parameters.names)
                    .times("h", "h", "h")
            ),
            "."
        ],
        Conservation::Undecided(doubt) => format!("Conservation is undecided: {doubt}.").into(),
    }
}

/// The verdict on monotonicity, in a sentence.
pub(crate) fn monotonicity(verdict: &Monotonicity, scheme: &Scheme) -> Line {
    let NegativeWeight { row, column, weight, radius } = match verdict {
        Monotonicity::Monotone => return "No weight of the solved step is negative.".into(),
        Monotonicity::Undecided => return "Monotonicity is undecided: the bounds on the solved step's weights settle neither case.".into(),
        Monotonicity::Negative(found) => found,
    };
    let index = |axis: usize| match (row, column[axis]) {
        (Some(_), k) => k.to_string(),
        (None, 0) => ["i", "j"][axis].into(),
        (None, k) => format!("{}{k:+}", ["i", "j"][axis]),
    };
    let read = format!(
        "S[{}]",
        (0..scheme.dimension)
            .map(index)
            .collect::<Vec<_>>()
            .join(",")
    );
    let size = match radius.is_zero() {
        true => value(&weight.clone().into(), &scheme.parameters.names),
        false => format!(
            "{} ± {}",
            decimal(weight),
            significant(radius.to_f64().value(), 2)
        )
        .into(),
    };
    text![
        format!(
            "In the solved step of {}, the weight of ",
            cell_name(*row, scheme.dimension)
        ),
        Inline::code(read),
        " is ",
        size,
        "."
    ]
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::exact;
    use crate::scheme::testing::scheme;

    fn assert_says(text: &str, phrases: &[&str]) {
        let scheme = scheme(text);
        let analysis = exact::convergence_order(&scheme).unwrap();
        let mut document = correction(&analysis, exact::decay(&scheme).as_ref(), &scheme);
        document.table(orders_table(&analysis));
        document.paragraph(conservation(
            &exact::conservation(&scheme).unwrap(),
            &scheme,
        ));
        document.paragraph(monotonicity(&exact::monotone(&scheme).unwrap(), &scheme));
        let page = document
            .terminal()
            .split_whitespace()
            .collect::<Vec<_>>()
            .join(" ");
        for phrase in phrases {
            assert!(page.contains(phrase), "no `{phrase}` in {page}");
        }
    }

    #[test]
    fn a_correction_with_tails_shows_its_scope_values_and_decay() {
        assert_says(
            "include \"muscl_trap.scheme\"",
            &[
                "every period from",
                "0.190163",
                "0.049876 a cell upstream, alternating",
            ],
        );
    }

    #[test]
    fn a_missing_correction_shows_its_cause() {
        assert_says(
            "include \"central_on_alternating_widths.scheme\"",
            &["a null mode blocks it", "may be higher at α = 1"],
        );
    }

    #[test]
    fn a_leak_shows_its_defect_and_its_constant_tail() {
        assert_says(
            "dx[0] = alpha*h\nSnew[i] = S[i] - lambda*(S[i] - S[i-1])",
            &["1 on cell -1 can change the mass", "+ k", "No weight"],
        );
    }
}
