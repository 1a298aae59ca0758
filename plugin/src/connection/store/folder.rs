//! `NAME.json` is the record. `NAME.lock` is locked, and stays: removing it would let two
//! processes lock two files of one name.

use std::fmt;
use std::fs::{self, DirBuilder, File, TryLockError};
use std::io::{self, ErrorKind, Write};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use async_trait::async_trait;
use httptask_data::draft::sync_folder;

use super::{Backend, Held, Outcome};

pub(super) struct Folder(pub(super) PathBuf);

/// Shared with the thread that writes, so that the lock outlasts a write whose caller has gone.
struct Entry(Arc<Files>);

struct Files {
    folder: PathBuf,
    record: PathBuf,
    draft: PathBuf,
    lock: File,
}

#[async_trait]
impl Backend for Folder {
    async fn names(&self) -> Outcome<Vec<String>> {
        let entries = unless_absent(fs::read_dir(&self.0))?.into_iter().flatten().flatten();
        Ok(entries
            .filter_map(|entry| Some(entry.file_name().to_str()?.strip_suffix(".json")?.to_owned()))
            .collect())
    }

    async fn read(&self, name: &str) -> Outcome<Option<String>> {
        read(&self.0.join(format!("{name}.json")))
    }

    async fn lock(&self, name: &str, before_waiting: &(dyn Fn() + Sync)) -> Outcome<Box<dyn Held>> {
        let folder = self.0.clone();
        let [record, draft, lock] =
            ["json", "draft", "lock"].map(|extension| folder.join(format!("{name}.{extension}")));
        let files = blocking(move || {
            create_private_folder(&folder)?;
            Ok(Files { folder, record, draft, lock: create_private_file(&lock)? })
        });
        let files = files.await?;
        let files = match files.lock.try_lock() {
            Ok(()) => files,
            Err(TryLockError::Error(cause)) => return Err(cause.to_string()),
            Err(TryLockError::WouldBlock) => {
                before_waiting();
                blocking(move || files.lock.lock().map(|()| files)).await?
            }
        };
        Ok(Box::new(Entry(Arc::new(files))))
    }
}

#[async_trait]
impl Held for Entry {
    async fn read(&mut self) -> Outcome<Option<String>> {
        read(&self.0.record)
    }

    async fn write(&mut self, text: &str) -> Outcome<()> {
        let (files, text) = (self.0.clone(), text.to_owned());
        blocking(move || {
            files.write_draft(text.as_bytes())?;
            fs::rename(&files.draft, &files.record)?;
            sync_folder(&files.folder)
        })
        .await
    }

    async fn probe(&mut self) -> Outcome<()> {
        let files = self.0.clone();
        blocking(move || {
            files.write_draft(&[b' '; 4096]).and_then(|()| fs::remove_file(&files.draft))
        })
        .await
    }

    async fn remove(&mut self) -> Outcome<()> {
        let files = self.0.clone();
        unless_absent(fs::remove_file(&files.draft))?;
        blocking(move || fs::remove_file(&files.record).and_then(|()| sync_folder(&files.folder)))
            .await
    }
}

impl Files {
    fn write_draft(&self, bytes: &[u8]) -> io::Result<()> {
        let mut draft = create_private_file(&self.draft)?;
        draft.write_all(bytes)?;
        draft.sync_all()
    }
}

fn read(path: &Path) -> Outcome<Option<String>> {
    // What is not text reads as empty, and so as damaged.
    Ok(unless_absent(fs::read(path))?
        .map(|bytes| httptask_data::text::decode(&bytes).unwrap_or_default()))
}

async fn blocking<T: Send + 'static>(
    work: impl FnOnce() -> io::Result<T> + Send + 'static,
) -> Outcome<T> {
    tokio::task::spawn_blocking(work)
        .await
        .map_err(io::Error::other)
        .flatten()
        .map_err(|error| error.to_string())
}

fn unless_absent<T>(result: io::Result<T>) -> Outcome<Option<T>> {
    match result {
        Ok(found) => Ok(Some(found)),
        Err(error) if error.kind() == ErrorKind::NotFound => Ok(None),
        Err(error) => Err(error.to_string()),
    }
}

fn create_private_folder(path: &Path) -> io::Result<()> {
    if path.is_dir() {
        return Ok(());
    }
    let mut builder = DirBuilder::new();
    #[cfg(unix)]
    std::os::unix::fs::DirBuilderExt::mode(&mut builder, 0o700);
    builder.recursive(true).create(path)?;
    sync_folder(&path.join(".."))
}

fn create_private_file(path: &Path) -> io::Result<File> {
    let mut options = File::options();
    #[cfg(unix)]
    std::os::unix::fs::OpenOptionsExt::mode(&mut options, 0o600);
    options.write(true).create(true).truncate(true).open(path)
}

impl fmt::Display for Folder {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.display().fmt(f)
    }
}
