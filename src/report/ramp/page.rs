//! The part of a report page that shows a file's ramp claims.

use super::{bound, names, picture, sizes};
use crate::language::syntax::Norm;
use crate::ramp::{Options, RampStudy, Snapshot};
use crate::report::convergence::guides_in_words;
use crate::report::document::{Document, Inline, Line, Table, cells, prose, text};
use crate::report::number;
use crate::report::phrase::joined;
use crate::report::plot::{Guide, Plot, Series};
use crate::scheme::ramp::CellKind;
use crate::verify::ramp::{RampAssertion, RampFinding};

/// Pictures, convergence plots and errors by kind of cell.
pub(crate) fn sections(findings: &[&RampFinding], has_pictures: bool) -> Document {
    let mut page = Document::default();
    let all = || findings.iter().copied();
    // A mixed scheme at the final time and the usual angle has the most to show.
    let plainness = |finding: &&RampFinding| {
        let options = &finding.study.options;
        (options.paper().is_some_and(|paper| paper.explicit), options.steps.is_some(), options.angle != Options::ANGLE)
    };
    if let Some(finding) = all().min_by_key(plainness).filter(|_| has_pictures)
        && let Some(snapshot) = finding.runner.snapshot()
    {
        pictures(&mut page, &snapshot, &finding.study.options);
    }
    for (index, (problem, group)) in grouped(all(), |finding| names::problem(&finding.study.options)).iter().enumerate()
    {
        let studies = merged(group);
        page.heading(2, problem);
        for norm in Norm::BOTH {
            let claimed = norm == Norm::Maximum || group.iter().any(|finding| finding.statement.norm() == Some(norm));
            if claimed && studies.iter().any(|study| study.runs.len() > 1) {
                let title = format!("{} error: {problem}", names::norm(norm));
                let name = format!("ramp-{}-{}", index + 1, names::norm_key(norm));
                let caption = format!("The errors of our runs against the mesh width. {}", guides_in_words(&[false]));
                page.figure(name, &title, plot(&title, &studies, norm)).caption(caption);
            }
        }
        page.paragraph(prose("Our errors on the finest mesh: in $L1$, and the largest on each kind of cell."));
        page.table(finest_errors(&studies));
    }
    page
}

/// The items with equal keys, in the order in which the keys first occur.
fn grouped<T, K: PartialEq>(items: impl IntoIterator<Item = T>, key: impl Fn(&T) -> K) -> Vec<(K, Vec<T>)> {
    let mut groups: Vec<(K, Vec<T>)> = Vec::new();
    for item in items {
        let key = key(&item);
        match groups.iter_mut().find(|(known, _)| *known == key) {
            Some((_, group)) => group.push(item),
            None => groups.push((key, vec![item])),
        }
    }
    groups
}

/// One study for each set of options, with all the meshes that any claim ran.
fn merged(findings: &[&RampFinding]) -> Vec<RampStudy> {
    let groups = grouped(findings.iter().map(|finding| &finding.study), |study| study.options.clone());
    let runs = |studies: Vec<&RampStudy>| studies.into_iter().flat_map(|study| study.runs.clone()).collect();
    groups.into_iter().map(|(options, studies)| RampStudy::new(options, runs(studies))).collect()
}

pub(super) fn pictures(page: &mut Document, snapshot: &Snapshot, options: &Options) {
    page.heading(2, "Near the ramp").paragraph(format!(
        "{}: {}, n = {}. The pictures show the cells round the peak.",
        names::variant(options),
        names::problem(options),
        snapshot.n,
    ));
    for picture::RampPicture { name, title, caption, svg } in picture::all(snapshot) {
        page.figure(format!("ramp-{name}"), title, svg).caption(format!("{caption}, on {0} by {0} cells.", snapshot.n));
    }
}

