//! A scheme's distinct updates and its amplification matrix: what one reads to check a transcription.

use super::error::{Answer, Obstacle};
use super::variant::Variant;
use crate::algebra::{Fraction, budgeted};
use crate::exact::{Amplification, amplification, interior_in_use};
use crate::scheme::ramp::RampScheme;
use crate::scheme::{Cell, Label, Lowering, Sampling, Scheme, Source, Stencil, Symbols, Tap, Update};
use crate::support::{Arrange, SortedMap, SortedSet};
use std::collections::HashMap;
use std::sync::Arc;

/// Cells whose equations are the same.
pub(crate) struct LikeCells {
    /// Empty for the far cells, which the others that equal them have joined.
    pub cells: Vec<Label>,
    /// By component.
    pub equations: Vec<Stencil>,
}

pub(crate) struct Transcription {
    pub title: String,
    /// With symbols for the free parameters, unless `fixed_because`. If it is semi-discrete, its weights are those
    /// of the rates alone, and the amplification matrix is their symbol.
    pub scheme: Arc<Scheme>,
    pub fixed_because: Option<Obstacle>,
    /// On the ramp: the step along the wall after which its cells repeat, or why those are left out.
    pub wall_period: Option<Answer<Cell>>,
    /// The far cells come first.
    pub groups: Vec<LikeCells>,
    /// The limiters that the equations read, directly or through another; each with the middle of what it reads.
    pub limiters: SortedMap<usize, Cell>,
    pub amplification: Answer<Amplification>,
}

fn groups(scheme: &Scheme) -> Vec<LikeCells> {
    let far = interior_in_use(scheme).map(|far| &far.equations);
    let mut groups = Vec::from_iter(far.map(|far| LikeCells { cells: Vec::new(), equations: far.clone() }));
    let mut places = HashMap::new();
    for (cell, update) in scheme.near.iter().filter(|(_, update)| Some(&update.equations) != far) {
        let place = *places.entry(&update.equations).or_insert_with(|| {
            groups.push(LikeCells { cells: Vec::new(), equations: update.equations.clone() });
            groups.len() - 1
        });
        groups[place].cells.push(*cell);
    }
    groups
}

fn limiters_read(scheme: &Scheme, groups: &[LikeCells]) -> SortedMap<usize, Cell> {
    let mut open: Vec<&Stencil> = groups.iter().flat_map(|group| &group.equations).collect();
    let mut found = SortedSet::new();
    while let Some(stencil) = open.pop() {
        for (tap, _) in &stencil.terms {
            if let Source::Limited(index) = tap.source
                && found.insert(index)
            {
                open.extend(&scheme.limiters[index].arguments);
            }
        }
    }
    // A limiter reads only earlier ones.
    let mut middles: SortedMap<usize, Cell> = SortedMap::new();
    for index in found {
        let middle = [0, 1].map(|axis| {
            let taps = scheme.limiters[index].arguments.iter().flat_map(|argument| &argument.terms);
            let places = taps.filter_map(|(tap, _)| match tap.source {
                Source::One => None,
                Source::Limited(inner) => Some(tap.offset[axis] + middles.get(&inner)?[axis]),
                _ => Some(tap.offset[axis]),
            });
            places.clone().min().zip(places.max()).map_or(0, |(least, most)| (least + most).div_euclid(2))
        });
        middles.insert(index, middle);
    }
    middles
}

/// In the free parameters; or else at their values, with the reason.
fn symbolic_if_possible<T>(lower: impl Fn(Symbols) -> Answer<T>) -> Answer<(T, Option<Obstacle>)> {
    lower(Symbols::All).map(|found| (found, None)).or_else(|obstacle| Ok((lower(Symbols::None)?, Some(obstacle))))
}

/// A scheme on the ramp, and its [`Transcription::wall_period`].
type BesideWall = (Scheme, Answer<Cell>);

/// One block of the cells at the wall, as the near cells of a plane.
fn with_wall_cells(RampScheme { mut plane, strip, data, .. }: RampScheme) -> BesideWall {
    let at_wall = strip.near.into_iter().map(|(cell, update)| {
        let stencil = |terms: Option<Vec<(Tap, Fraction)>>| {
            let mut terms = terms.unwrap_or_default();
            terms.arrange_by_key(|(tap, _)| *tap);
            Stencil { terms }
        };
        let equations = update.equations.into_iter().map(stencil).collect();
        (cell.into(), Update { equations, meanings: Vec::new() })
    });
    plane.near = at_wall.collect();
    for (probe, datum) in plane.probes.iter_mut().zip(&data) {
        let on_edge = probe.sampling.iter_mut().zip(datum.edge).filter(|(_, edge)| *edge == 1);
        on_edge.for_each(|(sampling, _)| *sampling = Sampling::At(Fraction::one()));
    }
    (plane, Ok(strip.wall.period))
}

/// Where the cells at the wall are too much work, the far cells are still given.
fn on_ramp(variant: &Variant) -> Answer<(BesideWall, Option<Obstacle>)> {
    let (walled, _) = variant.with_some_wall();
    match symbolic_if_possible(|symbols| walled.on_ramp(symbols, Lowering::ramp_scheme).map(with_wall_cells)) {
        Err(obstacle) if !obstacle.is_bad_input() => {
            symbolic_if_possible(|symbols| Ok((walled.evaluate(symbols, Lowering::far_plane)?, Err(obstacle.clone()))))
        }
        found => found,
    }
}

pub(crate) fn transcription(variant: &Variant) -> Answer<Transcription> {
    let (scheme, fixed_because, wall_period) = if variant.is_on_ramp() {
        let ((scheme, period), fixed_because) = on_ramp(variant)?;
        (Arc::new(scheme), fixed_because, Some(period))
    } else {
        let lower = |symbols| if symbols == Symbols::All { variant.exact() } else { variant.at_values() };
        let (scheme, fixed_because) = symbolic_if_possible(lower)?;
        (scheme, fixed_because, None)
    };
    let scheme = Arc::new(budgeted(|| scheme.as_shown().into_owned())?);
    let groups = groups(&scheme);
    let amplification = budgeted(|| amplification(&scheme)).map_err(Obstacle::from).and_then(|found| Ok(found?));
    Ok(Transcription {
        title: variant.file.title().to_owned(),
        limiters: limiters_read(&scheme, &groups),
        scheme,
        fixed_because,
        wall_period,
        groups,
        amplification,
    })
}
