//! The sizes of the coefficients on which a proved order rests. They suggest explanations, and prove none.

use crate::algebra::{Fraction, Point, budgeted, float};
use crate::exact::{CorrectionFinding, Expander, Leading, Obstruction, OrderAnalysis, half_line, modified_equation};
use crate::language::syntax::{After, Norm};
use crate::scheme::{Cell, End, Label, Scheme};
use crate::support::SortedMap;
use std::f64::consts::TAU;

/// At a cut cell or an end, the derivative in an error may be only this share of its largest value.
const AT_ONE_CELL: f64 = 0.25;

#[derive(Default)]
pub(super) struct Sizes {
    /// The leading error of the solved step on the near cells, in L∞ and L1.
    near: [f64; 2],
    /// The largest error of a higher order there.
    next: f64,
    far: f64,
    /// The order of the interior scheme's one-step error, and the steps in a lap times `h`.
    far_order: u32,
    steps_per_cell: f64,
    /// The power of `h` and the coefficient of the first term of the modified equation. With several states only
    /// this part of the one-step error adds up over a lap.
    modified: Option<(u32, f64)>,
    widths: SortedMap<Label, f64>,
    /// What keeps a correction from existing.
    obstruction: f64,
    /// The correction round the near cells, in L∞ and L1.
    gamma: [f64; 2],
    /// Its largest value.
    correction: f64,
    /// What the correction leaves in the waves that go out, where that decides the L1 order.
    downstream: f64,
}

fn size(value: &Fraction) -> f64 {
    value.float().map_or(0.0, f64::abs)
}

/// Of a coefficient that may hold frozen values.
fn size_at(value: &Fraction, frozen: &Point) -> f64 {
    value.at(frozen).map_or(0.0, |value| size(&value))
}

/// The order and the largest coefficient of a cell's leading error, in its worst state.
fn leading(scheme: &Scheme, cell: Option<Cell>, frozen: &Point) -> Option<(u32, f64)> {
    let mut expander = Expander::new(scheme);
    let errors = scheme.states().filter_map(|state| match expander.leading_error(cell, state) {
        Ok(Leading::Term { order, expansion }) => {
            Some((order, expansion.terms.values().map(|value| size_at(value, frozen)).fold(0.0, f64::max)))
        }
        _ => None,
    });
    errors.min_by(|a, b| a.0.cmp(&b.0).then(b.1.total_cmp(&a.1)))
}

impl Sizes {
    /// At the parameters' values. All are 0 if the work is past its budget.
    pub fn new(scheme: &Scheme, analysis: &OrderAnalysis) -> Sizes {
        let frozen = &analysis.frozen.as_ref().map(|scope| scope.range.typical.clone()).unwrap_or_default();
        let at_end = |end: End| Some(Sizes::on_line(&half_line(scheme, end), analysis.at_end(end)?, frozen));
        match End::BOTH.map(at_end) {
            [Some(inflow), Some(outflow)] => inflow.with(outflow),
            _ => Sizes::on_line(scheme, analysis, frozen),
        }
    }

    /// For both ends: the smaller of what an order rests on, and the larger of what hides it.
    fn with(mut self, other: Sizes) -> Sizes {
        let least = |one: f64, other: f64| if one > 0.0 && other > 0.0 { one.min(other) } else { one.max(other) };
        self.widths.extend(other.widths);
        Sizes {
            near: [0, 1].map(|k| least(self.near[k], other.near[k])),
            gamma: [0, 1].map(|k| least(self.gamma[k], other.gamma[k])),
            obstruction: least(self.obstruction, other.obstruction),
            downstream: least(self.downstream, other.downstream),
            next: self.next.max(other.next),
            correction: self.correction.max(other.correction),
            ..self
        }
    }

