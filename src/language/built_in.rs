//! The schemes of `verification/`, carried in the binary.

/// Each file's path below `verification/`, and its text.
pub(crate) const FILES: &[(&str, &str)] = include!(concat!(env!("OUT_DIR"), "/built_in.rs"));

/// The name that users type for a built-in file: its stem.
pub(crate) fn name(path: &str) -> &str {
    let file = path.rsplit('/').next().unwrap_or(path);
    file.strip_suffix(".scheme").unwrap_or(file)
}

/// The index in [`FILES`] of the scheme of this name.
pub(crate) fn find(wanted: &str) -> Option<usize> {
    let file = format!("{wanted}.scheme");
    FILES.iter().position(|(path, _)| path.ends_with(&file) && name(path) == wanted)
}

/// The built-in name that `wanted` most likely means.
pub(crate) fn nearest(wanted: &str) -> Option<&'static str> {
    super::nearest(name(wanted), FILES.iter().map(|(path, _)| name(path)))
}

/// A built-in text with its includes by name, so that a copy works in any folder.
pub(crate) fn portable(text: &str) -> String {
    let line = |line: &str| match line.strip_prefix("include \"").and_then(|rest| rest.split_once('"')) {
        Some((path, rest)) => format!("include \"{}\"{rest}\n", name(path)),
        None => format!("{line}\n"),
    };
    text.lines().map(line).collect()
}
