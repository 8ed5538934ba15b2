//! Whether an implicit system has an inverse that stays bounded as the mesh is refined.
//!
//! Only then is a solved step as accurate as its residual. The inverse of a band matrix decays
//! exponentially (Demko, Moss and Smith, 1984), so a bound in one norm is a bound in all.

use super::banded::{Enclosure, InteriorSymbol, Operator, SHIFT, TIME_SHIFT, circle};
use super::dominance::{margins, vanishing};
use super::mesh::{accumulate, all_components, around, half_lines, samples, scheme_at, shifted, stages};
use super::premise::Premise;
use super::special::zeros_of;
use super::stiff_inverse;
use super::work::within;
use crate::algebra::{DEFAULT_WORK, Fraction, Point, determinant};
use crate::scheme::{Cell, Component, Scheme, Source, Time, WIDTH, block};
use crate::support::{SortedMap, SortedSet};

/// The most unknowns in a determinant.
const MAX_UNKNOWNS: usize = 600;

/// That the step's equations, and those of the stages alone, have bounded inverses.
pub(super) fn of_step(scheme: &Scheme) -> Premise {
    let mut groups = coupled(scheme, &all_components(scheme));
    super::special::extend(&mut groups, coupled(scheme, &stages(scheme)));
    of_groups(scheme, &groups)
}

/// That the stages' equations have one: on the mesh, or on the interior cells alone.
pub(crate) fn of_stages(scheme: &Scheme, interior_alone: bool) -> Premise {
    let groups = coupled(scheme, &stages(scheme));
    if scheme.holds_width() && !groups.is_empty() {
        return as_width_shrinks(scheme, &groups, interior_alone);
    }
    if interior_alone && !groups.is_empty() {
        return of_groups(&scheme.interior_alone(), &groups);
    }
    of_groups(scheme, &groups)
}

/// The same on all fine meshes, for weights that hold `h`.
fn as_width_shrinks(scheme: &Scheme, groups: &[Vec<Component>], interior_alone: bool) -> Premise {
    let scheme = if interior_alone { &scheme.interior_alone() } else { scheme };
    let of_group = |group: &Vec<Component>| {
        let rows = scheme.updates().flat_map(|update| group.iter().flat_map(|row| &update.equations[row.0].terms));
        let mut inside = rows.filter(|(tap, _)| matches!(tap.source, Source::Value(read, _) if group.contains(&read)));
        if inside.all(|(_, weight)| weight.valuation(WIDTH) >= 0) {
            // A change of O(h) keeps an inverse bounded.
            return of_groups(&scheme.width_coefficient(0), std::slice::from_ref(group));
        }
        let prove = || stiff_inverse::of_interior(scheme, &Operator::new(scheme, group, &[Time::New]).pruned());
        scheme.near.keys().next().is_none().then(|| within(DEFAULT_WORK, prove)).flatten().unwrap_or(Premise::Open)
    };
    groups.iter().map(of_group).fold(Premise::EVERYWHERE, Premise::and)
}

fn of_groups(scheme: &Scheme, groups: &[Vec<Component>]) -> Premise {
    // Long sections of a band matrix have bounded inverses if those of both half-lines exist (Gohberg and
    // Feldman, 1974).
    if let Some([left, right]) = half_lines(scheme).filter(|_| !groups.is_empty()) {
        return of_groups(&left, groups).and(of_groups(&right, groups));
    }
    if !groups.is_empty() && !scheme.is_known_everywhere() {
        return Premise::Open;
    }
    let premises = groups.iter().map(|group| Premise::establish(scheme, |scheme| prove(scheme, group)));
    premises.fold(Premise::EVERYWHERE, Premise::and)
}

/// The groups of these components whose new values depend on each other. The system is block
/// triangular, with a diagonal block for each group and the identity for the rest.
fn coupled(scheme: &Scheme, components: &[Component]) -> Vec<Vec<Component>> {
    let equations = scheme.updates().flat_map(|update| (0..).map(Component).zip(&update.equations));
    groups_of(
        equations.flat_map(|(row, equation)| equation.terms.iter().map(move |(tap, _)| (row, tap.source))),
        components,
    )
}

