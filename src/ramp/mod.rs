//! The 2d cut cell mesh along a ramp, and its solver.
