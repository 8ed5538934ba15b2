//! Labels that a program prints after their blocks of rows, and not before.

use super::line::TextLine;

/// The words before the value of a label: `Degree` for `Degree 1, rates 2.0 2.0`, and none for a lone `upwind`.
fn wording(line: &TextLine) -> &str {
    let text = line.text.trim();
    match text.split_once(|c: char| c.is_ascii_digit() || c == ':' || c == '=') {
        Some((words, _)) => words.trim(),
        None if text.chars().all(char::is_alphabetic) => "",
        None => text,
    }
}

/// Moves each label that follows its block to where a title would stand. Such labels are worded alike; one comes after
/// the last row, none before the first, and no other title stands between a label and the next block.
pub(super) fn move_to_front(lines: &mut [TextLine], is_row: &mut [bool]) {
    let (Some(first), Some(last)) = (is_row.iter().position(|row| *row), is_row.iter().rposition(|row| *row)) else {
        return;
    };
    // The header may be printed again over each block.
    let repeats_start = |index: &usize| lines[..first].last().is_some_and(|header| header.text == lines[*index].text);
    let starts = (first + 1..=last).filter(|&index| is_row[index] && !is_row[index - 1]);
    let above = |start: usize| (start.saturating_sub(2)..start).rev().find(|index| !repeats_start(index));
    let is_label = |index: &usize| {
        let is_alike = |other: &TextLine| wording(other) == wording(&lines[*index]);
        let is_another = |other: &TextLine| is_alike(other) && other.text != lines[*index].text;
        !is_row[*index] && lines[last + 1..].iter().take(3).any(is_another) && !lines[..first].iter().any(is_alike)
    };
    let mut places: Vec<usize> = starts.filter_map(above).filter(is_label).collect();
    let Some(&model) = places.first() else {
        return;
    };
    // A lone word after the rows may be `Done`, if the first block has a title of another form.
    if wording(&lines[model]).is_empty() && first > 1 {
        return;
    }
    places.extend((last + 1..lines.len()).find(|&index| wording(&lines[index]) == wording(&lines[model])));
    let front = if is_row[model + 1] { first } else { first.saturating_sub(1) };
    for pair in places.windows(2) {
        lines.swap(pair[0], pair[1]);
    }
    // The first label has now reached the place of the last.
    let moved = front..=places[places.len() - 1];
    lines[moved.clone()].rotate_right(1);
    is_row[moved].rotate_right(1);
}