/// The same from what each component's equations read.
pub(super) fn groups_of(
    sources: impl Iterator<Item = (Component, Source)>,
    components: &[Component],
) -> Vec<Vec<Component>> {
    let on_new = sources.filter_map(|(row, source)| match source {
        Source::Value(column, Time::New) if components.contains(&row) && components.contains(&column) => {
            Some((row, column))
        }
        _ => None,
    });
    let mut reads: SortedSet<_> = on_new.collect();
    for &via in components {
        for (&from, &to) in components.iter().flat_map(|from| components.iter().map(move |to| (from, to))) {
            if reads.contains(&(from, via)) && reads.contains(&(via, to)) {
                reads.insert((from, to));
            }
        }
    }
    let group = |&member: &Component| -> Vec<Component> {
        components
            .iter()
            .copied()
            .filter(|&other| reads.contains(&(member, other)) && reads.contains(&(other, member)))
            .collect()
    };
    components.iter().map(group).filter(|group| !group.is_empty()).collect::<SortedSet<_>>().into_iter().collect()
}

fn prove(scheme: &Scheme, group: &[Component]) -> Option<Premise> {
    let operator = Operator::new(scheme, group, &[Time::New]).pruned();
    let dominance = || within(DEFAULT_WORK / 4, || by_dominance(scheme, &operator));
    match within(DEFAULT_WORK / 4, || by_determinant(scheme, &operator)) {
        Some(Premise::Except(zeros)) if !zeros.is_empty() => {
            dominance().filter(|found| *found == Premise::EVERYWHERE).or(Some(Premise::Except(zeros)))
        }
        found => found
            .or_else(dominance)
            .or_else(|| by_enclosure(scheme, group, &operator))
            .or_else(|| by_one_block(scheme, group, &operator)),
    }
}

/// The determinant of the rows of these cells, in their own unknowns. A shift by a block is [`SHIFT`].
fn minor(operator: &Operator, cells: &[Cell]) -> Option<Fraction> {
    let size = Some(cells.len() * operator.size).filter(|size| *size <= MAX_UNKNOWNS)?;
    let places: SortedMap<Cell, usize> = cells.iter().copied().zip(0..).collect();
    let mut matrix = Vec::new();
    for (&cell, row) in cells.iter().flat_map(|cell| operator.layout.on(*cell).iter().map(move |row| (cell, row))) {
        let mut dense = vec![Fraction::zero(); size];
        for (&(offset, column), weight) in row {
            let [i, j] = shifted(cell, offset);
            let label = operator.layout.domain.label(i);
            if let Some(place) = places.get(&[label, j]) {
                let blocks = operator.layout.domain.period().map_or(0, |period| (i - label) / period);
                dense[place * operator.size + column] += weight * Fraction::symbol(SHIFT).pow(blocks)?;
            }
        }
        matrix.push(dense);
    }
    Some(determinant(&matrix))
}

fn of_block(operator: &Operator) -> Option<Fraction> {
    minor(operator, &block(operator.layout.domain.period()?).map(|i| [i, 0]).collect::<Vec<_>>())
}

/// For a system that repeats, the determinant for each phase; and for one whose interior cells are
/// not coupled, that of the near cells.
fn by_determinant(scheme: &Scheme, operator: &Operator) -> Option<Premise> {
    let is_local = operator.layout.interior.iter().flat_map(|row| row.keys()).all(|(offset, _)| *offset == [0, 0]);
    let near: Vec<Cell> = operator.layout.near_cells().collect();
    let interior = operator.has_interior_rows().then(|| determinant(&operator.interior_symbol()));
    let determinants = match scheme.period() {
        _ if !near.is_empty() && scheme.has_endless_labels() => return None,
        _ if is_local => vec![interior, Some(minor(operator, &near)?)],
        _ if scheme.is_bounded() => return None,
        _ if scheme.dimension == 2 => return by_torus(scheme, operator),
        _ if near.is_empty() => vec![interior],
        _ => vec![Some(of_block(operator)?)],
    };
    let exceptions = |function| circle::exceptions(&function, &scheme.parameters.usual_region).map(Premise::Except);
    determinants.into_iter().flatten().map(exceptions).try_fold(Premise::EVERYWHERE, |all, one| Some(all.and(one?)))
}

