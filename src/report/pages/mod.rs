//! The pages of a report.

mod claims;
mod figures;
mod findings;
mod index;
mod page;
mod scheme;

use super::comparison::{self, Contender};
use super::document::{Inline, text};
use super::folder::Stems;
use super::phrase::joined;
use super::{audit, ramp};
use crate::exact::Order;
use crate::support::SortedMap;
use crate::verify::check::Checked;
use crate::verify::error::Answer;
use crate::verify::survey::{Survey, Surveyed};
use page::Page;
use std::path::Path;

const FINDINGS: &str = "findings";
const COMPARISON: &str = "comparison";
const COMPARISON_2D: &str = "comparison_2d";

/// Safe and distinct page names that keep the files' folders.
struct Paths {
    folders: SortedMap<(String, std::ffi::OsString), String>,
    stems: SortedMap<String, Stems>,
}

impl Paths {
    fn new() -> Self {
        let mut top = Stems::default();
        for reserved in [FINDINGS, COMPARISON, COMPARISON_2D] {
            top.unique(reserved);
        }
        Paths { folders: SortedMap::new(), stems: SortedMap::from([(String::new(), top)]) }
    }

    fn stem(&mut self, relative: &Path) -> String {
        let mut folder = String::new();
        for name in relative.parent().into_iter().flatten() {
            let stems = self.stems.entry(folder.clone()).or_default();
            let safe = self
                .folders
                .entry((folder.clone(), name.to_owned()))
                .or_insert_with(|| stems.unique(&name.to_string_lossy()));
            folder = format!("{folder}{safe}/");
        }
        let name = relative.file_stem().unwrap_or_default().to_string_lossy();
        let stem = self.stems.entry(folder.clone()).or_default().unique(&name);
        folder + &stem
    }
}

/// Every file of the report, as `(path, content)`. `surveys` has an item for each of `checked`.
pub(crate) fn files(checked: &[Checked], surveys: &[Option<Answer<Surveyed>>]) -> Vec<(String, String)> {
    let mut paths = Paths::new();
    let pages = checked.iter().zip(surveys).filter_map(|(checked, survey)| {
        let no_audit = survey.as_ref().and_then(|survey| survey.as_ref().err());
        let survey = survey.as_ref().and_then(|survey| survey.as_ref().ok());
        let file = checked.entry.file.as_ref().ok().filter(|_| survey.is_some() || !checked.decisions.is_empty())?;
        let (survey, on_ramp) = match survey {
            Some(Surveyed::Plain(survey)) => (Some(&**survey), None),
            Some(Surveyed::OnRamp(audit)) => (None, Some(&**audit)),
            None => (None, None),
        };
        Some(Page {
            stem: paths.stem(&checked.entry.relative),
            file,
            decisions: &checked.decisions,
            survey,
            on_ramp,
            summary: survey.map(|own| audit::summary(&own.audit)).or(on_ramp.map(ramp::audit_summary)),
            no_audit,
        })
    });
    let pages: Vec<Page> = pages.collect();
    let mut files: Vec<_> = pages.iter().flat_map(|page| scheme::document(page).files(&page.stem)).collect();
    let mut extras = Vec::new();
    if let Some(document) = findings::document(&pages) {
        files.extend(document.files(FINDINGS));
        extras.push(
            Inline::link("Where the sources are confirmed, sharpened or contradicted", format!("{FINDINGS}.md")).into(),
        );
    }
    let cut = pages
        .iter()
        .filter_map(|page| Some((page, page.survey.filter(|survey| !survey.audit.fixed.widths.is_empty())?)));
    let is_inconsistent = |survey: &Survey| {
        survey.audit.order_at_values.as_ref().is_ok_and(|analysis| analysis.lap[0].order == Order::Inconsistent)
    };
    let (left_out, cut): (Vec<_>, Vec<_>) = cut.partition(|(_, survey)| is_inconsistent(survey));
    let contenders: Vec<_> = cut
        .into_iter()
        .map(|(page, survey)| Contender {
            name: page.link().into(),
            audit: &survey.audit,
            along_mesh: survey.along_mesh.as_ref(),
        })
        .collect();
    if contenders.len() > 1 {
        let mut document = comparison::document("The small-cell methods side by side", &contenders);
        if !left_out.is_empty() {
            let links = joined(left_out.iter().map(|(page, _)| page.link().into()), "; ");
            document.paragraph(text!["Left out, since constant data are not kept: ", links, "."]);
        }
        files.extend(document.files(COMPARISON));
        extras.push(Inline::link("The small-cell methods side by side", format!("{COMPARISON}.md")).into());
    }
    let on_ramp: Vec<_> = pages.iter().filter_map(|page| Some((page.link().into(), page.on_ramp?))).collect();
    if on_ramp.len() > 1 {
        let title = "The schemes on the 2d ramp side by side";
        files.extend(ramp::comparison::document(title, &on_ramp).files(COMPARISON_2D));
        extras.push(Inline::link(title, format!("{COMPARISON_2D}.md")).into());
    }
    let unaudited = checked.iter().zip(surveys).filter(|(one, _)| one.decisions.is_empty() && one.errors.is_empty());
    let unaudited = unaudited.filter_map(|(one, survey)| {
        let obstacle = survey.as_ref()?.as_ref().err()?;
        Some(text![Inline::code(one.entry.relative.display().to_string()), format!(": {obstacle}")])
    });
    files.extend(index::document(&pages, checked, extras, unaudited.collect()).files("README"));
    files
}