    fn on_line(scheme: &Scheme, analysis: &OrderAnalysis, frozen: &Point) -> Sizes {
        let norms = |values: &mut dyn Iterator<Item = (i32, f64)>| {
            values.fold([0.0_f64; 2], |[max, l1], (i, value)| [max.max(value), l1 + value * size(&scheme.width(i))])
        };
        let solved = |cell: Cell| {
            let (order, error) = leading(scheme, Some(cell), frozen)?;
            // Solving the step takes out a factor such as `1/alpha`.
            let terms = scheme.update(cell).equations.iter().flat_map(|equation| &equation.terms);
            let implicit = terms.filter(|(tap, _)| tap.source.is_new()).map(|(_, weight)| size(weight));
            Some((Some(order) == analysis.error_order, (cell[0], error / implicit.fold(1.0, f64::max))))
        };
        let found = budgeted(|| {
            let labels = || scheme.near.cells::<i32>();
            let beside = |i: i32, step: i32| if scheme.domain.holds(i + step) { i + step } else { i };
            let around = beside(labels().min().unwrap_or(0), -1)..=beside(labels().max().unwrap_or(0), 1);
            let mut gamma = vec![0.0_f64; around.clone().count()];
            for (state, part) in
                scheme.states().flat_map(|state| analysis.corrections().iter().map(move |part| (state, part)))
            {
                let values = part.run_correction(state, around.clone()).unwrap_or_default();
                gamma.iter_mut().zip(&values).for_each(|(most, value)| *most = most.max(float(value).abs()));
            }
            let is_left = scheme.period().is_none() && analysis.lap[1].order == analysis.lap[0].order;
            let (lowest, higher): (Vec<_>, _) = scheme.near.cells().filter_map(solved).partition(|cell| cell.0);
            let (far_order, far) = leading(scheme, None, frozen).filter(|_| scheme.has_far_cells()).unwrap_or_default();
            let outermost = [gamma.first().filter(|_| !scheme.equation.is_implied()), gamma.last()];
            Sizes {
                near: norms(&mut lowest.into_iter().map(|cell| cell.1)),
                next: norms(&mut higher.into_iter().map(|cell| cell.1))[0],
                widths: scheme.widths.iter().map(|(&label, width)| (label, size(width))).collect(),
                far,
                far_order,
                steps_per_cell: size(&scheme.lambda).recip(),
                modified: None,
                obstruction: match &analysis.finding {
                    CorrectionFinding::NoCorrection(Obstruction::Mean(value) | Obstruction::NullMode { value, .. }) => {
                        size_at(value, frozen)
                    }
                    _ => 0.0,
                },
                correction: gamma.iter().copied().fold(0.0, f64::max),
                gamma: norms(&mut around.zip(gamma.iter().copied())),
                downstream: if is_left { outermost.into_iter().flatten().copied().fold(0.0, f64::max) } else { 0.0 },
            }
        });
        let terms = budgeted(|| modified_equation(scheme, 1)).ok().and_then(Result::ok).unwrap_or_default();
        let modified = terms.first().map(|(derivative, coefficient)| (derivative.saturating_sub(1), size(coefficient)));
        Sizes { modified: modified.filter(|_| scheme.has_far_cells()), ..found.unwrap_or_default() }
    }

    /// The smallest coefficient that this order can rest on, with `far` for the interior scheme's; infinite if none
    /// is known.
    fn smallest(&self, after: After, norm: Norm, far: f64) -> f64 {
        let k = usize::from(norm == Norm::L1);
        let of_lap = [self.obstruction, self.gamma[k], if norm == Norm::L1 { self.downstream } else { 0.0 }];
        let sizes = [self.near[k], far].into_iter().chain(of_lap.into_iter().filter(|_| after == After::Lap));
        sizes.filter(|&size| size > 0.0).fold(f64::INFINITY, f64::min)
    }

    /// The same for runs whose error is largest on this cell. Solving the step can gather there what its neighbours
    /// had, and in L1 that counts with the cell's width.
    fn smallest_on(&self, after: After, norm: Norm, worst: Label, far: f64) -> f64 {
        let width = self.widths.get(&worst).filter(|_| norm == Norm::L1);
        let gathered = width.map_or(f64::INFINITY, |width| width * self.smallest(after, Norm::Maximum, far));
        self.smallest(after, norm, far).min(gathered)
    }

    /// The smallest coefficient that this order can rest on.
    pub fn leading(&self, after: After, norm: Norm) -> f64 {
        self.smallest(after, norm, self.far)
    }

    /// The same for runs whose error is largest on this cell.
    pub fn leading_on(&self, after: After, norm: Norm, worst: Label) -> f64 {
        self.smallest_on(after, norm, worst, self.far)
    }

    /// Roughly, the error that a leading term of this order causes in such runs of a sine wave with mesh width `h`.
    pub fn leading_error(&self, after: After, norm: Norm, worst: Label, order: u32, h: f64) -> f64 {
        // Over a lap the interior scheme's one-step errors add up, and lose an order.
        let far = match (after, self.modified(order)) {
            (After::Step, _) if self.far_order <= order => self.far,
            (After::Lap, Some(coefficient)) => coefficient * TAU,
            (After::Lap, _) if self.far_order <= order + 1 => self.far * TAU * self.steps_per_cell,
            _ => 0.0,
        };
        let share = if self.near[0] > 0.0 { AT_ONE_CELL } else { 1.0 };
        share * self.smallest_on(after, norm, worst, far) * libm::pow(TAU * h, order.into())
    }

    /// The coefficient of the modified equation's first term, if that is of this order.
    pub fn modified(&self, order: u32) -> Option<f64> {
        self.modified.filter(|&(power, _)| power == order).map(|(_, coefficient)| coefficient)
    }

    /// The size of the next term's coefficient, or 1 if it is not known to be larger.
    pub fn next(&self) -> f64 {
        self.next.max(1.0)
    }

    pub fn correction(&self) -> f64 {
        self.correction
    }
}
