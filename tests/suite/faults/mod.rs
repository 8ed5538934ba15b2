//! Inputs that once gave a wrong answer, or none, with the right one.

mod audit;
mod budget;
mod interior;
mod lowering;
mod measurement;
mod numerics;
mod proofs;
mod stability;
mod summaries;
mod systems;

use crate::command::repository;
use stencilproof::{SchemeFile, Verdict};

fn text(name: &str) -> String {
    std::fs::read_to_string(repository(&format!("tests/data/faults/{name}.scheme"))).unwrap()
}

pub fn verdicts(text: &str) -> Vec<Verdict> {
    let outcomes = SchemeFile::parse(text).and_then(|file| file.check());
    outcomes.unwrap_or_else(|error| panic!("{text}\n{error}")).iter().map(|outcome| outcome.verdict).collect()
}

#[track_caller]
pub fn assert_claims(scheme: &str, claims: &[(&str, Verdict)]) {
    for (claim, verdict) in claims {
        assert_eq!(verdicts(&format!("{scheme}\nclaim {claim}")).last(), Some(verdict), "{scheme}\nclaim {claim}");
    }
}
