//! What a claim's label says about the source: `Sharpened: Theorem 1, …` has a mark, a place and further words.

use crate::verify::claims::Decision;
use std::fmt;

/// How a claim stands to the source. One without a mark repeats what the source says.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum LabelMark {
    Published,
    Contradicted,
    NotReproduced,
    Sharpened,
    Derived,
}

impl LabelMark {
    pub const ALL: [LabelMark; 5] = [
        LabelMark::Published,
        LabelMark::Contradicted,
        LabelMark::NotReproduced,
        LabelMark::Sharpened,
        LabelMark::Derived,
    ];

    pub fn word(self) -> &'static str {
        match self {
            LabelMark::Published => "Published",
            LabelMark::Contradicted => "Contradicted",
            LabelMark::NotReproduced => "Not reproduced",
            LabelMark::Sharpened => "Sharpened",
            LabelMark::Derived => "Derived",
        }
    }

    pub fn meaning(self) -> &'static str {
        match self {
            LabelMark::Published => "a statement of the source",
            LabelMark::Contradicted => "our own result, against a statement or an assumption of the source",
            LabelMark::NotReproduced => "a figure of the source that ours does not meet",
            LabelMark::Sharpened => "our own result, which goes further than the source",
            LabelMark::Derived => "our own formula or figure, which is not taken from the source",
        }
    }
}

/// What a source numbers, each with its short forms.
const KINDS: [&[&str]; 15] = [
    &["Chapter"],
    &["Section", "Sec.", "§"],
    &["Appendix"],
    &["Definition"],
    &["Assumption"],
    &["Algorithm"],
    &["Equation", "Eq."],
    &["Lemma"],
    &["Proposition", "Prop."],
    &["Theorem", "Thm."],
    &["Corollary"],
    &["Remark"],
    &["Example"],
    &["Table", "Tab."],
    &["Figure", "Fig."],
];

/// A numbered part of a source, such as `Table 3` or `Equation (7a)`.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct SourcePlace {
    kind: usize,
    number: String,
}

impl SourcePlace {
    /// The place that a text starts with, and what follows it.
    pub fn read(text: &str) -> Option<(SourcePlace, &str)> {
        let after = |name: &str| {
            text.get(..name.len()).filter(|start| start.eq_ignore_ascii_case(name)).map(|_| &text[name.len()..])
        };
        let (kind, rest) = KINDS
            .iter()
            .enumerate()
            .find_map(|(kind, names)| Some((kind, names.iter().find_map(|name| after(name))?)))?;
        let opened = rest.trim_start().trim_start_matches('(');
        let length = opened.find(|c: char| !c.is_ascii_alphanumeric() && c != '.').unwrap_or(opened.len());
        let number = opened[..length].trim_end_matches('.');
        // `3`, `2.1`, `7a`, `A.2` or `IV`, but no ordinary word.
        let is_number = number.starts_with(|c: char| c.is_ascii_digit())
            || (opened.len() < rest.len() && !number.is_empty() && !number.contains(|c: char| c.is_ascii_lowercase()));
        is_number.then(|| (SourcePlace { kind, number: number.to_owned() }, opened[length..].trim_start_matches(')')))
    }

    /// `Equation (7)` for `Equation (7a)`.
    pub fn whole(&self) -> SourcePlace {
        SourcePlace {
            kind: self.kind,
            number: self.number.trim_end_matches(|c: char| c.is_ascii_lowercase()).to_owned(),
        }
    }

    /// The level of its heading.
    pub fn level(&self) -> usize {
        match KINDS[self.kind][0] {
            "Chapter" | "Section" | "Appendix" if self.number.contains('.') => 3,
            "Chapter" | "Section" | "Appendix" => 2,
            _ => 4,
        }
    }

    /// Sorts by kind, and then so that 2.9 comes before 2.10.
    pub fn key(&self) -> (usize, Vec<(usize, String)>) {
        let digits = |part: &str| part.chars().take_while(char::is_ascii_digit).count();
        (self.kind, self.number.split('.').map(|part| (digits(part), part.to_owned())).collect())
    }
}

