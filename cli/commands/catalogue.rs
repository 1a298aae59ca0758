//! `search`, `show` and `add`.

use std::path::PathBuf;

use httptask_data::shell;
use httptask_runtime::console::{Console, FAINT, NAME, STRONG, indent, printable};
use httptask_runtime::error::{Error, FAILED};
use serde_json::Value;

use crate::catalogue::{
    self, CatalogueOptions, Choices, Draft, Field, Grant, Index, Input, Reference,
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
    /// Print the task for one of its named examples
    #[arg(long, value_name = "NAME")]
    example: Option<String>,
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
    /// One of its named examples, which `show` lists
    #[arg(long, value_name = "NAME")]
    example: Option<String>,
    /// The grant of the token operation [default: authorization_code]
    #[arg(long, value_enum, ignore_case = true)]
    grant: Option<Grant>,
    #[command(flatten)]
    catalogue: CatalogueOptions,
}

impl Search {
    pub(crate) async fn run(self, console: &Console) -> Result<(), Error> {
        let entries = self.catalogue.load(console).await?.entries(console);
        let hits = Index::of(&entries).search(&self.words.join(" "));
        let found: Vec<_> = hits.iter().take(self.limit).map(|hit| hit.heading(&entries)).collect();
        if self.json {
            console.out_json(&Value::from(found));
            return Ok(());
        }
        if found.is_empty() {
            console.note("nothing matches; --spec adds the operations of an OpenAPI document");
            return Err(Error::Reported(FAILED));
        }

        let keys = ["operationId", "method", "path", "summary", "example"];
        let rows: Vec<_> = found
            .iter()
            .map(|heading| keys.map(|key| one_line(heading[key].as_str().unwrap_or_default())))
            .collect();
        let [id_width, method_width, path_width] = [0, 1, 2].map(|column| {
            rows.iter().map(|row| row[column].chars().count()).max().unwrap_or(0).min(60)
        });
        for [id, method, path, summary, example] in rows {
            let example = if example.is_empty() {
                example
            } else {
                format!(" {FAINT}(--example {example}){FAINT:#}")
            };
            let request = format!("{NAME}{method:method_width$}{NAME:#} {path:path_width$}");
            console
                .out(&format!("{STRONG}{id:id_width$}{STRONG:#}  {request}  {summary}{example}"));
        }
        Ok(())
    }
}

impl Show {
    pub(crate) async fn run(self, console: &Console) -> Result<(), Error> {
        let entries = self.catalogue.load(console).await?.entries(console);
        let entry = catalogue::find(&entries, &self.operation)?;
        let Reference { id, method, url, summary, description, scope, sections } =
            Reference::of(entry);
        let [id, summary, url] = [id, summary, url].map(|text| one_line(&text));
        let mut parts =
            vec![format!("{STRONG}{id}{STRONG:#}  {summary}\n{NAME}{method}{NAME:#} {url}")];
        parts.extend(scope.map(|scope| format!("{STRONG}Scope{STRONG:#}: {}", one_line(&scope))));

        if let Some(example) = self.example.as_deref() {
            let draft = Draft::of(entry, Choices { example: Some(example), ..Choices::default() })?;
            parts.push(printable(draft.text.trim_end()));
        } else {
            parts.extend((!description.is_empty()).then(|| description.styled()));
            parts.extend(sections.iter().map(|(heading, fields)| section(heading, fields)));
        }
        console.out(&parts.join("\n\n"));
        Ok(())
    }
}

fn section(heading: &str, fields: &[Field]) -> String {
    let mut lines = vec![format!("{STRONG}{}{STRONG:#}", one_line(heading))];
    for Field { name, facts, description } in fields {
        lines.push(format!(
            "  {NAME}{}{NAME:#}  {FAINT}{}{FAINT:#}",
            one_line(name),
            one_line(facts)
        ));
        lines.extend((!description.is_empty()).then(|| indent(&description.styled(), 6)));
    }
    lines.join("\n")
}

impl Add {
    pub(crate) async fn run(self, console: &Console) -> Result<(), Error> {
        let entries = self.catalogue.load(console).await?.entries(console);
        let entry = catalogue::find(&entries, &self.operation)?;
        let choices =
            Choices { grant: self.grant.unwrap_or_default(), example: self.example.as_deref() };
        let draft = Draft::of(entry, choices)?;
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
        let inputs: Vec<_> = draft.inputs.iter().map(|input| input.name.clone()).collect();
        for (label, names) in
            [("It reads the input", &inputs), ("It declared the secret", &appended.declared)]
        {
            if !names.is_empty() {
                let ending = if names.len() > 1 { "s" } else { "" };
                console.out(&format!("{label}{ending} {}.", names.join(", ")));
            }
        }
        for note in draft.notes.iter().chain(&appended.notes) {
            console.note(note);
        }

        let mut words = vec![file, "--task".to_owned(), name, "--mock".to_owned()];
        words.extend(
            entry
                .document
                .into_iter()
                .flat_map(|document| ["--spec".to_owned(), printable(document)]),
        );
        let words: Vec<_> = words.iter().map(|word| shell::quote(word)).collect();
        let inputs: String = draft.inputs.iter().filter_map(as_an_option).collect();
        console.out(&format!("Try it: httptask test-request {}{inputs}", words.join(" ")));
        Ok(())
    }
}

fn as_an_option(Input { name, sample }: &Input) -> Option<String> {
    Some(match sample.as_ref()? {
        Value::String(text) => format!(" -i {name}={}", shell::quote(&one_line(text))),
        data => format!(" -i {name}:={}", shell::quote(&printable(&data.to_string()))),
    })
}

fn one_line(text: &str) -> String {
    printable(&text.split_whitespace().collect::<Vec<_>>().join(" "))
}