/// The interior rows' determinant in 2d, as weights by offset.
fn determinant_2d(operator: &Operator) -> Option<Vec<(Cell, Fraction)>> {
    let monomial = |offset: Cell| {
        Some(
            Fraction::symbol(SHIFT).pow(offset[0] + operator.reach)?
                * Fraction::symbol(TIME_SHIFT).pow(offset[1] + operator.reach)?,
        )
    };
    let mut matrix = vec![vec![Fraction::zero(); operator.size]; operator.size];
    for (row, dense) in operator.layout.interior.iter().zip(&mut matrix) {
        for (&(offset, column), weight) in row {
            dense[column] += weight * monomial(offset)?;
        }
    }
    let (mut weights, first) = (Vec::new(), -operator.reach * operator.size as i32);
    for (i, along) in (first..).zip(determinant(&matrix).coefficients(SHIFT)?) {
        weights.extend((first..).zip(along.coefficients(TIME_SHIFT)?).map(|(j, weight)| ([i, j], weight)));
    }
    weights.retain(|(_, weight)| !weight.is_zero());
    Some(weights)
}

/// On a uniform 2d mesh: the determinant has no zero. A quarter of the waves is `±(1 + it)/(1 − it)`
/// on each axis, for `|t| ≤ 1`.
fn by_torus(scheme: &Scheme, operator: &Operator) -> Option<Premise> {
    let row = operator.layout.is_uniform().then(|| determinant_2d(operator))??;
    let reach = row.iter().flat_map(|(offset, _)| offset.map(i32::abs)).max()?;
    let (mut region, tangents) = (scheme.parameters.usual_region.clone(), [SHIFT, TIME_SHIFT].map(Fraction::symbol));
    for end in tangents.iter().flat_map(|t| [Fraction::one() + t, Fraction::one() - t]) {
        region.assume(end, false);
    }
    let has_no_zero = |signs: [i64; 2]| {
        let (mut real, mut imaginary) = (Fraction::zero(), Fraction::zero());
        for (offset, weight) in &row {
            let (mut x, mut y) = (weight.clone(), Fraction::zero());
            for (axis, t) in tangents.iter().enumerate() {
                // Times (1 + it)^(reach + offset) (1 − it)^(reach − offset), and the sign.
                for k in -reach..reach {
                    let t = if k < offset[axis] { t.clone() } else { -t };
                    (x, y) = (&x - &y * &t, y + x * t);
                }
                let sign = Fraction::integer(if offset[axis] % 2 == 0 { 1 } else { signs[axis] });
                (x, y) = (x * &sign, y * sign);
            }
            (real, imaginary) = (real + x, imaginary + y);
        }
        region.sign(&real).is_strict() || region.sign(&(&real * &real + &imaginary * &imaginary)).is_strict()
    };
    [[1, 1], [1, -1], [-1, 1], [-1, -1]].into_iter().all(has_no_zero).then_some(Premise::EVERYWHERE)
}

