//! Renders runs on the ramp.
