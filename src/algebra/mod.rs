//! Exact numbers, polynomials, rational functions, linear systems and real roots.
