//! The pages of a report.

mod claims;
mod comparisons;
mod figures;
mod findings;
mod index;
mod labels;
mod names;
mod outline;
mod page;
mod proved_ranges;
mod scheme;
mod source;
mod tables;

use super::document::{Document, Inline, text};
use super::folder::Stems;
use super::{audit, ramp};
use crate::support::{Arrange, SortedMap};
use crate::verify::check::Checked;
use crate::verify::error::Answer;
use crate::verify::survey::{Survey, Surveyed};
use index::Contents;
use labels::ClaimLabel;
use outline::Outline;
use page::{FileRole, Page};
use source::SourcePage;
use std::path::Path;

const FINDINGS: &str = "findings";
const SOURCE: &str = "source";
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

/// The folders that outline a source come first, and those without a method last. Within a folder the files that its
/// outline names lead, in that order.
fn arrange(pages: &mut [Page], outlines: &[Outline]) {
    let mut roles: SortedMap<std::path::PathBuf, FileRole> = SortedMap::new();
    for page in pages.iter() {
        let role = roles.entry(page.folder().to_owned()).or_insert(page.role);
        *role = page.role.min(*role);
    }
    pages.arrange_by_key(|page| {
        let outline = outlines.iter().find(|outline| outline.folder == page.folder());
        let has_source =
            outlines.iter().any(|outline| outline.source.is_some() && page.relative.starts_with(outline.folder));
        let position = outline.and_then(|outline| outline.position(page.relative)).unwrap_or(usize::MAX);
        (!has_source, roles.get(page.folder()).copied(), page.folder().to_owned(), position)
    });
}

/// A source has a page if a claim's label names a place in it. The page lies beside its outline, or its first file.
fn sources<'a>(pages: &[Page<'a>], outlines: &'a [Outline<'a>], paths: &mut Paths) -> Vec<SourcePage<'a>> {
    let mut sources: Vec<SourcePage> = Vec::new();
    for page in
        pages.iter().filter(|page| page.decisions.iter().any(|decision| ClaimLabel::of(decision).place.is_some()))
    {
        if let Some(citation) = page.source.filter(|cited| sources.iter().all(|known| known.citation != *cited)) {
            let outline = outlines.iter().find(|outline| outline.source == Some(citation));
            let folder = outline.map_or(page.folder(), |outline| outline.folder);
            sources.push(SourcePage { citation, stem: paths.stem(&folder.join(SOURCE)), outline });
        }
    }
    sources
}

/// The pictures that go with an audit in a notebook.
pub(crate) fn main_pictures(survey: &Survey) -> Document {
    let mut document = Document::default();
    figures::mesh(&mut document, survey);
    figures::convergence(&mut document, survey);
    figures::spectrum(&mut document, survey);
    figures::method_regions(&mut document, survey);
    super::number_region::add_figure(&mut document, &survey.audit, &survey.number_columns);
    document
}

/// Every file of the report, as `(path, content)`. `surveys` has an item for each of `checked`.
pub(crate) fn files(checked: &[Checked], surveys: &[Option<Answer<Surveyed>>]) -> Vec<(String, String)> {
    let mut paths = Paths::new();
    let outlines: Vec<Outline> = checked.iter().filter_map(|one| Outline::of(one.entry)).collect();
    let pages = checked.iter().zip(surveys).filter_map(|(checked, survey)| {
        let no_audit = survey.as_ref().and_then(|survey| survey.as_ref().err());
        let survey = survey.as_ref().and_then(|survey| survey.as_ref().ok());
        let file = checked.entry.file.as_ref().ok().filter(|_| survey.is_some() || !checked.decisions.is_empty())?;
        let (survey, on_ramp) = match survey {
            Some(Surveyed::Plain(survey)) => (Some(&**survey), None),
            Some(Surveyed::OnRamp(audit)) => (None, Some(&**audit)),
            None => (None, None),
        };
        let relative = checked.entry.relative.as_path();
        let of_folder = outlines
            .iter()
            .find(|outline| Some(outline.folder) == relative.parent())
            .and_then(|outline| outline.source);
        Some(Page {
            stem: paths.stem(relative),
            relative,
            file,
            role: FileRole::of(file, relative),
            source: file.program.citations.first().map(String::as_str).or(of_folder),
            decisions: &checked.decisions,
            survey,
            on_ramp,
            summary: survey.map(|surveyed| audit::summary(&surveyed.audit)).or(on_ramp.map(ramp::audit_summary)),
            no_audit,
        })
    });
    let mut pages: Vec<Page> = pages.collect();
    arrange(&mut pages, &outlines);
    let sources = sources(&pages, &outlines, &mut paths);
    let mut files: Vec<_> = pages.iter().flat_map(|page| scheme::document(page, &sources).files(&page.stem)).collect();
    files.extend(sources.iter().flat_map(|source| source.document(&pages).files(&source.stem)));
    let mut extras = Vec::new();
    for (stem, title, document) in [
        (FINDINGS, "Where the sources are confirmed, sharpened or contradicted", findings::document(&pages, &sources)),
        (COMPARISON, comparisons::SMALL_CELLS, comparisons::small_cells(&pages)),
        (COMPARISON_2D, comparisons::RAMP, comparisons::on_ramp(&pages)),
    ] {
        if let Some(document) = document {
            files.extend(document.files(stem));
            extras.push(Inline::link(title, format!("{stem}.md")).into());
        }
    }
    let unaudited = checked.iter().zip(surveys).filter(|(one, _)| one.decisions.is_empty() && one.errors.is_empty());
    let unaudited = unaudited.filter_map(|(one, survey)| {
        let obstacle = survey.as_ref()?.as_ref().err()?;
        Some(text![Inline::code(one.entry.relative.display().to_string()), format!(": {obstacle}")])
    });
    let contents =
        Contents { pages: &pages, outlines: &outlines, sources: &sources, extras, unaudited: unaudited.collect() };
    files.extend(index::document(contents, checked).files("README"));
    files
}
