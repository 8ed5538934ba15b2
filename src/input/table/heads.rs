//! Meshes as the heads of columns, such as `h = 1/4  h = 1/8  h = 1/16`.

use super::line::TextLine;
use super::names::{self, ColumnKind};
use super::{MeshMeasure, cell};

/// The line `n, 32, 64` for the heads `n = 32, n = 64`, and `h, 1, 1/2` for `h, h/2`.
pub(super) fn meshes(heads: &[String]) -> Option<Vec<String>> {
    let first = heads.first()?.trim_matches('$');
    let share = |head: &String| Some(format!("1{}", head.trim_matches('$').strip_prefix(first)?));
    let shares: Option<Vec<_>> = heads.iter().map(share).collect();
    if let Some(shares) = shares.filter(|shares| shares.len() > 1 && shares[1..].iter().all(|it| it.starts_with("1/")))
    {
        let is_width = names::kind(first) == ColumnKind::Mesh(MeshMeasure::Width)
            && shares.iter().all(|share| cell::is_size(share));
        return is_width.then(|| [vec![first.to_owned()], shares].concat());
    }
    let meshes: Vec<_> = heads.iter().map(|head| mesh_of(head)).collect::<Option<_>>()?;
    let symbol = meshes[0].0;
    let cells = [symbol].into_iter().chain(meshes.iter().map(|(_, size)| *size));
    meshes.iter().all(|(name, _)| *name == symbol).then(|| cells.map(String::from).collect())
}

/// `nx` and `8` for `nx = ny = 8`, if the symbol is that of a mesh.
fn mesh_of(head: &str) -> Option<(&str, &str)> {
    let head = head.trim_matches(['$', ',', ':', ' ']);
    let (symbol, size) = (head.split_once(['=', ':'])?.0.trim(), head.rsplit_once(['=', ':'])?.1.trim());
    (names::kind(symbol).tells_mesh() && cell::is_size(size)).then_some((symbol, size))
}

/// The number of a line that may have meshes as its heads: one that names them, or else the first line of numbers, if
/// these halve or double.
pub(super) fn find(lines: &[TextLine]) -> Option<usize> {
    let mut has_passed_numbers = false;
    for line in lines {
        let text = line.text.replace(['|', '&', ';', ','], " ");
        let mut words = TextLine { text, ..line.clone() }.split_at(' ');
        join_equations(&mut words);
        let bare = words.cells.iter().map(|word| word.trim_matches(|c: char| c.is_alphabetic() || c == '$'));
        let numbers = bare.map(|word| cell::side(word).unwrap_or_else(|| cell::approximate(word)));
        let numbers: Vec<_> = numbers.filter(|number| number.is_normal()).collect();
        let changes_by = |factor: f64| numbers.windows(2).all(|pair| pair[1] == factor * pair[0]);
        let is_series = !has_passed_numbers && numbers.len() > 2 && (changes_by(2.0) || changes_by(0.5));
        let is_named = |heads: &[String]| meshes(heads).is_some();
        if is_series || words.cells.windows(2).any(is_named) {
            return Some(line.number);
        }
        has_passed_numbers |= numbers.len() > 2;
    }
    None
}

/// Makes one cell of the words `h`, `=` and `1/4`, or of `h:` and `1/4`.
pub(super) fn join_equations(line: &mut TextLine) {
    for index in (1..line.cells.len()).rev() {
        let (before, word) = (&line.cells[index - 1], &line.cells[index]);
        let names_mesh = before.ends_with(':') && names::kind(before).tells_mesh();
        if before.ends_with('=') || word.starts_with('=') || names_mesh {
            let (word, span) = (line.cells.remove(index), line.spans.remove(index));
            line.cells[index - 1] += &format!(" {word}");
            line.spans[index - 1].end = span.end;
        }
    }
}
