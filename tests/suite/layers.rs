//! Imports run one way, no float enters the exact analysis, and a type's name says which type it is.

use crate::command::repository;
use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

const LAYERS: [&str; 11] =
    ["support", "algebra", "input", "language", "scheme", "exact", "numeric", "ramp", "verify", "report", "cli"];

/// Each source file below a folder, without its unit tests.
fn sources(folder: &Path) -> Vec<(PathBuf, String)> {
    let paths = std::fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    let code = |path: PathBuf| match std::fs::read_to_string(&path) {
        Ok(text) => vec![(path, text.split("#[cfg(test)]\nmod tests {").next().unwrap().to_owned())],
        Err(_) => sources(&path),
    };
    paths.filter(|path| path.file_stem().is_some_and(|stem| stem != "tests")).flat_map(code).collect()
}

#[test]
fn a_module_imports_only_those_above_it() {
    for (position, layer) in LAYERS.iter().enumerate() {
        for (path, code) in sources(Path::new(&repository(&format!("src/{layer}")))) {
            let later = LAYERS[position + 1..].iter().find(|later| code.contains(&format!("crate::{later}")));
            assert_eq!(later, None, "{}", path.display());
        }
    }
}

#[test]
fn the_exact_analysis_has_no_floats() {
    for (path, code) in sources(Path::new(&repository("src/exact"))) {
        assert!(!code.contains("f64") && !code.contains("f32"), "{}", path.display());
    }
}

/// Each of these compiles to a sort of its own. The files that may have one sort in an inner loop.
#[test]
fn maps_and_sorts_are_those_that_compile_to_little() {
    let hot = ["algebra/polynomial.rs", "numeric/linear/sparse.rs", "scheme/ramp/replay/mod.rs"];
    for (path, code) in LAYERS[1..].iter().flat_map(|layer| sources(Path::new(&repository(&format!("src/{layer}"))))) {
        let may_sort = hot.iter().any(|own| path.ends_with(own));
        assert!(!code.contains("BTree") && (may_sort || !code.contains(".sort")), "{}: see `support`", path.display());
    }
}

#[test]
fn no_type_name_is_defined_twice() {
    let mut homes = BTreeMap::new();
    for (path, code) in sources(Path::new(&repository("src"))) {
        // An indented `type` is a trait's, which fixes its name.
        for line in code.lines().filter(|line| !line.contains("    type ")) {
            let mut words = line.split_whitespace().skip_while(|word| word.starts_with("pub") || word.ends_with(')'));
            if let (Some("struct" | "enum" | "type" | "trait"), Some(rest)) = (words.next(), words.next()) {
                let name = rest.split(|c: char| !c.is_alphanumeric()).next().unwrap().to_owned();
                let twin = homes.insert(name.clone(), path.clone());
                assert_eq!(twin, None, "`{name}` is also defined in {}", path.display());
            }
        }
    }
}
