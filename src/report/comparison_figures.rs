//! The pictures of a comparison: the errors, and the damping and phase speed, each overlaid.

use super::contender::Contender;
use super::convergence::{guides_in_words, measured_series};
use super::document::{Document, Line, prose, text};
use super::number::significant;
use super::phrase::{joined, values};
use super::plot::Plot;
use super::wave_figures::{self, rounded};
use crate::language::syntax::{After, Norm};
use crate::numeric::Wave;
use crate::verify::survey::{WaveCurve, interior_waves};
use crate::verify::variant::ParameterValues;

/// The most curves in one plot.
const MOST_CURVES: usize = 6;

/// As few plots as can be, with about as many curves in each.
fn in_plots<T>(curves: &[T]) -> impl Iterator<Item = &[T]> {
    let plots = curves.len().div_ceil(MOST_CURVES).max(1);
    curves.chunks(curves.len().div_ceil(plots).max(1))
}

/// The values on which no two of these schemes differ.
fn shared_values(contenders: &[&Contender]) -> ParameterValues {
    let all = || contenders.iter().flat_map(|one| &one.audit.values);
    let mut shared = ParameterValues::new();
    for value in all() {
        if !shared.contains(value) && all().all(|other| other.0 != value.0 || other == value) {
            shared.push(value.clone());
        }
    }
    shared
}

fn errors(document: &mut Document, contenders: &[Contender]) {
    let curve = |one: &Contender, name: &str| {
        measured_series(name, one.audit.measurement.as_ref().ok()?, After::Lap, Norm::Maximum)
    };
    let (drawn, others): (Vec<&Contender>, Vec<_>) = contenders.iter().partition(|one| curve(one, "").is_some());
    for group in in_plots(&drawn) {
        let shared = shared_values(group);
        let (mut plot, mut are_proved) = (Plot::log_log("Global error in L∞", "mesh width h", "error"), Vec::new());
        let mut is_all_shared = true;
        for one in group {
            let differing: ParameterValues =
                one.audit.values.iter().filter(|value| !shared.contains(value)).cloned().collect();
            let name =
                if differing.is_empty() { one.name.clone() } else { text![one.name.clone(), ", ", values(&differing)] };
            if let Some((series, is_proved)) = curve(one, &name.plain()) {
                plot = plot.with(series);
                are_proved.push(is_proved);
            }
            is_all_shared &= differing.is_empty();
        }
        let caption = text![
            prose("The measured error in $L∞$ at the final time, against the mesh width $h$"),
            if shared.is_empty() { Line::default() } else { text![", at ", values(&shared)] },
            if is_all_shared { ". " } else { "; the legend gives the values that differ. " },
            guides_in_words(&are_proved)
        ];
        document.figure("convergence", "The errors against the mesh width", plot.svg()).caption(caption);
    }
    if !others.is_empty() {
        let names = joined(others.iter().map(|one| one.name.clone()), "; ");
        document.caption(text!["These have no curve of errors, since their runs show no order: ", names, "."]);
    }
}

/// The schemes whose interior schemes treat all waves alike, at one CFL number.
struct SharedInterior {
    lambda: f64,
    waves: Vec<Wave>,
    names: Vec<Line>,
}

impl SharedInterior {
    fn is_that_of(&self, lambda: f64, waves: &[Wave]) -> bool {
        let digits = |wave: &Wave| [wave.theta, wave.modulus, wave.speed].map(rounded);
        self.lambda == lambda && self.waves.iter().map(digits).eq(waves.iter().map(digits))
    }

    fn label(&self, with_lambda: bool) -> String {
        let more = if self.names.len() > 1 { format!(", and {} more", self.names.len() - 1) } else { String::new() };
        let lambda = if with_lambda { format!("λ = {}: ", significant(self.lambda, 6)) } else { String::new() };
        format!("{lambda}{}{more}", self.names[0].plain())
    }
}

fn waves(document: &mut Document, contenders: &[Contender]) {
    let mut interiors: Vec<SharedInterior> = Vec::new();
    for one in contenders {
        let Some(WaveCurve { lambda, waves, .. }) = one.audit.linearised().ok().and_then(interior_waves) else {
            continue;
        };
        match interiors.iter_mut().find(|known| known.is_that_of(lambda, &waves)) {
            Some(known) => known.names.push(one.name.clone()),
            None => interiors.push(SharedInterior { lambda, waves, names: vec![one.name.clone()] }),
        }
    }
    for group in in_plots(&interiors) {
        let is_shared = group.iter().all(|interior| interior.lambda == group[0].lambda);
        let curves: Vec<_> = group.iter().map(|interior| (interior.label(!is_shared), &interior.waves[..])).collect();
        let whose = match is_shared {
            true => prose(format!("each interior scheme, at $λ = {}$", significant(group[0].lambda, 6))),
            false => "each interior scheme, at the CFL number in the legend".into(),
        };
        let has_system = contenders.iter().any(|one| one.audit.fixed.equation.unknowns().len() > 1);
        let is_frozen = contenders.iter().any(|one| one.audit.frozen.is_some());
        let frozen = if is_frozen { ", linearised and frozen where the speed in runs is greatest" } else { "" };
        let whose = text![if has_system { "the fastest wave of " } else { "" }, whose, frozen];
        wave_figures::add(document, "the interior schemes", &whose, &curves);
        for SharedInterior { names, .. } in group.iter().filter(|interior| interior.names.len() > 1) {
            document.caption(text![
                "The following have the same interior scheme, and so one curve: ",
                joined(names.iter().cloned(), "; "),
                "."
            ]);
        }
    }
}

/// Adds the pictures with their captions. Only Markdown files show either.
pub(crate) fn add(document: &mut Document, contenders: &[Contender]) {
    errors(document, contenders);
    waves(document, contenders);
}
