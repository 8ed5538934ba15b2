use super::*;
use crate::support::Arrange;

fn write(folder: &Path, files: &[(&str, &str)]) -> Result<(), FolderError> {
    let files: Vec<_> = files.iter().map(|&(path, text)| (path.to_owned(), text.to_owned())).collect();
    replace(folder, "report", &files)
}

/// All that is in a folder but the manifest, as `name=content` or `name/[...]`.
fn contents(folder: &Path) -> String {
    let mut entries = Vec::new();
    for entry in fs::read_dir(folder).unwrap().map(Result::unwrap) {
        let name = entry.file_name().into_string().unwrap();
        if entry.path().is_dir() {
            entries.push(format!("{name}/[{}]", contents(&entry.path())));
        } else if !name.starts_with(".stencilproof-") {
            entries.push(format!("{name}={}", fs::read_to_string(entry.path()).unwrap()));
        }
    }
    entries.arrange();
    entries.join(" ")
}

#[test]
fn our_stale_files_go_and_all_others_stay() {
    let root = tempfile::tempdir().unwrap();
    let folder = root.path().join("new/reports");
    write(&folder, &[("a", "1"), ("sub/b", "1"), ("edited", "1")]).unwrap();
    replace(&folder, "ramp", &[("ramp".into(), "1".into())]).unwrap();
    fs::write(folder.join("notes"), "mine").unwrap();
    fs::write(folder.join("edited"), "mine").unwrap();
    write(&folder, &[("a", "2")]).unwrap();
    assert_eq!(contents(&folder), "a=2 edited=mine notes=mine ramp=1");
}

#[test]
fn a_file_of_the_user_is_not_overwritten() {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("README.md"), "mine").unwrap();
    let refusal = write(folder.path(), &[("a", "1"), ("README.md", "ours")]);
    assert!(matches!(refusal, Err(FolderError::Foreign(_))));
    assert_eq!(contents(folder.path()), "README.md=mine");
}

#[test]
fn a_failure_half_way_leaves_the_earlier_report() {
    let folder = tempfile::tempdir().unwrap();
    write(folder.path(), &[("a", "1"), ("stale", "1")]).unwrap();
    // `b` cannot be both a file and a folder, which shows only after `a` has been replaced.
    let failure = write(folder.path(), &[("a", "2"), ("sub/c", "2"), ("b", "2"), ("b/c", "2")]);
    assert!(matches!(failure, Err(FolderError::Io { .. })));
    assert_eq!(contents(folder.path()), "a=1 stale=1");
}

#[test]
fn neither_a_path_nor_the_manifest_reaches_outside() {
    let root = tempfile::tempdir().unwrap();
    let folder = root.path().join("out");
    for path in ["../x", "a/../../x", "a\\b", "c:x", ".git/config", "a//b", ""] {
        assert!(matches!(write(&folder, &[(path, "")]), Err(FolderError::Escapes(_))), "{path}");
    }
    assert!(matches!(write(&folder, &[("a", ""), ("A", "")]), Err(FolderError::Twice(_))));
    fs::create_dir(&folder).unwrap();
    let outside = root.path().join("x");
    fs::write(&outside, "mine").unwrap();
    let manifest = format!("{0} ../x\n{0} {1}\n", checksum(b"mine"), outside.display());
    fs::write(folder.join(".stencilproof-report"), manifest).unwrap();
    write(&folder, &[]).unwrap();
    assert_eq!(contents(root.path()), "out/[] x=mine");
}

#[cfg(unix)]
#[test]
fn links_are_not_followed() {
    let root = tempfile::tempdir().unwrap();
    let (folder, moved) = (root.path().join("out"), root.path().join("moved"));
    write(&folder, &[("sub/a", "1")]).unwrap();
    fs::rename(folder.join("sub"), &moved).unwrap();
    std::os::unix::fs::symlink(&moved, folder.join("sub")).unwrap();
    assert!(matches!(write(&folder, &[("sub/a", "2")]), Err(FolderError::Foreign(_))));
    write(&folder, &[]).unwrap();
    assert_eq!(contents(&moved), "a=1");
}

#[test]
fn stems_are_safe_and_differ() {
    let mut stems = Stems::default();
    let found = ["a b", "A/B", "../..", "README", "index", "nul", "a-b-2"].map(|name| stems.unique(name));
    assert_eq!(found, ["a-b", "A-B-2", "page", "README-2", "index-2", "nul-2", "a-b-2-2"]);
}
