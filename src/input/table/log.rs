//! Logs with lines such as `n = 40, error = 0.1`, on one line for each mesh or on several.

use super::grid::{TextGrid, TextRow};
use super::line::TextLine;
use super::names::{self, ColumnKind};
use super::{Choices, MOST_COLUMNS, cell};
use std::collections::{HashMap, HashSet};

/// A key, told from others of its name by the first key of its line and by how often it came there before.
#[derive(Clone, PartialEq, Eq, Hash)]
struct LogKey {
    name: String,
    lead: String,
    repeat: usize,
}

type Pairs = Vec<(LogKey, String)>;

/// The values for one mesh, and the line on which they start.
type Record<'a> = (usize, HashMap<&'a LogKey, &'a String>);

/// A row for each mesh, and the numbers of the lines that were left out.
pub(super) fn find(lines: &[TextLine], choices: &Choices) -> Option<(TextGrid, Vec<usize>)> {
    let numbered: HashSet<_> = lines.iter().filter(|line| line.starts_with_number()).map(|line| line.number).collect();
    let lines: Vec<_> =
        lines.iter().filter(|line| !line.is_comment).map(|line| (line.number, pairs(&line.text))).collect();
    let mut counts: HashMap<&LogKey, usize> = HashMap::new();
    let keys = || lines.iter().flat_map(|(_, pairs)| pairs).map(|(key, _)| key);
    keys().for_each(|key| *counts.entry(key).or_default() += 1);
    let kinds: HashMap<_, _> = counts.keys().map(|key| (*key, names::kind(&key.name))).collect();
    let is_chosen =
        |key: &LogKey| choices.mesh.as_ref().is_some_and(|(_, name)| names::key(name) == names::key(&key.name));
    let is_mesh = |key: &&LogKey| counts[key] > 1 && (kinds[key].tells_mesh() || is_chosen(key));
    let errors = || keys().find(|key| counts[key] > 1 && kinds[key] == ColumnKind::Error);
    let error_counts: HashSet<_> =
        counts.iter().filter(|(key, _)| kinds[*key] == ColumnKind::Error).map(|(_, count)| *count).collect();
    // The last run may have stopped before it printed its errors.
    let has_errors = |key: &LogKey| error_counts.contains(&counts[key]) || error_counts.contains(&(counts[key] - 1));
    // Time steps and solvers print their own lines, many for each mesh.
    let anchor = keys().find(|key| is_mesh(key) && has_errors(key)).or_else(errors).or_else(|| keys().find(is_mesh))?;
    let meshes = counts[anchor];
    let has_final_errors = has_errors(anchor);
    let with_fractions: HashSet<_> = lines
        .iter()
        .flat_map(|(_, pairs)| pairs)
        .filter(|(_, value)| !cell::is_whole(value))
        .map(|(key, _)| key)
        .collect();
    let is_setting = |key: &LogKey| match kinds[key] {
        ColumnKind::Order => names::may_be_degree(&key.name) && !with_fractions.contains(key),
        kind => kind == ColumnKind::Key && key != anchor,
    };
    let belongs = |(key, _): &(LogKey, String)| match kinds[key] {
        ColumnKind::Error if has_final_errors && counts[key] > meshes => false,
        ColumnKind::Error => counts[key] > 1 || meshes == 2,
        // Rates that are printed once for a whole study belong to none of its meshes.
        ColumnKind::Order if !is_setting(key) && 2 * counts[key] <= meshes => false,
        ColumnKind::Order | ColumnKind::Key | ColumnKind::Mesh(_) => (2..=meshes).contains(&counts[key]),
        _ => counts[key] == meshes,
    };
    let (kept, left): (Vec<_>, Vec<_>) = lines.iter().partition(|(_, pairs)| pairs.iter().any(belongs));
    let skipped = left
        .iter()
        .filter(|(line, pairs)| !pairs.is_empty() || numbered.contains(line))
        .map(|(line, _)| *line)
        .collect();
    // Of a line that only labels a study, such as `degree 1, rates 2.0 2.0`, the label alone is read.
    let read = |(line, pairs): &(usize, Pairs)| {
        let is_label = pairs.iter().all(|pair| is_setting(&pair.0) || !belongs(pair));
        (*line, pairs.iter().filter(|pair| !is_label || belongs(pair)).cloned().collect())
    };
    let kept: Vec<_> = kept.into_iter().map(read).collect();
    Some((records(&kept, is_setting)?, skipped))
}

