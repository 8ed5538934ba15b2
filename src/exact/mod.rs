//! Exact analysis of a scheme. No float decides anything here.
