//! Files that appear whole or not at all, and are durable once they have.

use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};

use tempfile::NamedTempFile;

/// A hidden file that becomes its target when it is committed, and is removed if it is dropped.
#[derive(Debug)]
pub struct Draft {
    file: NamedTempFile,
    /// The nearest folder on the way to the target that existed.
    folder: PathBuf,
    target: PathBuf,
}

impl Draft {
    /// Starts a file with the usual permissions, or with those of the one that it will replace.
    pub fn new(target: &Path) -> io::Result<Self> {
        let draft = Self::with_mode(target, 0o666)?;
        if let Ok(replaced) = target.metadata() {
            draft.file().set_permissions(replaced.permissions())?;
        }
        Ok(draft)
    }

    /// Starts a file that only its owner may read.
    pub fn private(target: &Path) -> io::Result<Self> {
        Self::with_mode(target, 0o600)
    }

    #[cfg_attr(not(unix), expect(unused_variables))]
    fn with_mode(target: &Path, mode: u32) -> io::Result<Self> {
        let target = std::path::absolute(target)?;
        let folder = target.ancestors().skip(1).find(|folder| folder.exists());
        let folder = folder.ok_or(io::ErrorKind::NotFound)?.to_owned();

        let mut builder = tempfile::Builder::new();
        #[cfg(unix)]
        builder.permissions(std::os::unix::fs::PermissionsExt::from_mode(mode));
        let file = builder.prefix(".httptask-").suffix(".part").tempfile_in(&folder)?;

        Ok(Self { file, folder, target })
    }

    /// What to write to.
    pub fn file(&self) -> &File {
        self.file.as_file()
    }

    /// A nameless file on the same disk, for what has to be written twice.
    pub fn scratch(&self) -> io::Result<File> {
        tempfile::tempfile_in(&self.folder)
    }

    /// Makes any missing folders, and puts the file in the place of its target.
    pub fn commit(self) -> io::Result<()> {
        self.file().sync_all()?;
        if let Some(parent) = self.target.parent() {
            fs::create_dir_all(parent)?;
        }
        self.file.persist(&self.target)?;

        let mut changed =
            self.target.ancestors().skip(1).take_while(|folder| folder.starts_with(&self.folder));
        changed.try_for_each(sync_folder)
    }
}

/// Makes a rename durable. Windows cannot open a folder, and does not need to.
pub fn sync_folder(path: &Path) -> io::Result<()> {
    if cfg!(unix) { File::open(path)?.sync_all() } else { Ok(()) }
}
