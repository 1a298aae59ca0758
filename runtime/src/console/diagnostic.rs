//! Draws mistakes and problems as rustc would.

use std::collections::HashSet;
use std::ops::Range;

use annotate_snippets::{AnnotationKind, Group, Level, Origin, Renderer, Snippet};
use httptask_data::{Finding, Place, Problem};
use httptask_plugin::Masker;
use serde_json::Value;

use super::{Console, printable, shortened};
use crate::error::Error;
use crate::source::Source;

const MAX_FINDINGS: usize = 100;
const MAX_QUOTED_CHARS: usize = 1000;

/// One message, before it is masked and drawn.
struct Message<'a> {
    is_error: bool,
    title: String,
    place: Option<(&'a Source, Option<Range<usize>>)>,
    label: Option<String>,
    /// Each with its heading.
    footers: Vec<(&'static str, String)>,
}

impl Console {
    /// Prints an error on stderr.
    pub fn report(&self, error: &Error) {
        let drawn = self.draw(error);
        if !drawn.is_empty() {
            self.err(&drawn);
        }
        self.annotate(error);
    }

    /// An error as it is shown: masked, and in colour.
    pub fn draw(&self, error: &Error) -> String {
        let messages = self.messages(error);
        // A file's own secrets are masked in what quotes it, and need not be elsewhere.
        let own = match error {
            Error::Mistakes(source, _) | Error::Problem { source: Some(source), .. }
                if !self.reveal =>
            {
                secrets_written_in(source)
            }
            _ => Masker::default(),
        };
        let mut drawn: Vec<_> = messages
            .iter()
            .take(MAX_FINDINGS)
            .map(|message| self.draw_message(message, &own))
            .collect();
        drawn.extend(
            (messages.len() > MAX_FINDINGS)
                .then(|| format!("... and {} more\n", messages.len() - MAX_FINDINGS)),
        );
        drawn.join("\n")
    }

    /// Under GitHub Actions, prints the commands that show an error at its lines.
    pub fn annotate(&self, error: &Error) {
        let escape = |text: &str| text.replace('%', "%25").replace('\n', "%0A");
        let messages = if self.annotates { self.messages(error) } else { Vec::new() };
        for message in messages.iter().take(MAX_FINDINGS) {
            let Some((source, span)) = &message.place else { continue };
            let file = escape(&printable(source.name.trim_start_matches("./")))
                .replace(':', "%3A")
                .replace(',', "%2C");
            let (line, column) = source.position(span.as_ref().map_or(0, |span| span.start));
            let parts = [&message.title]
                .into_iter()
                .chain(&message.label)
                .chain(message.footers.iter().map(|(_, text)| text));
            let text = self.clean(
                &secrets_written_in(source).text(&parts.cloned().collect::<Vec<_>>().join("\n")),
            );
            self.out(&format!(
                "::{} file={file},line={line},col={column}::{}",
                if message.is_error { "error" } else { "warning" },
                escape(&text)
            ));
        }
    }

    fn messages<'a>(&self, error: &'a Error) -> Vec<Message<'a>> {
        match error {
            Error::Reported(_) => Vec::new(),
            Error::Mistakes(source, findings) => of_findings(Some(source), findings),
            Error::Problem { problem, source, .. } if !problem.findings.is_empty() => {
                let errors: Vec<_> =
                    problem.findings.iter().filter(|finding| finding.is_error()).cloned().collect();
                let mut messages = of_findings(source.as_deref(), &errors);
                if let Some(last) = messages.last_mut() {
                    last.footers.extend(problem.hints.iter().map(|hint| ("hint", hint.clone())));
                }
                messages
            }
            Error::Problem { problem, source, .. } => {
                vec![self.of_problem(problem, source.as_deref())]
            }
        }
    }

    fn of_problem<'a>(&self, problem: &Problem, source: Option<&'a Source>) -> Message<'a> {
        let task = problem.instance.as_deref().filter(|instance| instance.starts_with('/'));
        let mut footers = Vec::new();
        if let Some(content) = problem
            .response
            .as_ref()
            .map(|response| self.clean_value(&response["content"]))
            .filter(|content| !content.is_null())
        {
            let text =
                content.as_str().map_or_else(|| content.to_string(), |text| text.trim().to_owned());
            footers.push(("response", shortened(text, MAX_QUOTED_CHARS)));
        }
        footers.extend(problem.hints.iter().map(|hint| ("hint", hint.clone())));
        footers.extend(problem.reauthorize.iter().map(|command| ("run", command.clone())));
        let place = source.map(|source| {
            (source, task.and_then(|task| source.span(Finding::error(task, "").at_key())))
        });
        Message { is_error: true, title: problem.to_string(), place, label: None, footers }
    }

    fn draw_message(&self, message: &Message<'_>, own: &Masker) -> String {
        let clean = |text: &str| self.clean(&own.text(text));
        let level = if message.is_error { Level::ERROR } else { Level::WARNING };
        let mut group = Group::with_title(level.primary_title(clean(&message.title)));
        let mut label = message.label.as_deref().map(clean);
        match &message.place {
            None => {}
            Some((source, None)) => group = group.element(Origin::path(printable(&source.name))),
            Some((source, Some(span))) => {
                let (line, column) = source.position(span.start);
                group = match self.quote(source, span, own) {
                    Some((text, span)) => {
                        let annotation = AnnotationKind::Primary.span(span).label(label.take());
                        group.element(
                            Snippet::source(text)
                                .path(printable(&source.name))
                                .line_start(line)
                                .annotation(annotation),
                        )
                    }
                    None => group.element(
                        Origin::path(printable(&source.name)).line(line).char_column(column),
                    ),
                };
            }
        }
        let footers = label
            .map(|label| ("help", label))
            .into_iter()
            .chain(message.footers.iter().map(|(heading, text)| (*heading, clean(text))));
        let group = group
            .elements(footers.map(|(heading, text)| Level::NOTE.with_name(heading).message(text)));
        Renderer::styled().render(&[group]) + "\n"
    }

    /// The line of `span` with its secrets masked, and the span in that.
    fn quote(
        &self,
        source: &Source,
        span: &Range<usize>,
        own: &Masker,
    ) -> Option<(String, Range<usize>)> {
        let line = source.line_around(span.start);
        if line.len() > 4 * MAX_QUOTED_CHARS
            || (!self.reveal && (source.is_secret || may_hold_unknown_secrets(source, &line)))
        {
            return None;
        }
        let text = &source.text[line.clone()];
        let secrets = if self.reveal {
            Vec::new()
        } else {
            [self.masker.ranges(text), own.ranges(text)].concat()
        };
        let is_secret = |at: usize| secrets.iter().any(|secret| secret.contains(&at));
        let (mut masked, mut shifted) = (String::new(), 0..0);
        for (at, character) in text.char_indices() {
            match is_secret(at) {
                true if at > 0 && is_secret(at - 1) => {}
                true => masked.push_str("***"),
                false => masked.push(character),
            }
            if line.start + at < span.start {
                shifted.start = masked.len();
            }
            if line.start + at < span.end.max(span.start) {
                shifted.end = masked.len();
            }
        }
        Some((masked, shifted))
    }
}

