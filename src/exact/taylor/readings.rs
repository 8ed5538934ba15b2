//! The series of one reading of the true solution: a derivative, averaged over a place and a time.
//!
//! At the old time, Taylor's formula gives the series `S` from the moments of the place. At another time it is
//! `Σ τ_k ∂t^k S`, where `τ_k` is the mean of `t^k/k!`, and the equation turns each `∂t` into derivatives in space.
//! So a point value one step later, under advection, is `s − λ h s_x + λ²/2 h² s_xx − …`.

use super::geometry::{CutCell, TaylorMesh};
use super::window::Window;
use crate::algebra::{Fraction, exhausted};
use crate::exact::mesh::accumulate;
use crate::scheme::{Derivative, Equation, Expansion, TaylorTerm, multi_indices};
use crate::support::SortedMap;
use rustc_hash::FxHashMap;

/// `h^power` times a derivative. Windows are given by their numbers among the [`Readings`].
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Reading {
    pub derivative: Derivative,
    pub power: u32,
    pub windows: [usize; 2],
    pub cut_cell: Option<CutCell>,
    /// `None` is the old time.
    pub time: Option<usize>,
    /// It reads `X + dt·∂t X` in the place of `X`, as the new value of a semi-discrete scheme does.
    pub is_tangent: bool,
}

/// A reading's series, as far as it has been asked for.
struct ReadingSeries {
    reading: Reading,
    /// It is complete in the powers of `h` under `below`.
    series: Expansion,
    below: u32,
    /// The terms of `∂t^k S` that have higher powers, by their power and `k`.
    waiting: SortedMap<(u32, u32, TaylorTerm), Fraction>,
}

/// The moments of windows and of cut cells, as far as they have been asked for.
#[derive(Default)]
struct Moments {
    windows: Vec<(Window, Vec<Fraction>)>,
    cut_cells: FxHashMap<(CutCell, [u32; 2]), Fraction>,
}

impl Moments {
    fn of_window(&mut self, window: usize, order: u32) -> Fraction {
        let (window, moments) = &mut self.windows[window];
        while moments.len() <= order as usize {
            moments.push(window.moment(moments.len() as u32));
        }
        moments[order as usize].clone()
    }

    fn of_box(&mut self, [x, y]: [usize; 2], [a, b]: [u32; 2]) -> Fraction {
        if b == 0 && self.windows[y].0.power == 0 {
            return self.of_window(x, a);
        }
        self.of_window(x, a) * self.of_window(y, b)
    }

    /// The mean of `x^a y^b/(a! b!)` over the place of a reading. A cut cell has its moments about its centroid, and the
    /// binomial theorem moves them to the origin.
    fn of_place(&mut self, mesh: &dyn TaylorMesh, reading: &Reading, [a, b]: [u32; 2]) -> Fraction {
        let Some(cut_cell) = reading.cut_cell else {
            return self.of_box(reading.windows, [a, b]);
        };
        let mut pairs = Vec::new();
        for orders @ [i, j] in (0..=a).flat_map(|i| (0..=b).map(move |j| [i, j])) {
            let central = self.cut_cells.entry((cut_cell, orders)).or_insert_with(|| mesh.cut_moment(cut_cell, orders));
            pairs.push((central.clone(), self.of_box(reading.windows, [a - i, b - j])));
        }
        Fraction::dot(pairs.iter().map(|(central, moved)| (central, moved)))
    }
}

/// What the terms that are `added` to the equation add to the derivative of a linear term in time.
fn added_change(equation: &Equation, added: &[Expansion], term: &TaylorTerm) -> Vec<(TaylorTerm, Fraction)> {
    let Some(read) = term.linear().filter(|_| !added.is_empty()) else { return Vec::new() };
    let line = equation.index_of(&read.of).map(|unknown| &added[unknown].terms);
    let differentiated = |(extra, factor): (&TaylorTerm, &Fraction)| {
        let Derivative { of, orders: [x, y] } = extra.linear()?.clone();
        let derivative = Derivative { of, orders: [x + read.orders[0], y] };
        Some((TaylorTerm::new(term.power + extra.power, vec![derivative]), factor.clone()))
    };
    line.into_iter().flatten().filter_map(differentiated).collect()
}

/// Numbers the readings and their windows, so that cells share the work on them.
pub(super) struct Readings<'a> {
    mesh: &'a dyn TaylorMesh,
    window_numbers: FxHashMap<Window, usize>,
    moments: Moments,
    numbers: FxHashMap<Reading, usize>,
    known: Vec<ReadingSeries>,
    /// By unknown: linear terms that join its derivative in time, for a modified equation.
    pub added: Vec<Expansion>,
}

