//! Measured orders from errors on a sequence of meshes.
