//! Certificates of stability and of growth on a 1d mesh, and their exact checks. `docs/proofs.md` gives the method.
//!
//! [`step`] writes a scheme as homogeneous equations, and [`check`] tests an energy's [`balance`] on them. The search
//! for the energy is not trusted; `docs/architecture.md` lists the code that is.
//! [`bloch`] checks growth with a period. [`principal`], [`parabolic`], [`absorption`] and [`convex`] are for diffusion and sources.
//!
//! For the energy method, see Gustafsson, Kreiss and Oliger, *Time Dependent Problems and Difference Methods* (1995).

mod absorption;
mod balance;
mod bloch;
mod check;
mod convex;
mod given;
mod parabolic;
mod parameters;
mod principal;
mod step;
#[cfg(test)]
mod tests;

pub(crate) use balance::Balance;
pub(crate) use bloch::BlochMode;
pub(crate) use check::{Chain, Link, QuadraticForm};
pub(crate) use given::LinkEnergy;
pub(crate) use parameters::without_denominators;
pub(crate) use step::{Combination, EnergyStep, Extent, Variable, add_multiple};