impl fmt::Display for SourcePlace {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match KINDS[self.kind][0] {
            "Equation" => write!(out, "Equation ({})", self.number),
            kind => write!(out, "{kind} {}", self.number),
        }
    }
}

/// Whose figures a claim holds.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Credit {
    Source,
    Own,
    Unstated,
}

impl Credit {
    pub const ALL: [Credit; 3] = [Credit::Source, Credit::Own, Credit::Unstated];

    /// The heads of the column with the claim's figures, and of that with the computed ones.
    pub fn columns(self) -> [&'static str; 2] {
        match self {
            Credit::Source => ["source", "ours"],
            Credit::Own => ["recorded", "now"],
            Credit::Unstated => ["claimed", "ours"],
        }
    }

    pub fn sentence(self) -> &'static str {
        match self {
            Credit::Source => {
                "The figures under “source” are the source's. Those under “ours” were computed for this report."
            }
            Credit::Own => {
                "All these figures are ours, and none is the source's. Those under “recorded” were written into the file \
                 from an earlier or a separate calculation, and those under “now” were computed for this report."
            }
            Credit::Unstated => {
                "The figures under “claimed” stand in the file, which does not credit them to a source. \
                 Those under “ours” were computed for this report."
            }
        }
    }
}

pub(super) struct ClaimLabel<'a> {
    pub mark: Option<LabelMark>,
    pub place: Option<SourcePlace>,
    /// All that follows the mark.
    pub text: &'a str,
    /// The same without the place, where a comma or a colon sets that off.
    pub words: &'a str,
}

impl<'a> ClaimLabel<'a> {
    pub fn of(decision: &'a Decision) -> Self {
        ClaimLabel::read(decision.label.as_deref().unwrap_or(""))
    }

    fn read(label: &'a str) -> Self {
        let marked = LabelMark::ALL
            .into_iter()
            .find_map(|mark| Some((mark, label.strip_prefix(mark.word())?.strip_prefix(':')?)));
        let text = marked.map_or(label, |(_, rest)| rest).trim();
        let place = SourcePlace::read(text);
        let words = match &place {
            Some((_, rest)) if rest.is_empty() || rest.starts_with([',', ':']) => {
                rest.trim_start_matches([',', ':']).trim()
            }
            _ => text,
        };
        ClaimLabel { mark: marked.map(|(mark, _)| mark), place: place.map(|(place, _)| place), text, words }
    }
}

/// A figure is the source's only if its label says so.
pub(super) fn credit(decision: &Decision) -> Credit {
    let label = ClaimLabel::of(decision);
    match label.mark {
        Some(LabelMark::Published | LabelMark::NotReproduced) => Credit::Source,
        // What is denied is the source's figure, and what is asserted in its place is ours.
        Some(LabelMark::Contradicted) if decision.statement.starts_with("not ") => Credit::Source,
        Some(LabelMark::Contradicted | LabelMark::Sharpened | LabelMark::Derived) => Credit::Own,
        None if label.place.is_some() => Credit::Source,
        None => Credit::Unstated,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn place(label: &str) -> Option<String> {
        ClaimLabel::read(label).place.map(|place| place.to_string())
    }

    #[test]
    fn a_label_names_a_place_in_the_usual_spellings() {
        for (label, meant) in [
            ("Table 3, one step", "Table 3"),
            ("Sharpened: Theorem 1 needs no assumption", "Theorem 1"),
            ("Derived: eq. 7a: left", "Equation (7a)"),
            ("Equation (A.2)", "Equation (A.2)"),
            ("§2.1.", "Section 2.1"),
            ("Table IV", "Table IV"),
        ] {
            assert_eq!(place(label).as_deref(), Some(meant));
        }
        for label in ["", "Table", "Tables 1 and 2", "Table of errors", "Stable at λ = 1", "λλλλλ", "see Table 1"]
        {
            assert_eq!(place(label), None, "{label}");
        }
    }

    #[test]
    fn numbers_sort_as_numbers() {
        let key = |text| SourcePlace::read(text).unwrap().0.key();
        assert!(["Table 2", "Table 2.9", "Table 2.10", "Table 10"].map(key).is_sorted());
    }
}
