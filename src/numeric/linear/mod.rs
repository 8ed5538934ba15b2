//! Linear algebra in floating point, dense and sparse. It knows no schemes.
//!
//! All of it runs on one thread, sums in a fixed order and fuses no operations, so the width of the vector unit changes
//! no digit.

mod balance;
mod cholesky;
mod dense;
mod elimination;
mod hessenberg;
mod memory;
mod product;
mod schur;
mod sparse;
mod sparse_factors;
mod symmetric;
#[cfg(test)]
mod tests;
mod trial;
mod weighted_sum;

pub(crate) use cholesky::Cholesky;
pub(crate) use dense::{Dense, Element};
pub(crate) use elimination::{back_substitute, kernel, solved, triangulate};
pub(crate) use hessenberg::eigenvalues;
pub(crate) use memory::{has_memory, make_room};
pub(crate) use product::{Strided, add_lower_gram, add_multiple, add_product, dot};
pub(crate) use schur::{InvariantPart, split};
pub(crate) use sparse::{SparseLu, least_determined};
pub(crate) use sparse_factors::SparseError;
pub(crate) use symmetric::{least_eigenvalue, symmetric_eigenpairs};
pub(crate) use trial::{FactoredSystem, LARGEST_FORWARD_ERROR, is_regular, patternless};
pub(crate) use weighted_sum::{TERMS_IN_ONE_PASS, weighted_sum};
