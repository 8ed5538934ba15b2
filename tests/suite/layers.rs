//! Imports run one way and in no circle, no float enters the exact analysis, and a type's name says which type it is.

use crate::command::repository;
use std::collections::{BTreeMap, BTreeSet};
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

/// A path from the crate's root, such as `numeric::mesh::reach`.
type ItemPath = Vec<String>;

/// The modules that may import each other, and why. The files of `scheme/evaluate` need no entry: they call each
/// other, as expressions nest, but through the methods of one type.
const CIRCLES_BY_DESIGN: [(&[&str], &str); 1] = [(
    &["scheme::interior", "scheme::model"],
    "a scheme holds its near cells, and only `interior` may ask whether there are none",
)];

/// Adds the paths of a tree such as `a::{b, c::d}` at the start of `text`, and returns the text that follows it.
fn read_tree<'a>(mut text: &'a str, mut path: ItemPath, paths: &mut Vec<ItemPath>) -> &'a str {
    loop {
        if let Some(mut branches) = text.strip_prefix('{') {
            while !branches.trim_start().starts_with('}') {
                let rest = read_tree(branches.trim_start(), path.clone(), paths);
                branches = rest[rest.find([',', '}']).unwrap()..].trim_start_matches(',');
            }
            return &branches.trim_start()[1..];
        }
        let (word, rest) = text.split_at(text.find(|c: char| !c.is_alphanumeric() && c != '_').unwrap_or(text.len()));
        match word {
            "crate" => path.clear(),
            "super" => drop(path.pop()),
            _ => path.push(word.to_owned()),
        }
        let Some(rest) = rest.strip_prefix("::") else {
            paths.push(path);
            return rest;
        };
        text = rest;
    }
}

/// The paths that a module imports or spells out, outside its comments and the `pub(in …)` of its items.
fn paths_named(module: &ItemPath, code: &str) -> Vec<ItemPath> {
    let lines: Vec<&str> = code.lines().filter(|line| !line.trim_start().starts_with("//")).collect();
    let code = lines.join("\n").replace("(in crate::", "").replace("(in super::", "");
    let (mut rest, mut paths) = (code.as_str(), Vec::new());
    while let Some(start) = ["use ", "crate::", "super::"].iter().filter_map(|word| rest.find(word)).min() {
        rest = read_tree(rest[start..].trim_start_matches("use "), module.clone(), &mut paths);
    }
    paths
}

/// For each module, the siblings that it imports from, or that a module inside it does.
fn imports_among_siblings() -> BTreeMap<ItemPath, BTreeSet<ItemPath>> {
    let root = PathBuf::from(repository("src"));
    let named = |(file, code): (PathBuf, String)| {
        let file = file.strip_prefix(&root).unwrap().with_extension("");
        let names = file.iter().map(|name| name.to_str().unwrap().to_owned());
        let module: ItemPath = names.filter(|name| name != "mod").collect();
        let paths = paths_named(&module, &code);
        (module, paths)
    };
    let modules: BTreeMap<ItemPath, Vec<ItemPath>> = sources(&root).into_iter().map(named).collect();
    // The module that defines an item, which its parent may have passed on.
    let home = |path: &ItemPath| {
        let length = (1..=path.len()).rfind(|&length| modules.contains_key(&path[..length]))?;
        let module = &path[..length];
        let passed_on = modules[module]
            .iter()
            .find(|inner| inner.starts_with(module) && inner.len() > length + 1 && inner.last() == path.get(length));
        Some(passed_on.map_or(module, |inner| &inner[..=length]).to_vec())
    };
    let mut imports = BTreeMap::<_, BTreeSet<_>>::new();
    for (module, paths) in &modules {
        for target in paths.iter().filter_map(home) {
            if let Some(depth) = module.iter().zip(&target).position(|(ours, theirs)| ours != theirs) {
                imports.entry(module[..=depth].to_vec()).or_default().insert(target[..=depth].to_vec());
            }
        }
    }
    imports
}

#[test]
fn sibling_modules_import_each_other_in_no_circle() {
    let imports = imports_among_siblings();
    let leads_back = |start: &&ItemPath| {
        let (mut reached, mut open) = (BTreeSet::new(), vec![*start]);
        while let Some(module) = open.pop() {
            open.extend(imports.get(module).into_iter().flatten().filter(|&next| reached.insert(next)));
        }
        reached.contains(start)
    };
    let mut on_a_circle: Vec<String> = imports.keys().filter(leads_back).map(|module| module.join("::")).collect();
    for (modules, reason) in CIRCLES_BY_DESIGN {
        let before = on_a_circle.len();
        on_a_circle.retain(|module| !modules.contains(&module.as_str()));
        assert_eq!(before - on_a_circle.len(), modules.len(), "{modules:?} need no exception any more ({reason})");
    }
    assert!(on_a_circle.is_empty(), "these modules lie on a circle of imports: {on_a_circle:#?}");
}
