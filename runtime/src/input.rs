//! The workflow's input, from the command line.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use httptask_data::yaml;
use serde_json::{Map, Value};

use crate::console::Console;
use crate::error::Error;
use crate::source::Source;

#[derive(clap::Args)]
pub(crate) struct InputOptions {
    /// Set a member of the input: KEY=TEXT, KEY:=JSON for any other type, or KEY:=@FILE
    #[arg(short = 'i', value_name = "KEY=TEXT")]
    members: Vec<String>,
    /// Read the input from a YAML, JSON, NDJSON, CSV or TSV file, or from stdin with `-`
    #[arg(long, value_name = "FILE")]
    input: Option<PathBuf>,
}

impl InputOptions {
    pub(crate) fn read(&self, console: &Console) -> Result<Value, Error> {
        let mut input = match &self.input {
            Some(path) => load(path, console)?,
            None => Value::Null,
        };
        if input.is_string() {
            console.warn("the input is one piece of text; members are written `name: value`");
        }
        if input.is_null() {
            input = Map::new().into();
        }
        for member in &self.members {
            let (key, value) = parse_member(member, console)?;
            let members = input.as_object_mut().ok_or_else(|| {
                Error::usage(
                    "-i cannot add to an input that is not a map",
                    "Put the value in the --input file, or make that file a member too: \
                     -i rows:=@FILE.",
                )
            })?;
            members.insert(key.to_owned(), value);
        }
        console.masker.learn_from(&input);
        Ok(input)
    }
}

fn load(path: &Path, console: &Console) -> Result<Value, Error> {
    let (source, warning) = Source::load_data(path)?;
    if let Some(warning) = warning {
        console.report(&Error::Mistakes(source.clone(), vec![warning]));
    }
    Ok(Arc::try_unwrap(source).map_or_else(|shared| shared.value.clone(), |source| source.value))
}

/// The messages do not quote the value, which may be a code or a token.
fn parse_member<'a>(member: &'a str, console: &Console) -> Result<(&'a str, Value), Error> {
    let (key, text) = member
        .split_once('=')
        .filter(|(key, _)| !key.trim_end_matches(':').is_empty())
        .ok_or_else(|| {
            Error::usage(
                "-i takes KEY=TEXT or KEY:=JSON",
                "Write it like -i subdomain=acme or -i limit:=10.",
            )
        })?;
    let file = text.strip_prefix('@').map(Path::new);
    let Some(key) = key.strip_suffix(':') else {
        if let Some(file) = file.filter(|file| file.is_file()) {
            console.warn(&format!(
                "-i {key}= gives the text \"{text}\"; to read the file, write -i {key}:=@{}",
                file.display()
            ));
        }
        return Ok((key, text.into()));
    };
    if let Some(file) = file {
        let value = load(file, console)?;
        if value.is_string() {
            console.warn(&format!(
                "{} was read as YAML, and is one piece of text; a table's name ends in .csv \
                 or .tsv",
                file.display()
            ));
        }
        return Ok((key, value));
    }

    let not_json = |cause: String| {
        Error::usage(
            format!("the value of -i {key}:= is not JSON: {cause}"),
            if Path::new(text).is_file() {
                format!("To read that file, write -i {key}:=@{text}.")
            } else {
                format!("For text, write -i {key}=TEXT.")
            },
        )
    };
    serde_json::from_str::<serde::de::IgnoredAny>(text)
        .map_err(|error| not_json(error.to_string()))?;
    // The reader of files adds its limits, and keeps the digits of a very large number.
    Ok((
        key,
        yaml::parse(&format!("[{text}]")).map_err(|finding| not_json(finding.message))?[0].take(),
    ))
}
