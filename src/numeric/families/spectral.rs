//! A solution that is a Fourier or a Chebyshev series in space, whose terms are polynomials in time.

use super::advection::AxisProbe;
use super::harmonic::exponential;
use super::{chebyshev, fourier};
use num_complex::Complex64 as c64;
use std::cell::RefCell;
use std::f64::consts::TAU;

/// So many series are kept, for the times and derivatives that were read last.
const KEPT: usize = 32;

/// `exp(rate·τ) Σ τⁿ terms[n]`, where `τ` is the time since `start`. A term has the series of all unknowns in a row.
#[derive(Clone)]
pub(super) struct TimePolynomial {
    pub start: f64,
    pub rate: c64,
    pub terms: Vec<Vec<c64>>,
}

impl TimePolynomial {
    pub fn at(&self, time: f64) -> Vec<c64> {
        let (since, mut sums) = (time - self.start, vec![c64::ZERO; self.terms[0].len()]);
        for term in self.terms.iter().rev() {
            sums.iter_mut().zip(term).for_each(|(sum, term)| *sum = *sum * since + term);
        }
        let factor = exponential(self.rate * since);
        sums.iter_mut().for_each(|sum| *sum *= factor);
        sums
    }
}

pub(super) enum SpectralForm {
    /// Fourier series of one unknown, on one interval of time after another.
    Periodic(Vec<TimePolynomial>),
    /// Chebyshev series of so many unknowns. The solution is the real part of their sum.
    Modes(Vec<TimePolynomial>, usize),
}

/// A time, an unknown and the order of a derivative.
type SeriesKey = (f64, usize, u32);

pub(in crate::numeric) struct SpectralSolution {
    form: SpectralForm,
    length: f64,
    kept: RefCell<Vec<(SeriesKey, Vec<c64>)>>,
}

impl SpectralSolution {
    pub(super) fn new(form: SpectralForm, length: f64) -> SpectralSolution {
        SpectralSolution { form, length, kept: RefCell::default() }
    }

    /// The series of a derivative in `x/length`.
    fn series(&self, (time, unknown, order): SeriesKey) -> Vec<c64> {
        match &self.form {
            SpectralForm::Periodic(intervals) => {
                let begun = intervals.partition_point(|interval| interval.start <= time);
                let terms = intervals[begun.saturating_sub(1)].at(time).into_iter().enumerate();
                terms.map(|(k, term)| term * (c64::I * TAU * k as f64).powu(order)).collect()
            }
            SpectralForm::Modes(modes, unknowns) => {
                let mut sums = Vec::new();
                for all in modes.iter().map(|mode| mode.at(time)) {
                    let size = all.len() / unknowns;
                    sums.resize(sums.len().max(size), c64::ZERO);
                    sums.iter_mut().zip(&all[unknown * size..][..size]).for_each(|(sum, term)| *sum += term);
                }
                (0..order).fold(sums, |sums, _| chebyshev::differentiated(&sums).iter().map(|c| 2.0 * c).collect())
            }
        }
    }

    /// What a probe reads at an instant, on a cell with this centre and width. A derivative comes with the factor `h`.
    pub fn read(&self, unknown: usize, probe: &AxisProbe, span: (f64, f64), h: f64, time: f64) -> f64 {
        let (key, mut kept) = ((time, unknown, probe.derivative), self.kept.borrow_mut());
        let place = kept.iter().rposition(|(other, _)| *other == key).unwrap_or_else(|| {
            if kept.len() == KEPT {
                kept.remove(0);
            }
            kept.push((key, self.series(key)));
            kept.len() - 1
        });
        let series = &kept[place].1;
        let at = |x: f64| match self.form {
            SpectralForm::Periodic(_) => fourier::sum_at(series, x / self.length),
            SpectralForm::Modes(..) => chebyshev::sum_at(series, 2.0 * x / self.length - 1.0).re,
        };
        probe.mean(span, at) * (h / self.length).powi(probe.derivative as i32)
    }
}