/// A row ends where the keys start again.
fn records(lines: &[(usize, Pairs)], is_setting: impl Fn(&LogKey) -> bool) -> Option<TextGrid> {
    let mut order: Vec<&LogKey> = Vec::new();
    let mut records: Vec<Record> = Vec::new();
    let mut next = 0;
    for (line, pairs) in lines {
        for (key, value) in pairs {
            let place = order.iter().position(|known| *known == key).unwrap_or_else(|| {
                order.insert(next, key);
                next
            });
            if place < next || records.is_empty() {
                records.push((*line, HashMap::new()));
            }
            records.last_mut().filter(|_| order.len() <= MOST_COLUMNS)?.1.insert(key, value);
            next = place + 1;
        }
    }
    for key in order.iter().copied().filter(|key| is_setting(key)) {
        // A setting that opens the log holds until it is printed again, and one that closes it holds back to the one
        // before. Of any other it is not known which meshes it belongs to.
        if records[0].1.contains_key(key) {
            carry(key, records.iter_mut());
        } else if records[records.len() - 1].1.contains_key(key) {
            carry(key, records.iter_mut().rev());
        } else {
            for (_, record) in &mut records {
                record.remove(key);
            }
        }
    }
    records.retain(|(_, record)| !record.keys().all(|key| is_setting(key)));
    let row = |(line, record): &Record| {
        let cells = order.iter().map(|key| record.get(key).copied().cloned().unwrap_or_default());
        TextRow { line: *line, title: None, cells: cells.collect() }
    };
    let rows: Vec<_> = records.iter().map(row).collect();
    let is_shared = |key: &LogKey| order.iter().any(|other| other.name == key.name && other.lead != key.lead);
    let name = |key: &&LogKey| match names::kind(&key.name) {
        ColumnKind::Error | ColumnKind::Unknown if is_shared(key) && key.lead != key.name => {
            format!("{} {}", key.lead, key.name)
        }
        _ => key.name.clone(),
    };
    (!rows.is_empty()).then(|| TextGrid { header: Some(order.iter().map(name).collect()), rows, ..TextGrid::default() })
}

/// Gives each record that lacks a key its value in the record before.
fn carry<'a: 'b, 'b>(key: &'a LogKey, records: impl Iterator<Item = &'b mut Record<'a>>) {
    let mut value = None;
    for (_, record) in records {
        value = record.get(key).copied().or(value);
        record.extend(value.map(|value| (key, value)));
    }
}

/// Each value of a line, with the words before it as its key. A list `[a, b]` gives one for each entry.
fn pairs(text: &str) -> Pairs {
    let spaced = text.replace('=', " = ").replace(':', " : ").replace(", ", " ").replace([';', '\t'], " ");
    let words: Vec<_> =
        spaced.split(' ').flat_map(split_at_comma).filter(|word| !word.is_empty() && *word != "|").collect();
    let mut named: Vec<(String, &str)> = Vec::new();
    let (mut start, mut name, mut entry) = (0, String::new(), 0);
    for (index, word) in words.iter().enumerate().take(10 * MOST_COLUMNS) {
        let bare = word.trim_start_matches(['[', '(']).trim_end_matches([']', ')', ',', '.']);
        let before = &words[start..index];
        let is_assigned = before.last() == Some(&"=")
            || (before.last() == Some(&":") && names::kind(&key_name(before)) == ColumnKind::Key);
        if !(cell::is_size(bare) || is_assigned) || *word == "=" {
            continue;
        }
        if !before.is_empty() {
            (name, entry) = (key_name(before), 0);
        }
        entry += 1;
        let is_listed = entry > 1 || (word.starts_with('[') && !word.contains(']'));
        if !name.is_empty() {
            named.push((if is_listed { format!("{name} [{entry}]") } else { name.clone() }, bare));
        }
        start = index + 1;
    }
    named.truncate(MOST_COLUMNS + 1);
    let pair = |(index, (name, value)): (usize, &(String, &str))| {
        let repeat = named[..index].iter().filter(|(other, _)| other == name).count();
        (LogKey { name: name.clone(), lead: named[0].0.clone(), repeat }, (*value).to_owned())
    };
    named.iter().enumerate().map(pair).collect()
}

/// Splits `40,error`, but not `0,1`.
fn split_at_comma(word: &str) -> Vec<&str> {
    if cell::is_size(word.trim_matches(['[', ']', '(', ')', ','])) { vec![word] } else { word.split(',').collect() }
}

/// The words before a value; of `running with n`, only the symbol.
fn key_name(words: &[&str]) -> String {
    let words: Vec<_> = words.iter().copied().filter(|word| !matches!(*word, "=" | ":")).collect();
    let name = words.join(" ").trim_matches(['-', '>', '*', ' ']).trim_start_matches('(').to_owned();
    match words.last() {
        Some(last)
            if names::kind(&name) == ColumnKind::Unknown
                && matches!(names::kind(last), ColumnKind::Mesh(_) | ColumnKind::Key) =>
        {
            (*last).to_owned()
        }
        _ => name,
    }
}
