use super::*;
use crate::support::Arrange;
use std::cell::RefCell;

/// Returns the warnings.
fn write(folder: &Path, files: &[(&str, &str)]) -> Result<Vec<KeptFile>, FolderError> {
    let files: Vec<_> = files.iter().map(|&(path, text)| (path.to_owned(), text.to_owned())).collect();
    let told = RefCell::new(Vec::new());
    OutputFolder::open(folder, &|kept| told.borrow_mut().push(kept))?.replace("report", &files)?;
    Ok(told.take())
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
    OutputFolder::open(&folder, &drop).unwrap().replace("ramp", &[("ramp".into(), "1".into())]).unwrap();
    fs::write(folder.join("notes"), "mine").unwrap();
    fs::write(folder.join("edited"), "mine").unwrap();
    let told = write(&folder, &[("a", "2")]).unwrap();
    assert!(matches!(&told[..], [KeptFile::Left(path)] if path.ends_with("edited")));
    assert_eq!(contents(&folder), "a=2 edited=mine notes=mine ramp=1");
}

#[test]
fn each_edit_gets_a_copy_of_its_own() {
    let folder = tempfile::tempdir().unwrap();
    write(folder.path(), &[("a.md", "1\n")]).unwrap();
    for (found, copies) in [("1\r\n", 0), ("first", 1), ("second", 1), ("2", 0)] {
        fs::write(folder.path().join("a.md"), found).unwrap();
        assert_eq!(write(folder.path(), &[("a.md", "2")]).unwrap().len(), copies);
    }
    assert_eq!(contents(folder.path()), "a.edited-1.md=first a.edited-2.md=second a.md=2");
}

#[test]
fn what_a_killed_run_left_is_cleared_but_no_page_that_may_be_edited() {
    let folder = tempfile::tempdir().unwrap();
    let put = |path: &str, content: &str| {
        fs::create_dir_all(folder.path().join(path).parent().unwrap()).unwrap();
        fs::write(folder.path().join(path), content).unwrap();
    };
    put(".stencilproof-report", &format!("{0} a\n{1} a\n{0} b\n{1} b\n", checksum(b"1"), checksum(b"2")));
    put("a", "2");
    put("b", "1");
    put(".stencilproof.stage-0/replaced-1", "1");
    put(".stencilproof.stage-0/new-2", "2");
    put(".stencilproof.stage-1/old-0", "mine");
    let told = write(folder.path(), &[("a", "3"), ("b", "3")]).unwrap();
    if cfg!(unix) {
        assert!(matches!(&told[..], [KeptFile::Stage(_)]));
        assert_eq!(contents(folder.path()), ".stencilproof.stage-1/[old-0=mine] a=3 b=3");
    }
}

#[test]
fn a_page_of_the_first_release_is_known_by_its_heading() {
    for (source, expected) in [("α.csv", "csv.md=α.csv"), ("λ.csv", "csv-2.md=λ.csv csv.md=α.csv\nold")] {
        let folder = tempfile::tempdir().unwrap();
        fs::write(folder.path().join("csv.md"), "α.csv\nold").unwrap();
        let manifest = format!("{} csv.md\n", checksum("α.csv\nold".as_bytes()));
        fs::write(folder.path().join(".stencilproof-orders-csv"), manifest).unwrap();
        let files = |stem: &str| vec![(format!("{stem}.md"), source.to_owned())];
        OutputFolder::open(folder.path(), &drop).unwrap().replace_page("orders", Path::new(source), &files).unwrap();
        assert_eq!(contents(folder.path()), expected);
    }
}

/// Otherwise the next `report` would take our own pages for edited ones, and leave copies of them.
#[test]
fn the_committed_manifest_is_that_of_the_committed_pages() {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("reports");
    let manifest = Manifest::parse(&fs::read_to_string(folder.join(".stencilproof-report")).unwrap());
    assert!(manifest.paths().contains("README.md"));
    for path in manifest.paths() {
        assert!(manifest.has_written(path, &checksum(&fs::read(folder.join(path)).unwrap())), "{path}");
    }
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
    fs::write(folder.path().join("a"), "mine").unwrap();
    // `b` cannot be both a file and a folder, which shows only after `a` has been replaced.
    let failure = write(folder.path(), &[("a", "2"), ("sub/c", "2"), ("b", "2"), ("b/c", "2")]);
    assert!(matches!(failure, Err(FolderError::Io { .. })));
    assert_eq!(contents(folder.path()), "a=mine stale=1");
    assert!(write(&folder.path().join("new/sub"), &[("b", "2"), ("b/c", "2")]).is_err());
    assert!(!folder.path().join("new").exists());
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
