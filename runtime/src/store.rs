//! The user's store of connections, as `HTTPTASK_STORE` and `HTTPTASK_KEY` name it.

use std::path::Path;

use etcetera::BaseStrategy;
use httptask_plugin::{Key, Store};

use crate::console::Console;
use crate::error::Error;

/// The key in `HTTPTASK_KEY`, if that is set.
pub fn key() -> Result<Option<Key>, Error> {
    let text = std::env::var_os("HTTPTASK_KEY").filter(|text| !text.is_empty());
    Ok(text.map(|text| Key::from_base64(&text.to_string_lossy())).transpose()?)
}

/// `None` if there is no home directory to keep it in.
pub(crate) fn open(console: &Console) -> Result<Option<Store>, Error> {
    let key = key()?;
    let Some(place) = std::env::var_os("HTTPTASK_STORE").filter(|place| !place.is_empty()) else {
        let directories = etcetera::choose_base_strategy().ok();
        return Ok(directories.map(|directories| {
            Store::folder(directories.data_dir().join("httptask").join("connections"), key)
        }));
    };

    // No message quotes it, since it may hold a password.
    let (text, folder) = (place.to_string_lossy(), Path::new(&place));
    let text = text.trim();
    let (word, rest) = text.split_at(
        text.find(|c: char| !c.is_ascii_alphanumeric() && !"_+-".contains(c)).unwrap_or(text.len()),
    );
    // One letter before a colon is a drive.
    let is_a_url = text.contains("://") || (word.len() > 1 && rest.starts_with(':'));
    let has_keywords = !word.is_empty() && rest.trim_start().starts_with('=');
    if !is_a_url && !has_keywords {
        return Ok(Some(Store::folder(folder, key)));
    }
    if holds_connections(folder) {
        return Err(Error::usage(
            "HTTPTASK_STORE looks like a database's address, and a folder of that name \
             holds connections",
            "To keep them, move the folder (mv \"$HTTPTASK_STORE\" connections) and set HTTPTASK_STORE to its new path. \
             To put one into the database, insert its file's text into httptask_connections under its name.",
        ));
    }
    let is_postgres =
        has_keywords || (["postgres", "postgresql"].contains(&word) && rest.starts_with("://"));
    if !is_postgres {
        return Err(Error::usage(
            "HTTPTASK_STORE is a URL of an unknown kind",
            "Set it to a folder, or to a postgres:// URL. Write ./ before a folder with \
             such a name.",
        ));
    }

    let key = key.ok_or_else(|| {
        Error::usage(
            "a store in PostgreSQL needs HTTPTASK_KEY",
            "`openssl rand -base64 32` makes one. Give every machine the same.",
        )
    })?;
    let store = Store::postgres(text, key)?;
    for warning in store.warnings() {
        console.warn(warning);
    }
    Ok(Some(store))
}

fn holds_connections(folder: &Path) -> bool {
    let mut files = folder.read_dir().into_iter().flatten().flatten();
    files.any(|file| file.path().extension().is_some_and(|ending| ending == "json"))
}