/// With each row times its cell's width: dominance by rows, by columns, or in the symmetric part.
fn by_dominance(scheme: &Scheme, operator: &Operator) -> Option<Premise> {
    let (region, point) = (&scheme.parameters.usual_region, samples(scheme).into_iter().next()?);
    let centres = operator.layout.near_cells().chain(scheme.widths.keys().map(|label| label.cell()));
    let mut cells = around(scheme, centres, operator.reach);
    if let Some(window) = scheme.window {
        cells.retain(|[i, j]| i.abs().max(j.abs()) + operator.reach <= window);
    }
    let offsets = around(&scheme.interior_alone(), [[0, 0]], operator.reach);
    let has_interior =
        operator.has_interior_rows() && scheme.period().is_none_or(|period| cells.len() < period as usize);
    let weighted = |at: Option<Cell>, row: usize, key| {
        let (rows, width) = at.map_or((&operator.layout.interior[..], Fraction::one()), |at| {
            (operator.layout.on(at), scheme.width(at[0]))
        });
        rows[row].get(&key).map(|weight| weight * width)
    };
    let attempt = |(by_rows, by_columns): (bool, bool)| {
        let (mut lines, mut signs) = (Vec::new(), SortedSet::new());
        for at in cells.iter().copied().map(Some).chain(has_interior.then_some(None)) {
            for component in 0..operator.size {
                let mut line = SortedMap::new();
                for (&offset, other) in offsets.iter().flat_map(|offset| (0..operator.size).map(move |k| (offset, k))) {
                    if at.is_some_and(|[i, _]| !scheme.domain.holds(i + offset[0])) {
                        continue;
                    }
                    let along = by_rows.then(|| weighted(at, component, (offset, other)));
                    let across = by_columns
                        .then(|| weighted(at.map(|at| shifted(at, offset)), other, (offset.map(|k| -k), component)));
                    [along, across]
                        .into_iter()
                        .flatten()
                        .flatten()
                        .for_each(|entry| accumulate(&mut line, (offset, other), entry));
                }
                let pivot = line.remove(&([0, 0], component))?;
                signs.insert(pivot.sign_at(&point)?);
                super::special::extend(&mut lines, [(pivot, line.into_values().collect::<Vec<_>>())]);
            }
        }
        // A symmetric part must be definite.
        if by_rows && by_columns && signs.len() > 1 {
            return None;
        }
        let mut zeros = Vec::new();
        for (pivot, others) in &lines {
            zeros.extend(vanishing(&margins(pivot, others, region, &point)?, region)?);
        }
        Some(Premise::Except(zeros_of(region, zeros)))
    };
    let mut best = None;
    for found in [(true, false), (false, true), (true, true)].into_iter().filter_map(attempt) {
        if found == Premise::EVERYWHERE {
            return Some(found);
        }
        best = best.or(Some(found));
    }
    best
}

/// On an endless line, or with a long period: the interior rows have no mode on the unit circle, and the near ones leave no
/// bounded solution.
fn by_enclosure(scheme: &Scheme, group: &[Component], operator: &Operator) -> Option<Premise> {
    let encloses = |operator: &Operator| {
        InteriorSymbol::new(operator)
            .is_some_and(|interior| Enclosure::new(operator, &interior, |_, _| Fraction::zero()).is_ok())
    };
    if scheme.dimension == 2 {
        return None;
    }
    if let Some(period) = scheme.period() {
        let is_regular = operator.symbols().is_empty() && Enclosure::is_regular_with_period(operator, period);
        return is_regular.then_some(Premise::EVERYWHERE);
    }
    if operator.symbols().is_empty() {
        return encloses(operator).then_some(Premise::EVERYWHERE);
    }
    let is_regular = |point: &Point| {
        scheme_at(scheme, point).is_ok_and(|fixed| encloses(&Operator::new(&fixed, group, &[Time::New]).pruned()))
    };
    let core = InteriorSymbol::new(operator)?.core;
    circle::regular_points(&core, &scheme.parameters.usual_region, &samples(scheme), is_regular)
        .map(|_| Premise::Generic)
}

/// With a period and free parameters. To vanish on the unit circle at more than special values, the block's
/// determinant needs a factor that is its own reverse. That would show at any point where the highest or
/// the lowest power that the offsets allow is present.
fn by_one_block(scheme: &Scheme, group: &[Component], operator: &Operator) -> Option<Premise> {
    let period = scheme.period().filter(|_| !operator.symbols().is_empty())?;
    let blocks = |sign: i32| {
        let rows = block(period).flat_map(|i| operator.layout.on(i));
        let furthest = rows.map(|row| row.keys().map(|([offset, _], _)| sign * offset).max());
        Some(furthest.sum::<Option<i32>>()?.div_euclid(period))
    };
    let (highest, lowest) = (blocks(1)?, -blocks(-1)?);
    let shows = |point: &Point| {
        let at_point = of_block(&Operator::new(&scheme_at(scheme, point).ok()?, group, &[Time::New]))?;
        let mirrored = at_point.substitute(SHIFT, &Fraction::symbol(SHIFT).pow(-1)?)?;
        let is_whole = at_point.valuation(SHIFT) == lowest || mirrored.valuation(SHIFT) == -highest;
        (is_whole && circle::has_no_reciprocal_roots(&at_point)).then_some(Premise::Generic)
    };
    samples(scheme).iter().find_map(|point| within(DEFAULT_WORK / 2, || shows(point)))
}
