//! The updates and the amplification matrix as JSON.

use super::notation::Notation;
use super::{equations, waves};
use crate::algebra::{Formula, Fraction};
use crate::exact::{Amplification, WaveSum};
use crate::report::json::{Json, json};
use crate::report::number;
use crate::report::phrase::cell_index;
use crate::scheme::{Source, Stencil, Tap, Time};
use crate::verify::weights::{LikeCells, Transcription};

fn equation(notation: &Notation, unknown: Tap, stencil: &Stencil) -> Json {
    let scheme = notation.scheme;
    let term = |(tap, weight): &(Tap, Fraction)| {
        let name = if let Source::Value(component, time) = tap.source {
            Some(notation.name(component, time).source)
        } else {
            None
        };
        json!({
            "reads": notation.tap(*tap).source,
            "name": name,
            "offset": tap.offset[..scheme.dimension].to_vec(),
            "weight": notation.weight(weight).source,
            "value": weight.at(&scheme.parameters.run_values).and_then(|value| value.float()).map(number::json),
        })
    };
    json!({
        "unknown": notation.tap(unknown).source,
        "formula": Formula::sum(notation.terms(stencil)).source,
        "terms": stencil.terms.iter().map(term).collect::<Json>(),
    })
}

fn amplification(found: &Amplification, notation: &Notation) -> Json {
    let sum = |sum: &WaveSum| Formula::sum(waves::terms(sum, notation)).source;
    json!({
        "angles": waves::angles(notation.scheme),
        "states": found.components.iter().map(|&component| notation.name(component, Time::Old).source).collect::<Json>(),
        "numerator": found.numerators.iter().map(|row| row.iter().map(sum).collect::<Json>()).collect::<Json>(),
        "denominator": found.denominator.as_ref().map_or("1".to_owned(), sum),
    })
}

pub(crate) fn json(found: &Transcription) -> Json {
    let scheme = &*found.scheme;
    let update = |group: &LikeCells| {
        let notation = found.notation_of(group);
        let cells = group.cells.iter().copied().map(Some).chain(group.cells.is_empty().then_some(None));
        let listed =
            equations(scheme, group).into_iter().map(|(unknown, stencil)| equation(&notation, unknown, stencil));
        json!({
            "cells": cells.map(|cell| cell_index(cell, scheme.dimension)).collect::<Json>(),
            "equations": listed.collect::<Json>(),
        })
    };
    let wall_left_out = found.wall_period.as_ref().and_then(|period| period.as_ref().err());
    let reasons = [
        ("complete", wall_left_out),
        ("symbolic", found.fixed_because.as_ref()),
        ("amplification", found.amplification.as_ref().err()),
    ];
    let cell_widths = scheme
        .widths
        .iter()
        .map(|(label, width)| (label.to_string(), found.notation().weight(width).source))
        .collect::<Json>();
    json!({
        "title": found.title,
        "semi_discrete": scheme.is_semi_discrete(),
        "symbolic": found.fixed_because.is_none(),
        "fixed": found.settled().map(|(name, value)| (name, value.source)).collect::<Json>(),
        "period": scheme.period(),
        "wall_period": found.wall_period.as_ref().and_then(|period| period.as_ref().ok()),
        "widths": cell_widths,
        "updates": found.groups.iter().map(update).collect::<Json>(),
        "complete": scheme.is_known_everywhere() && wall_left_out.is_none(),
        "limiters": found.limiter_definitions().map(|(name, body)| (name.source, body.source)).collect::<Json>(),
        "amplification": found.amplification.as_ref().ok().map(|matrix| amplification(matrix, &found.notation())),
        "unanswered": reasons.into_iter().filter_map(|(field, why)| Some((field, why?.to_string()))).collect::<Json>(),
    })
}
