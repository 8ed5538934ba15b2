//! The built-in schemes that give rates, as they were released: with their stages written out.
//!
//! A stored file may include one, and read or replace its stages and operators. So these texts never change.

use super::syntax::{FileLine, Setting};

const FILES: [(&str, &str); 7] = [
    ("dg1", include_str!("dg1.scheme")),
    ("dg2", include_str!("dg2.scheme")),
    ("rk2_upwind3", include_str!("rk2_upwind3.scheme")),
    ("rk3_upwind3", include_str!("rk3_upwind3.scheme")),
    ("rk4_upwind3", include_str!("rk4_upwind3.scheme")),
    ("sbp_penalty", include_str!("sbp_penalty.scheme")),
    ("sdirk2", include_str!("sdirk2.scheme")),
];

/// The settings that only a file with rates has.
pub(crate) const TIME_SETTINGS: [&str; 2] = ["method", "stage_data"];

pub(super) fn written_out(name: &str) -> Option<&'static str> {
    FILES.iter().find(|(known, _)| *known == name).map(|(_, text)| *text)
}

/// What the user's own files say of time. It decides which form of a built-in scheme they include.
#[derive(Clone, Debug, Default)]
pub(super) struct TimeWords {
    gives_rates: bool,
    settings: Vec<String>,
}

impl TimeWords {
    pub fn note(&mut self, line: &FileLine) {
        let settings: &[Setting] = match line {
            FileLine::Set(settings) => settings,
            FileLine::Claim(claim) | FileLine::Require(claim) => &claim.settings,
            FileLine::Definitions(definitions) => {
                self.gives_rates |= definitions.iter().any(|definition| definition.rate_of().is_some());
                &[]
            }
            _ => &[],
        };
        let names = settings.iter().map(|setting| &setting.name.text);
        self.settings.extend(names.filter(|name| TIME_SETTINGS.contains(&name.as_str())).cloned());
    }

    /// A parameter that is called `method` is the file's own, and says nothing.
    pub fn ask_for_rates(&self, is_parameter: impl Fn(&str) -> bool) -> bool {
        self.gives_rates || self.settings.iter().any(|name| !is_parameter(name))
    }
}
