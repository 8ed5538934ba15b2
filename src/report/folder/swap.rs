//! Changes several files at once: writes them aside, then renames, and undoes it all on a failure.
//!
//! The staging folder holds only what we wrote ourselves, so one that a killed run has left can be thrown away.

use super::{FolderError, at};
use std::path::{Path, PathBuf};
use std::{fs, io};

/// A staging folder has this name and a number. It is inside the folder, because a rename cannot cross file systems.
const STAGE: &str = ".stencilproof.stage-";
/// The files in it have one of these names and a number.
const NEW: &str = "new-";
const REPLACED: &str = "replaced-";

/// What to do to a file, which is given by its path inside the folder.
pub(super) enum FileChange<'a> {
    Write(&'a str, &'a str),
    Move { from: &'a str, to: String },
    Remove(&'a str),
}

/// What undoes a change.
enum Undoing {
    RemoveFolder(PathBuf),
    RemoveFile(PathBuf),
    Rename { from: PathBuf, to: PathBuf },
}

/// A folder that no other run writes into. If it was made for nothing, dropping it removes it again.
pub(super) struct LockedFolder<'a> {
    path: &'a Path,
    /// `None` on a system that cannot lock a folder.
    lock: Option<fs::File>,
    stage: Option<PathBuf>,
    journal: Vec<Undoing>,
}

impl<'a> LockedFolder<'a> {
    /// Makes the folder if need be, and waits for any other run to finish with it.
    pub fn new(path: &'a Path) -> io::Result<Self> {
        let mut folder = Self { path, lock: None, stage: None, journal: Vec::new() };
        folder.make_folders(path)?;
        folder.lock = fs::File::open(path).ok().filter(|handle| handle.lock().is_ok());
        Ok(folder)
    }

    /// Removes the staging folders of killed runs, and returns those that hold other files too.
    pub fn clear_old_stages(&self) -> Vec<PathBuf> {
        if self.lock.is_none() {
            // A stage may then be that of a run that is still at work.
            return Vec::new();
        }
        let mut stages = numbered(self.path, STAGE);
        stages.retain(|stage| fs::symlink_metadata(stage).is_ok_and(|kind| kind.is_dir()) && clear(stage).is_err());
        stages
    }

    /// Makes the changes in their order, or leaves the folder as it was.
    pub fn apply(&mut self, changes: &[FileChange]) -> Result<(), FolderError> {
        self.try_to_apply(changes).inspect_err(|_| self.undo())
    }

    fn try_to_apply(&mut self, changes: &[FileChange]) -> Result<(), FolderError> {
        let stage = self.make_stage().map_err(at(self.path))?;
        let staged = |kind: &str, index: usize| stage.join(format!("{kind}{index}"));
        for (index, change) in changes.iter().enumerate() {
            if let FileChange::Write(path, content) = change {
                fs::write(staged(NEW, index), content).map_err(at(&self.path.join(path)))?;
            }
        }
        for (index, change) in changes.iter().enumerate() {
            let (FileChange::Write(path, _) | FileChange::Move { from: path, .. } | FileChange::Remove(path)) = change;
            let path = self.path.join(path);
            let done = match change {
                FileChange::Write(..) => self.put(&staged(NEW, index), &path, staged(REPLACED, index)),
                FileChange::Move { to, .. } => self.rename(&path, self.path.join(to)),
                FileChange::Remove(_) => self.rename(&path, staged(REPLACED, index)),
            };
            done.map_err(at(&path))?;
        }
        // The changes are complete by now, whether or not the tidying succeeds.
        self.journal.clear();
        self.clear_stage();
        for change in changes {
            if let FileChange::Remove(path) = change {
                let parents = Path::new(path).ancestors().skip(1);
                for parent in parents.filter(|parent| !parent.as_os_str().is_empty()) {
                    let _ = fs::remove_dir(self.path.join(parent));
                }
            }
        }
        Ok(())
    }

    fn make_folders(&mut self, folder: &Path) -> io::Result<()> {
        let mut path = PathBuf::new();
        for part in folder.components() {
            path.push(part);
            match fs::create_dir(&path) {
                Ok(()) => self.journal.push(Undoing::RemoveFolder(path.clone())),
                Err(_) if path.is_dir() => {}
                Err(error) => return Err(error),
            }
        }
        Ok(())
    }

    fn make_stage(&mut self) -> io::Result<PathBuf> {
        let mut attempt = 0_u64;
        loop {
            let stage = self.path.join(format!("{STAGE}{attempt}"));
            match fs::create_dir(&stage) {
                Ok(()) => return Ok(self.stage.insert(stage).clone()),
                Err(error) if error.kind() == io::ErrorKind::AlreadyExists => attempt += 1,
                Err(error) => return Err(error),
            }
        }
    }

    fn clear_stage(&mut self) {
        if let Some(stage) = self.stage.take() {
            let _ = clear(&stage);
        }
    }

    /// Renames `new` over `path`, so that at no moment is the file missing.
    fn put(&mut self, new: &Path, path: &Path, backup: PathBuf) -> io::Result<()> {
        self.make_folders(path.parent().unwrap_or(self.path))?;
        let undoing = if path.is_file() {
            fs::copy(path, &backup)?;
            Undoing::Rename { from: backup, to: path.to_owned() }
        } else {
            Undoing::RemoveFile(path.to_owned())
        };
        fs::rename(new, path)?;
        self.journal.push(undoing);
        Ok(())
    }

    fn rename(&mut self, from: &Path, to: PathBuf) -> io::Result<()> {
        fs::rename(from, &to)?;
        self.journal.push(Undoing::Rename { from: to, to: from.to_owned() });
        Ok(())
    }

    /// Puts the folder back as it was, as far as the system lets us.
    fn undo(&mut self) {
        let mut made = Vec::new();
        while let Some(undoing) = self.journal.pop() {
            match undoing {
                Undoing::RemoveFolder(path) => made.push(path),
                Undoing::RemoveFile(path) => drop(fs::remove_file(path)),
                Undoing::Rename { from, to } => drop(fs::rename(from, to)),
            }
        }
        self.clear_stage();
        for path in made {
            let _ = fs::remove_dir(path);
        }
    }
}

impl Drop for LockedFolder<'_> {
    fn drop(&mut self) {
        self.undo();
    }
}

/// All in a folder whose name is `prefix` and a number.
fn numbered(folder: &Path, prefix: &str) -> Vec<PathBuf> {
    let is_numbered = |name: &str| name.strip_prefix(prefix).is_some_and(|number| number.parse::<u64>().is_ok());
    let entries = fs::read_dir(folder).into_iter().flatten().flatten();
    entries.filter(|entry| entry.file_name().to_str().is_some_and(is_numbered)).map(|entry| entry.path()).collect()
}

/// Removes a staging folder. Any other file in it stays: version 0.1.0 moved edited pages there too, as `old-N`.
fn clear(stage: &Path) -> io::Result<()> {
    for file in [NEW, REPLACED].into_iter().flat_map(|kind| numbered(stage, kind)) {
        fs::remove_file(file)?;
    }
    fs::remove_dir(stage)
}
