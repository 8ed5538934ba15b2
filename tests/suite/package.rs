//! What the packaged crate must hold.

use crate::command::repository;
use std::path::Path;

/// A link works outside the checkout if it leads to a file that is packaged with the page.
#[test]
fn the_manual_links_only_to_what_is_packaged() {
    let manifest = std::fs::read_to_string(repository("Cargo.toml")).unwrap();
    let excluded = manifest.split_once("exclude = [").unwrap().1.split_once(']').unwrap().0;
    let excluded: Vec<&str> = excluded.split('"').skip(1).step_by(2).map(|path| path.trim_start_matches('/')).collect();
    let root = Path::new(&repository("")).canonicalize().unwrap();
    let pages = std::fs::read_dir(root.join("docs")).unwrap().map(|entry| entry.unwrap().path());
    let mut links = 0;
    for page in pages.chain([root.join("README.md")]).filter(|page| page.extension().is_some_and(|own| own == "md")) {
        let text = std::fs::read_to_string(&page).unwrap();
        // Code stands between backticks.
        let prose = text.split('`').step_by(2).collect::<Vec<_>>().join("code");
        let targets = prose.split("](").skip(1).filter_map(|rest| rest.split([')', '#']).next());
        for target in targets.filter(|target| !target.is_empty() && !target.contains("://")) {
            let found = page.with_file_name(target).canonicalize();
            let is_packaged = found.is_ok_and(|path| !excluded.iter().any(|own| path.starts_with(root.join(own))));
            assert!(is_packaged, "{} links to {target}", page.display());
            links += 1;
        }
    }
    assert!(links > 10);
}

/// Cargo turns a dependency's features on for the whole program, and these two change what it does.
#[test]
fn serde_json_behaves_as_it_does_without_us() {
    assert_eq!(serde_json::json!({ "b": 1, "a": 2 }).to_string(), r#"{"a":2,"b":1}"#);
    assert!(!std::fs::read_to_string(repository("Cargo.toml")).unwrap().contains("float_roundtrip"));
}

/// Under pip, maturin's own backend writes the tag `linux`. Ours asks it for the audit that finds a true tag.
#[test]
fn the_wheel_is_built_with_an_audit_of_its_platform_tag() {
    let project = std::fs::read_to_string(repository("pyproject.toml")).unwrap();
    let value = |key: &str| project.lines().find(|line| line.starts_with(key)).unwrap().split('"').nth(1).unwrap();
    let backend = repository(&format!("{}/{}.py", value("backend-path"), value("build-backend")));
    // With a value the option would promise one glibc, and the build would fail on a machine with a newer one.
    assert!(std::fs::read_to_string(backend).unwrap().contains(r#""--compatibility"]"#));
    assert!(!std::fs::read_to_string(repository("Cargo.toml")).unwrap().contains(value("backend-path")));
}
