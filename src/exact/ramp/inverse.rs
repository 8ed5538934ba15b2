//! Whether the implicit stages on the endless ramp have one bounded solution.

use super::place;
use crate::algebra::Fraction;
use crate::exact::dominance::{margins, vanishing};
use crate::exact::inverse::{groups_of, of_stages};
use crate::exact::mesh::{accumulate, shifted, stages};
use crate::exact::premise::Premise;
use crate::exact::special::zeros_of;
use crate::scheme::ramp::RampScheme;
use crate::scheme::{Cell, Component, Declaration, Equation, Scheme, Source, Stencil, Tap, Time, Update};
use crate::support::SortedMap;

/// An equation's weights on the stages of a group, by offset and stage. The left side's −1 is counted.
type StageRow = SortedMap<(Cell, Component), Fraction>;

fn row(scheme: &RampScheme, group: &[Component], cell: Cell, stage: Component) -> Option<StageRow> {
    let mut row = StageRow::from([(([0, 0], stage), Fraction::integer(-1))]);
    for (tap, weight) in scheme.strip.update(cell).equations[stage.0].as_ref()? {
        if let Source::Value(read, _) = tap.source
            && group.contains(&read)
        {
            accumulate(&mut row, (tap.offset, read), weight.clone());
        }
    }
    Some(row)
}

/// If no far cell reads another's stages, only the near cells are coupled. With their stages as the components of one
/// cell, they form a scheme on a line, whose cells are the blocks.
fn along_wall(scheme: &RampScheme, group: &[Component]) -> Scheme {
    let (strip, plane) = (&scheme.strip, &scheme.plane);
    let cells = strip.near.keys().copied().chain([strip.wall.cell(strip.top + strip.reach())]);
    let rows = cells.flat_map(|cell| {
        group.iter().filter_map(move |&stage| Some(((cell, stage), row(scheme, group, cell, stage)?)))
    });
    let rows: Vec<_> = rows.collect();
    let numbers: SortedMap<(Cell, Component), usize> = rows.iter().map(|(unknown, _)| *unknown).zip(0..).collect();
    let equation = |((cell, stage), row): &((Cell, Component), StageRow)| {
        let mut terms = SortedMap::new();
        for (&(offset, read), weight) in row.iter().chain([(&([0, 0], *stage), &Fraction::one())]) {
            let (block, home) = strip.wall.split(shifted(*cell, offset));
            if let Some(&number) = numbers.get(&(home, read)) {
                accumulate(
                    &mut terms,
                    Tap { source: Source::Value(Component(number), Time::New), offset: [block, 0] },
                    weight.clone(),
                );
            }
        }
        Stencil { terms: terms.into_iter().collect() }
    };
    let declaration = |((_, stage), _): &((Cell, Component), StageRow)| Declaration {
        shift: [0, 0],
        ..plane.components[stage.0].clone()
    };
    let far = Update { equations: rows.iter().map(equation).collect(), meanings: vec![Stencil::default(); rows.len()] };
    Scheme {
        dimension: 1,
        equation: Equation::advection(None),
        components: rows.iter().map(declaration).collect(),
        far: Some(far),
        ..plane.clone()
    }
}

/// Dominance by rows; or, with each row times its fluid share, in the symmetric part, which is then definite.
fn by_dominance(scheme: &RampScheme, group: &[Component], is_symmetric: bool) -> Option<Premise> {
    let (strip, plane, reach) = (&scheme.strip, &scheme.plane, scheme.strip.reach());
    let mut lines: SortedMap<(i32, Component), StageRow> = SortedMap::new();
    for (cell, &stage) in
        strip.cells_under(strip.top + 2 * reach + 1).flat_map(|cell| group.iter().map(move |stage| (cell, stage)))
    {
        let share = Fraction::from(strip.wall.share(place(cell, plane.components[stage.0].shift)));
        for ((offset, read), weight) in row(scheme, group, cell, stage).into_iter().flatten() {
            let mirror = ((strip.wall.height(shifted(cell, offset)), read), (offset.map(|k| -k), stage));
            for (line, key) in
                [((strip.wall.height(cell), stage), (offset, read))].into_iter().chain(is_symmetric.then_some(mirror))
            {
                accumulate(lines.entry(line).or_default(), key, &weight * &share);
            }
        }
    }
    let (region, point) = (&plane.parameters.usual_region, &plane.parameters.run_values);
    let mut zeros = Vec::new();
    for ((_, stage), mut line) in lines.into_iter().filter(|((height, _), _)| *height <= strip.top + reach) {
        let pivot = line.remove(&([0, 0], stage))?;
        // Pivots of both signs would leave the symmetric part indefinite.
        (!is_symmetric || pivot.sign_at(point)?.is_lt()).then_some(())?;
        zeros.extend(vanishing(&margins(&pivot, line.values(), region, point)?, region)?);
    }
    Some(Premise::Except(zeros_of(region, zeros)))
}

/// That the stages' equations have a bounded inverse: on the mesh, or on the far cells alone.
pub(crate) fn inverse_of_stages(scheme: &RampScheme, far_alone: bool) -> Premise {
    let (strip, stages) = (&scheme.strip, stages(&scheme.plane));
    if far_alone || stages.is_empty() {
        return of_stages(&scheme.plane, true);
    }
    let equations =
        strip.near.values().chain([&strip.far]).flat_map(|update| (0..).map(Component).zip(&update.equations));
    let reads = equations.flat_map(|(stage, terms)| terms.iter().flatten().map(move |(tap, _)| (stage, tap.source)));
    let premise = |group: &Vec<Component>| {
        let far = group.iter().filter_map(|&stage| row(scheme, group, strip.wall.cell(strip.top), stage));
        let is_local = far.flat_map(StageRow::into_keys).all(|(offset, _)| offset == [0, 0]);
        let dominant = [false, true].into_iter().find_map(|is_symmetric| by_dominance(scheme, group, is_symmetric));
        dominant.unwrap_or_else(|| if is_local { of_stages(&along_wall(scheme, group), true) } else { Premise::Open })
    };
    groups_of(reads, &stages).iter().map(premise).fold(Premise::EVERYWHERE, Premise::and)
}
