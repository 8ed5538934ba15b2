//! Compares two reports, and allows for last-digit noise between machines.

use libtest_mimic::Failed;
use std::path::Path;

/// Smaller numbers are round-off, whose digits mean nothing.
const ROUND_OFF: f64 = 1e-11;

/// Splits off the text before the next number, and that number with its sign and exponent.
fn next_number(text: &str) -> (&str, &str, &str) {
    let digits =
        |from: usize| text[from..].find(|c: char| !c.is_ascii_digit()).map_or(text.len(), |length| from + length);
    let Some(first) = text.find(|c: char| c.is_ascii_digit()) else {
        return (text, "", "");
    };
    let mut end = digits(first);
    for mark in [".", "e-", "e+", "e"] {
        if text[end..].starts_with(mark) && digits(end + mark.len()) > end + mark.len() {
            end = digits(end + mark.len());
        }
    }
    let start = first - usize::from(text[..first].ends_with('-'));
    (&text[..start], &text[start..end], &text[end..])
}

/// What one unit of a number's last digit is worth; nothing for a whole number.
fn last_digit(number: &str) -> Option<f64> {
    let (mantissa, exponent) = number.split_once('e').unwrap_or((number, "0"));
    Some(10f64.powi(exponent.parse::<i32>().ok()? - mantissa.split_once('.')?.1.len() as i32))
}

/// Numbers may differ by one unit of their last digit, or by `slack`.
fn is_same(mut old: &str, mut new: &str, slack: f64) -> bool {
    while !old.is_empty() || !new.is_empty() {
        let ((old_words, old_number, old_rest), (new_words, new_number, new_rest)) =
            (next_number(old), next_number(new));
        let is_near = || {
            let (a, b) = (old_number.parse::<f64>().ok()?, new_number.parse::<f64>().ok()?);
            let unit = [old_number, new_number].into_iter().filter_map(last_digit).reduce(f64::min).unwrap_or(0.0);
            Some((a - b).abs() <= (1.01 * unit).max(slack) || a.abs().max(b.abs()) < ROUND_OFF)
        };
        if old_words != new_words || (old_number != new_number && is_near() != Some(true)) {
            return false;
        }
        (old, new) = (old_rest, new_rest);
    }
    true
}

pub fn compare(committed: &Path, fresh: &Path) -> Result<(), String> {
    let (old_files, new_files) = (super::files(committed), super::files(fresh));
    if let Some(odd) =
        old_files.iter().chain(&new_files).find(|file| !old_files.contains(file) || !new_files.contains(file))
    {
        return Err(format!("{} is in only one of the committed and the fresh report", odd.display()));
    }
    for file in &old_files {
        let [old, new] = [committed, fresh].map(|folder| std::fs::read_to_string(folder.join(file)).unwrap());
        // A point of a picture may move by a pixel.
        let slack = if file.extension().is_some_and(|extension| extension == "svg") { 1.0 } else { 0.0 };
        if let Some((old, new)) = old
            .lines()
            .chain(["the end"])
            .zip(new.lines().chain(["the end"]))
            .find(|(old, new)| !is_same(old, new, slack))
        {
            return Err(format!("{} is stale.\ncommitted: {old}\nfresh:     {new}", file.display()));
        }
    }
    Ok(())
}

pub fn test_of_tolerance() -> Result<(), Failed> {
    assert!(is_same("| 2.97e-06 | 1.99 | 3.1e-16 |", "| 2.96e-06 | 2.00 | 8.0e-15 |", 0.0));
    for changed in [
        "| 2.97e-05 | order 2",
        "| 2.99e-06 | order 2",
        "| 2.97e-06 | order 3",
        "| -2.97e-06 | order 2",
        "| 2.97e-06 | order",
    ] {
        assert!(!is_same("| 2.97e-06 | order 2", changed, 0.0), "{changed}");
    }
    Ok(())
}
