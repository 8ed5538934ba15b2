//! Replaces a report folder whole or not at all.
