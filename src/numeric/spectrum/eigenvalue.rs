//! The largest eigenvalue of a block on given waves, for an exact check to start from.

use super::bloch::BlochBlock;
use super::pencil::Pencil;
use crate::numeric::linear::eigenvalues;
use crate::scheme::{Scheme, block};

/// For each phase that data gain from block to block: the real and the imaginary part, if they were found.
/// Of a semi-discrete scheme it is the eigenvalue of `I + dt·R` that has the largest real part.
pub(crate) fn largest_eigenvalues(scheme: &Scheme) -> Option<impl Fn(f64) -> Option<[f64; 2]>> {
    let (pencil, period) = (Pencil::new(&scheme.step_or_increment()).ok()?, scheme.period()?);
    let is_increment = scheme.is_semi_discrete();
    Some(move |phase| {
        let values = eigenvalues(&BlochBlock::new(&pencil, block(period)).matrix(phase).ok()?)?;
        if is_increment {
            return values.into_iter().max_by(|a, b| a.re.total_cmp(&b.re)).map(|value| [1.0 + value.re, value.im]);
        }
        values.into_iter().max_by(|a, b| a.norm().total_cmp(&b.norm())).map(|value| [value.re, value.im])
    })
}