impl<'a> Readings<'a> {
    pub fn new(mesh: &'a dyn TaylorMesh) -> Self {
        let (window_numbers, moments, numbers, known) = Default::default();
        Readings { mesh, window_numbers, moments, numbers, known, added: Vec::new() }
    }

    pub fn window_number(&mut self, window: Window) -> usize {
        *self.window_numbers.entry(window).or_insert_with_key(|window| {
            self.moments.windows.push((window.clone(), Vec::new()));
            self.moments.windows.len() - 1
        })
    }

    pub fn number(&mut self, reading: Reading) -> usize {
        *self.numbers.entry(reading).or_insert_with_key(|reading| {
            let (series, waiting) = Default::default();
            self.known.push(ReadingSeries { reading: reading.clone(), series, below: reading.power, waiting });
            self.known.len() - 1
        })
    }

    /// The mean of `x^a y^b/(a! b!)` over a box.
    pub fn moment(&mut self, windows: [usize; 2], orders: [u32; 2]) -> Fraction {
        self.moments.of_box(windows, orders)
    }

    /// Works out a reading's series up to this power of `h`.
    pub fn extend(&mut self, number: usize, power: u32) {
        let (scheme, moments) = (self.mesh.scheme(), &mut self.moments);
        let ReadingSeries { reading, series, below, waiting } = &mut self.known[number];
        while *below <= power && !exhausted() {
            for [a, b] in multi_indices(scheme.dimension, *below - reading.power) {
                let moment = moments.of_place(self.mesh, reading, [a, b]);
                if moment.is_zero() {
                    continue;
                }
                let Derivative { of, orders: [x, y] } = reading.derivative.clone();
                let term = TaylorTerm::new(*below, vec![Derivative { of, orders: [x + a, y + b] }]);
                match reading.time {
                    None => drop(series.terms.insert(term, moment)),
                    Some(_) => drop(waiting.insert((*below, 0, term), moment)),
                }
            }
            while let Some(time) = reading.time
                && let Some(first) = waiting.first_entry()
                && first.key().0 <= *below
            {
                let ((_, k, term), coefficient) = first.remove_entry();
                for (next, factor) in scheme.equation.time_derivative(&term) {
                    accumulate(waiting, (next.power, k + 1, next), factor * &coefficient);
                }
                for (next, factor) in added_change(&scheme.equation, &self.added, &term) {
                    accumulate(waiting, (next.power, k + 1, next), factor * &coefficient);
                }
                let share = match k {
                    0 => Fraction::one(),
                    _ if reading.is_tangent => {
                        moments.of_window(time, k) + &scheme.lambda * moments.of_window(time, k - 1)
                    }
                    _ => moments.of_window(time, k),
                };
                series.add(term, coefficient * share);
            }
            *below += 1;
        }
    }

    /// A coefficient of what has been worked out; `None` if it is zero.
    pub fn coefficient(&self, number: usize, term: &TaylorTerm) -> Option<&Fraction> {
        self.known[number].series.terms.get(term)
    }

    /// The terms with this power of `h`, of what has been worked out.
    pub fn terms(&self, number: usize, power: u32) -> impl Iterator<Item = (&TaylorTerm, &Fraction)> {
        self.known[number].series.terms.iter().filter(move |(term, _)| term.power == power)
    }

    /// The reading, if it is of a value at the origin.
    pub fn at_origin(&self, number: usize) -> Option<&Reading> {
        let reading = &self.known[number].reading;
        let is_origin = |&window: &usize| self.moments.windows[window].0 == Window::point(Fraction::zero());
        (reading.cut_cell.is_none() && reading.windows.iter().all(is_origin)).then_some(reading)
    }

    /// The reading, and the box on which it reads the same of the old solution, if that moves at this velocity.
    pub fn traced_back(&self, number: usize, velocity: &[Fraction]) -> Option<(&Reading, [Window; 2])> {
        let reading = &self.known[number].reading;
        if reading.cut_cell.is_some() {
            return None;
        }
        let mut windows = reading.windows.map(|window| self.moments.windows[window].0.clone());
        if let Some(time) = reading.time {
            let time = &self.moments.windows[time].0;
            for (window, speed) in windows.iter_mut().zip(velocity) {
                window.centre -= speed * &time.centre;
                // A mean over time is taken at a point of a line.
                window.width += speed * &time.width;
            }
        }
        Some((reading, windows))
    }
}
