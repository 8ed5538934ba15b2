//! Sparse LU, factored once and solved many times.
