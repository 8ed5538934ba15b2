//! A bounded correction in closed form: a few values round the near cells, and a constant on each side.

use crate::algebra::{Fraction, LinearSolution};
use crate::exact::banded::{Grid, Operator, Side, SlowFunctions, SlowMode, TIME_SHIFT};
use crate::exact::correction::analysis::CorrectionPart;
use crate::exact::correction::profile::{ClosedForm, CorrectionProfile, GammaUnknown, Tail};
use crate::scheme::{Cell, Scheme, TaylorTerm};

/// One term of the leading error, after the constant correction that removes it from the interior cells.
pub(super) struct NearSource {
    pub everywhere: Vec<Fraction>,
    pub left: Grid,
}

impl NearSource {
    pub fn new(steady: &Operator, errors: &Grid) -> Option<Self> {
        let LinearSolution::Solved { particular, .. } = steady.solve_interior(&Fraction::one(), &errors.interior)
        else {
            return None;
        };
        let constant = Grid::uniform(errors.domain, particular.clone());
        let mut left = Grid::uniform(errors.domain, vec![Fraction::zero(); steady.size]);
        for (label, values) in &errors.near {
            let cell = label.cell();
            left.set(
                cell,
                values.iter().enumerate().map(|(row, value)| steady.apply(&constant, cell, row) + value).collect(),
            );
        }
        Some(Self { everywhere: particular, left })
    }

    pub fn on(&self, cell: Cell, row: usize) -> Fraction {
        self.left.on(cell)[row].clone()
    }
}

/// A solution of `Mγ = −ℓ`, for each component.
pub(super) struct BoundedSolution(Vec<ClosedForm>);

fn closed_form(steady: &Operator, functions: &SlowFunctions, solution: &[Fraction], component: usize) -> ClosedForm {
    let value = |cell| functions.value(solution, cell, component);
    let (mut first, mut last, mut tails) = (*functions.inner.start(), *functions.inner.end(), Vec::new());
    // Each constant starts as near as it can.
    for side in steady.sides() {
        let amplitude = value(if side == Side::Upstream { first - 1 } else { *functions.inner.end() + 1 });
        while first <= last && value(if side == Side::Upstream { first } else { last }) == amplitude {
            if side == Side::Upstream { first += 1 } else { last -= 1 }
        }
        let start = if side == Side::Upstream { first - 1 } else { last + 1 };
        if !amplitude.is_zero() {
            tails.push(Tail { side, start, amplitude, factor: Fraction::one() });
        }
    }
    let values = (first..=last).map(|cell| (cell, value(cell))).filter(|(_, value)| !value.is_zero()).collect();
    ClosedForm { values, tails, domain: steady.layout.domain, ..ClosedForm::default() }
}

impl BoundedSolution {
    /// One with constants on as few sides as will do: on none, or else on the right alone.
    pub fn new(steady: &Operator, constants: &[SlowMode], source: &NearSource) -> Option<Self> {
        let sides = Vec::from_iter(steady.sides().into_iter().map(Some));
        (0..=sides.len()).rev().find_map(|first| {
            let functions = SlowFunctions::new(steady, &sides[first..], constants);
            let LinearSolution::Solved { particular, null_space, .. } =
                functions.solve(|cell, row| source.on(cell, row))
            else {
                return None;
            };
            let form = |(component, everywhere): (usize, &Fraction)| ClosedForm {
                everywhere: everywhere.clone(),
                ambiguous: !null_space.is_empty(),
                ..closed_form(steady, &functions, &particular, component)
            };
            Some(Self(source.everywhere.iter().enumerate().map(form).collect()))
        })
    }

    pub fn decays(&self) -> bool {
        self.0.iter().all(|form| form.tails.is_empty())
    }

    pub fn fractions(&self) -> impl Iterator<Item = &Fraction> {
        self.0.iter().flat_map(ClosedForm::fractions)
    }

    /// `None` if it holds σ, as it does where a cell sums its error over time.
    pub fn part(self, scheme: &Scheme, term: TaylorTerm) -> Option<CorrectionPart> {
        if self.fractions().any(|value| value.contains(TIME_SHIFT)) {
            return None;
        }
        let at_run_values = |form: &ClosedForm| {
            let mut fixed = form.clone();
            let amplitudes = fixed.tails.iter_mut().map(|tail| &mut tail.amplitude);
            for value in fixed.values.values_mut().chain(amplitudes).chain([&mut fixed.everywhere]) {
                *value = value.at(&scheme.parameters.run_values)?;
            }
            Some(fixed)
        };
        let fixed: Option<Vec<ClosedForm>> = self.0.iter().map(at_run_values).collect();
        let run_profile = fixed.map(CorrectionProfile::Exact).ok_or(GammaUnknown::NotFound);
        Some(CorrectionPart { term, profile: Ok(CorrectionProfile::Exact(self.0)), run_profile })
    }
}