fn of_findings<'a>(source: Option<&'a Source>, findings: &[Finding]) -> Vec<Message<'a>> {
    // A shared component is read at each use, and its mistakes are found each time.
    let mut seen = HashSet::new();
    let distinct = findings.iter().filter(|finding| seen.insert(*finding));
    let mut messages: Vec<_> = distinct
        .map(|finding| Message {
            is_error: finding.is_error(),
            title: finding.message.clone(),
            place: source.map(|source| {
                (source, source.span(finding).filter(|_| finding.place != Place::File))
            }),
            label: finding.mend.clone(),
            footers: finding.note.iter().map(|note| ("note", note.clone())).collect(),
        })
        .collect();
    messages.sort_by_key(|message| {
        message.place.as_ref().and_then(|(_, span)| Some(span.as_ref()?.start))
    });
    messages
}

fn secrets_written_in(source: &Source) -> Masker {
    let masker = Masker::default();
    masker.learn_from(&source.value);
    masker.learn_from_text(&source.text);
    learn_test_secrets(&source.value, &masker);
    masker
}

/// In a test file, everything in a `secrets` map is secret, whatever its name.
fn learn_test_secrets(value: &Value, masker: &Masker) {
    match value {
        Value::Array(items) => {
            for item in items {
                learn_test_secrets(item, masker);
            }
        }
        Value::Object(map) => {
            for (key, member) in map {
                match member {
                    Value::Object(_) if key == "secrets" => masker.learn_all(member),
                    _ => learn_test_secrets(member, masker),
                }
            }
        }
        _ => {}
    }
}

/// In a file that did not parse, whether the line is or lies under a key that suggests a secret.
/// Its values are not known there, so they cannot be masked one by one.
fn may_hold_unknown_secrets(source: &Source, line: &Range<usize>) -> bool {
    let depth = |line: &str| line.len() - line.trim_start().len();
    let text = &source.text[line.clone()];
    let parent = source.text[..line.start]
        .lines()
        .rev()
        .find(|above| !above.trim().is_empty() && depth(above) < depth(text));
    let opens_secrets = |line: &str| {
        ["secrets", "secret", "password", "token"]
            .iter()
            .any(|key| line.trim_end_matches([' ', '|', '>', '-']).ends_with(&format!("{key}:")))
    };
    source.value.is_null() && (text.contains("secrets: {") || parent.is_some_and(opens_secrets))
}