/// A table for each test and norm, with a row for each scheme. Each angle has the claimed order and ours, under `heads`.
pub(crate) fn order_tables(findings: &[&RampFinding], heads: [&str; 2]) -> Document {
    let mut page = Document::default();
    let caption = |finding: &&RampFinding| (finding.statement.norm(), names::test(&finding.study.options));
    for ((norm, test), group) in grouped(findings.iter().copied(), caption) {
        let tolerance = match &grouped(group.iter().copied(), |finding| tolerance(finding))[..] {
            [(Some(within), _)] => Some(*within),
            _ => None,
        };
        let allowed = tolerance.map_or(String::new(), |gap| {
            format!(" We count two orders as agreeing if they differ by at most {}.", number::significant(gap, 6))
        });
        page.paragraph(text![prose(format!("The order in ${}$: ", norm.map_or("", names::norm))), test, ".", allowed]);
        page.table(order_table(&group, heads, tolerance.is_some()));
    }
    page
}

fn tolerance(finding: &RampFinding) -> Option<f64> {
    if let RampAssertion::Order { within, .. } = finding.statement { Some(within) } else { None }
}

fn order_table(findings: &[&RampFinding], heads: [&str; 2], is_tolerance_stated: bool) -> Table {
    let angle = |finding: &&RampFinding| names::angle(&finding.study.options);
    let angles: Vec<String> = grouped(findings.iter().copied(), angle).into_iter().map(|(name, _)| name).collect();
    let columns = angles.iter().flat_map(|angle| heads.map(|head| format!("{angle} {head}").into()));
    let mut table = Table::new(cells!["scheme", prose("our $1/h$")].into_iter().chain(columns)).right(2..);
    let claimed = |finding: &&RampFinding| match finding.statement {
        RampAssertion::Order { order, .. } if is_tolerance_stated && number::fixed(order, 2).parse() == Ok(order) => {
            Line::from(if order.fract() == 0.0 { number::exact(order) } else { number::fixed(order, 2) })
        }
        _ => bound(&finding.statement).into(),
    };
    let found = |finding: &&RampFinding| {
        let order = finding.order.map_or("none".to_owned(), |order| number::fixed(order, 2));
        Line::from(if finding.holds { order.into() } else { Inline::strong(order) })
    };
    let row_name = |finding: &&RampFinding| [names::variant(&finding.study.options), sizes(finding)];
    for (name, group) in grouped(findings.iter().copied(), row_name) {
        let entries = angles.iter().flat_map(|column| {
            let in_column = || group.iter().filter(move |finding| angle(finding) == *column);
            [joined(in_column().map(claimed), "; "), joined(in_column().map(found), "; ")]
        });
        table.row(name.into_iter().map(Line::from).chain(entries));
    }
    table
}

fn plot(title: &str, studies: &[RampStudy], norm: Norm) -> String {
    let series = studies.iter().map(|study| {
        let guide = study.fit(norm).and_then(Guide::near);
        Series::marked(names::variant(&study.options), study.errors(norm)).with_guide(guide)
    });
    series.fold(Plot::log_log(title, "mesh width h", "error"), Plot::with).svg()
}

fn finest_errors(studies: &[RampStudy]) -> Table {
    let finest = || studies.iter().filter_map(|study| Some((study, study.runs.last()?)));
    let classes = || finest().flat_map(|(_, run)| &run.outcome).flat_map(|errors| &errors.by_kind);
    let occurs = |kind: &CellKind| classes().any(|norms| norms.worst.kind == *kind);
    let kinds: Vec<CellKind> = CellKind::ALL.into_iter().filter(occurs).collect();

    let mut header = vec!["scheme", "n", "L1"];
    header.extend(kinds.iter().map(|&kind| names::kind(kind)));
    header.push("worst cell, and its volume fraction");
    let mut table = Table::new(header).right(1..3 + kinds.len());
    for (study, run) in finest() {
        let mut row = cells![names::variant(&study.options), run.n.to_string()];
        match &run.outcome {
            Ok(errors) => {
                let largest = |&kind: &CellKind| {
                    let norms = errors.by_kind.iter().find(|norms| norms.worst.kind == kind);
                    norms.map(|norms| number::scientific(norms.linf(), 2)).unwrap_or_default().into()
                };
                row.push(number::scientific(errors.all.l1, 2).into());
                row.extend(kinds.iter().map(largest));
                row.push(text![names::cell(&errors.all.worst), ", ", names::volume_fraction(&errors.all.worst)]);
            }
            Err(_) => row.push(Inline::bad("blew up").into()),
        }
        table.row(row);
    }
    table
}
