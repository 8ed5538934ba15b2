//! The tables of what stencils read besides components: probes and limiters, each entered once.

use crate::algebra::Fraction;
use crate::language::{Span, limits};
use crate::scheme::error::{Lowered, refuse};
use crate::scheme::value::Atom;
use crate::scheme::{Limiter, Probe, Source, TaylorTerm};
use rustc_hash::FxHashMap;

#[derive(Default)]
pub(crate) struct Inputs {
    /// The file's energy is being evaluated, whose products may hold new values, and whose ranges may lack an end.
    pub is_energy: bool,
    pub probes: Vec<Probe>,
    probe_indices: FxHashMap<Probe, usize>,
    pub limiters: Vec<Limiter>,
    limiter_indices: FxHashMap<Limiter, usize>,
    /// Products of derivatives of the true solution, each with its power of `xi`.
    pub products: Vec<TaylorTerm>,
    product_indices: FxHashMap<TaylorTerm, usize>,
    /// The functions of the true solution's values by which the equation divides, and where.
    pub divisors: Vec<(Fraction, Span)>,
}

impl Inputs {
    /// The source that reads these true data.
    pub fn probe(&mut self, probe: Probe) -> Source {
        Source::True(*self.probe_indices.entry(probe).or_insert_with_key(|probe| {
            self.probes.push(probe.clone());
            self.probes.len() - 1
        }))
    }

    pub(in crate::scheme) fn product(&mut self, product: TaylorTerm) -> Atom {
        Atom::Product(*self.product_indices.entry(product).or_insert_with_key(|product| {
            self.products.push(product.clone());
            self.products.len() - 1
        }))
    }

    pub fn limiter(&mut self, limiter: Limiter, span: Span) -> Lowered<Source> {
        if self.limiters.len() >= limits::LIMITERS {
            return refuse(span, format!("this is past the limit of {} nonlinear terms", limits::LIMITERS));
        }
        Ok(Source::Limited(*self.limiter_indices.entry(limiter).or_insert_with_key(|limiter| {
            self.limiters.push(limiter.clone());
            self.limiters.len() - 1
        })))
    }
}
