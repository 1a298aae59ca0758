//! `search`, `show` and `add`.

use std::path::PathBuf;

use httptask_data::shell;
use httptask_runtime::console::{Console, FAINT, NAME, STRONG, indent, printable};
use httptask_runtime::error::{Error, FAILED};
use serde_json::Value;

use crate::catalogue::{
    self, Catalogue, CatalogueOptions, Draft, Entry, Field, Grant, Index, Reference,
};

#[derive(clap::Args)]
pub(crate) struct Search {
    /// What the operation does, such as `create ticket`
    #[arg(required = true)]
    words: Vec<String>,
    /// The most results to print
    #[arg(long, value_name = "N", default_value_t = 10)]
    limit: usize,
    /// Print [{operationId, method, path, summary}] as JSON, best first
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    catalogue: CatalogueOptions,
}

#[derive(clap::Args)]
pub(crate) struct Show {
    /// Its id, as `search` prints it
    operation: String,
    #[command(flatten)]
    catalogue: CatalogueOptions,
}

#[derive(clap::Args)]
pub(crate) struct Add {
    /// Its id, as `search` prints it
    operation: String,
    /// The workflow to append to. It is created if it does not exist
    #[arg(long, value_name = "FILE")]
    to: PathBuf,
    /// The task's name [default: the operation's]
    #[arg(long)]
    name: Option<String>,
    /// The grant of the token operation [default: authorization_code]
    #[arg(long, value_enum, ignore_case = true)]
    grant: Option<Grant>,
    #[command(flatten)]
    catalogue: CatalogueOptions,
}

pub(super) fn entries<'a>(catalogue: &'a Catalogue, console: &Console) -> Vec<Entry<'a>> {
    catalogue.entries(|document, skipped| console.warn(&format!("{document}: {skipped}")))
}

impl Search {
    pub(crate) async fn run(self, console: &Console) -> Result<(), Error> {
        let catalogue = self.catalogue.load(console).await?;
        let entries = entries(catalogue, console);
        let found: Vec<_> = Index::of(&entries)
            .search(&self.words.join(" "))
            .into_iter()
            .take(self.limit)
            .map(|index| entries[index].heading())
            .collect();
        if self.json {
            console.out_json(&Value::from(found));
            return Ok(());
        }
        if found.is_empty() {
            console.note("nothing matches; --spec adds the operations of an OpenAPI document");
            return Err(Error::Reported(FAILED));
        }
        let rows: Vec<_> = found
            .iter()
            .map(|heading| {
                ["operationId", "method", "path", "summary"]
                    .map(|key| one_line(heading[key].as_str().unwrap_or_default()))
            })
            .collect();
        let [id_width, method_width, path_width] = [0, 1, 2].map(|column| {
            rows.iter().map(|row| row[column].chars().count()).max().unwrap_or(0).min(60)
        });
        for [id, method, path, summary] in rows {
            console.out(&format!("{STRONG}{id:id_width$}{STRONG:#}  {NAME}{method:method_width$}{NAME:#} {path:path_width$}  {summary}"));
        }
        Ok(())
    }
}

impl Show {
    pub(crate) async fn run(self, console: &Console) -> Result<(), Error> {
        let catalogue = self.catalogue.load(console).await?;
        let Reference { id, method, url, summary, description, scope, sections } =
            Reference::of(catalogue::find(&entries(catalogue, console), &self.operation)?);
        let mut parts = vec![format!(
            "{STRONG}{}{STRONG:#}  {}\n{NAME}{method}{NAME:#} {}",
            one_line(&id),
            one_line(&summary),
            one_line(&url)
        )];
        parts.extend(scope.map(|scope| format!("{STRONG}Scope{STRONG:#}: {}", one_line(&scope))));
        parts.extend((!description.is_empty()).then(|| printable(&description)));
        for (heading, fields) in sections {
            let fields = fields.iter().map(|Field { name, facts, description }| {
                let first_line = format!(
                    "  {NAME}{}{NAME:#}  {FAINT}{}{FAINT:#}",
                    one_line(name),
                    one_line(facts)
                );
                if description.is_empty() {
                    first_line
                } else {
                    format!("{first_line}\n{}", indent(&printable(description), 6))
                }
            });
            parts.push(format!(
                "{STRONG}{}{STRONG:#}\n{}",
                one_line(&heading),
                fields.collect::<Vec<_>>().join("\n")
            ));
        }
        console.out(&parts.join("\n\n"));
        Ok(())
    }
}

impl Add {
    pub(crate) async fn run(self, console: &Console) -> Result<(), Error> {
        let catalogue = self.catalogue.load(console).await?;
        let draft = Draft::of(
            catalogue::find(&entries(catalogue, console), &self.operation)?,
            self.grant.unwrap_or_default(),
        );
        if self.grant.is_some() && !draft.has_grants {
            return Err(Error::usage(
                "--grant is for the token operation only",
                "Leave it out, or add CreateTokenForGrantType.",
            ));
        }
        let appended =
            catalogue::append(&self.to, self.name.as_deref().unwrap_or(&draft.name), &draft.text)?;

        let (name, file) = (one_line(&appended.name), one_line(&self.to.display().to_string()));
        console.out(&format!("Added {STRONG}{name}{STRONG:#} to {file}."));
        for (label, names) in
            [("It reads the input", &draft.inputs), ("It declared the secret", &appended.declared)]
        {
            if !names.is_empty() {
                console.out(&format!(
                    "{label}{} {}.",
                    if names.len() > 1 { "s" } else { "" },
                    names.join(", ")
                ));
            }
        }
        let inputs: String = draft
            .example_input
            .iter()
            .map(|(name, value)| format!(" -i {name}={}", shell::quote(&one_line(value))))
            .collect();
        let how = if draft.is_zendesk { "--mock" } else { "--dry-run" };
        console.out(&format!(
            "Try it: httptask test-request {} --task {} {how}{inputs}",
            shell::quote(&file),
            shell::quote(&name)
        ));
        Ok(())
    }
}

fn one_line(text: &str) -> String {
    printable(&text.split_whitespace().collect::<Vec<_>>().join(" "))
}
