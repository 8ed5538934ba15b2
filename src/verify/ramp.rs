//! Claims about runs on the ramp.
