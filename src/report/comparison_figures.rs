//! The pictures of a comparison.

use super::comparison::Contender;
use super::convergence::error_series;
use super::document::Document;
use super::plot::Plot;

/// The most curves in one plot.
const MOST_CURVES: usize = 6;

/// Adds the pictures with their captions. Only Markdown files show either.
pub(crate) fn add(document: &mut Document, contenders: &[Contender]) {
    for group in contenders.chunks(MOST_CURVES) {
        let curves = group
            .iter()
            .filter_map(|one| Some(error_series(&one.name.plain(), &one.audit.measurement.as_ref().ok()?.lap.linf)));
        let plot = curves.fold(Plot::log_log("Global error in L∞", "h", "error"), Plot::with);
        document.figure("convergence", "Errors against h", plot.svg()).caption("The error at the final time.");
    }
}
