//! Verdicts on claims, as JSON.

use super::evidence::{both_sides, details};
use crate::report::document::Line;
use crate::report::json::{Json, json};
use crate::report::{frozen, ramp};
use crate::scheme::{FrozenRange, Stepping};
use crate::verify::check::Checked;
use crate::verify::claims::{Decision, Evidence, GammaFound, Verdict};
use crate::verify::error::Error;

fn error_json(error: &Error) -> Json {
    let (file, line, column) =
        error.place().map_or((None, None, None), |(file, line, column)| (Some(file), Some(line), Some(column)));
    json!({ "message": error.cause(), "file": file, "line": line, "column": column })
}

fn frozen_range(evidence: &Evidence) -> Option<&FrozenRange> {
    match evidence {
        Evidence::Frozen(found) => Some(&found.range),
        Evidence::Order { analysis, .. } | Evidence::Correction { analysis, .. } => {
            Some(&analysis.frozen.as_ref()?.range)
        }
        Evidence::Gamma { frozen, .. } => Some(&frozen.as_ref()?.range),
        _ => None,
    }
}

fn decision_json(decision: &Decision) -> Json {
    let sides = match &decision.evidence {
        Evidence::Expansion { wrong: Some(sides), scheme, .. } => Some(both_sides(sides, &scheme.parameters.names)),
        Evidence::Gamma { found: GammaFound::Exact(sides), names, .. } => Some(both_sides(sides, names)),
        _ => None,
    };
    let [claimed, found] = sides.map_or([None, None], |sides| sides.map(|side| Some(side.source)));
    json!({
        "label": decision.label,
        "statement": decision.statement,
        "line": decision.line,
        "verdict": decision.verdict.to_string(),
        "holds": decision.verdict.holds(),
        "semi_discrete": decision.stepping == Stepping::Continuous,
        "details": details(decision).iter().map(Line::plain).collect::<Vec<_>>(),
        "claimed": claimed,
        "found": found,
        "practical_limit": match &decision.evidence {
            Evidence::StableSet { found, .. } => found.practical.as_ref().map(crate::report::far::practical_json),
            _ => None,
        },
        "frozen": frozen_range(&decision.evidence).map(frozen::json),
        "ramp": if let Evidence::Ramp(finding) = &decision.evidence { ramp::json(finding) } else { Json::Null },
    })
}

pub(crate) fn json(checked: &[Checked], errors: &[Error]) -> Json {
    let file = |checked: &Checked| {
        let title = checked.entry.file.as_ref().ok().and_then(|file| file.program.title.as_ref());
        json!({
            "path": checked.entry.name,
            "title": title,
            "claims": checked.decisions.iter().map(decision_json).collect::<Vec<_>>(),
        })
    };
    let decisions = || checked.iter().flat_map(|checked| &checked.decisions);
    let counts = Verdict::ALL.map(|verdict| {
        (verdict.to_string(), decisions().filter(|decision| decision.verdict == verdict).count().into())
    });
    json!({
        "holds": errors.is_empty() && decisions().all(|decision| decision.verdict.holds()),
        "summary": Json::Object(counts.into_iter().collect()),
        "files": checked.iter().map(file).collect::<Vec<_>>(),
        "errors": errors.iter().map(error_json).collect::<Vec<_>>(),
    })
}
