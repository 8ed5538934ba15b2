//! Judges an error table from any code.
