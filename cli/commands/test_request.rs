use httptask_runtime::console::{BAD, Console, FAINT, GOOD, NAME, STRONG, printable};
use httptask_runtime::error::Error;
use httptask_runtime::interrupt;
use httptask_runtime::job::Job;
use serde_json::Value;

use super::run::Setting;
use crate::run::Progress;
use crate::run::test_request::{Outcome, Plan, body_text};

#[derive(clap::Args)]
pub(crate) struct TestRequest {
    #[command(flatten)]
    setting: Setting,
    /// The task to send, which gets the input as its own [default: the first call]
    #[arg(long, value_name = "NAME")]
    task: Option<String>,
    /// With --mock: answer another API's operation from the examples in this OpenAPI document
    #[arg(long = "spec", value_name = "FILE|DIR|URL", requires = "mock")]
    specs: Vec<String>,
    /// Show the request, and send nothing
    #[arg(long)]
    dry_run: bool,
    /// Print the request as a curl command, and send nothing
    #[arg(long, conflicts_with = "json")]
    curl: bool,
    /// Print {request, response, hints} as JSON
    #[arg(long)]
    json: bool,
}

impl TestRequest {
    pub(crate) async fn run(self, console: &Console) -> Result<(), Error> {
        let tried = async {
            let (Job { file, input, secrets }, destination) =
                self.setting.open(&self.specs, console).await?;
            let plan = Plan {
                file: &file,
                task: self.task.as_deref(),
                input: &input,
                secrets,
                sends: !self.dry_run && !self.curl,
                progress: Some(Progress::new(console, false)),
            };
            let outcome = interrupt::guarded(
                destination.client(),
                console,
                destination.try_out(plan, console),
            )
            .await?;
            if let Some(note) = &outcome.note {
                console.note(note);
            }
            console.report(&Error::Mistakes(file.source.clone(), outcome.warnings.clone()));
            Ok((outcome, Some(destination)))
        };
        let (outcome, destination) = tried
            .await
            .unwrap_or_else(|error| (Outcome { error: Some(error), ..Outcome::default() }, None));

        match (&outcome.prepared, destination) {
            _ if self.json => console.out_json(&outcome.to_json()),
            (Some(prepared), Some(destination)) if self.curl => {
                console.out_verbatim(&destination.client().curl(prepared, console.reveal))
            }
            (Some(_), _) => console.out(&draw(&outcome, console)),
            (None, _) => {}
        }
        match outcome.error {
            // The response and the hints are on the screen already.
            Some(Error::Problem { mut problem, source, has_sent })
                if outcome.exchange.is_some() =>
            {
                problem.response = None;
                problem.hints.clear();
                Err(Error::Problem { problem, source, has_sent })
            }
            error => error.map_or(Ok(()), Err),
        }
    }
}

fn draw(outcome: &Outcome, console: &Console) -> String {
    let shown = console.clean_value(&outcome.to_json());
    let text = |value: &Value| printable(value.as_str().unwrap_or_default());
    let request = &shown["request"];
    let mut parts = vec![message(
        format!("{STRONG}{} {}{STRONG:#}", text(&request["method"]), text(&request["uri"])),
        &request["headers"],
        &body_text(&request["body"], outcome.sends_json()),
    )];
    if let Some(exchange) = &outcome.exchange {
        let style = if outcome.error.is_none() { GOOD } else { BAD };
        let status = format!(
            "{style}{}{style:#} {FAINT}in {:.1} ms{FAINT:#}",
            exchange.response.status_line(),
            outcome.elapsed.as_secs_f64() * 1000.0
        );
        parts.push(message(
            status,
            &shown["response"]["headers"],
            &body_text(&shown["response"]["content"], false),
        ));
        let hints: Vec<_> = outcome.hints().iter().map(|text| console.hint(text)).collect();
        parts.extend((!hints.is_empty()).then(|| hints.join("\n")));
    }
    parts.join("\n\n")
}

fn message(first_line: String, headers: &Value, body: &str) -> String {
    let mut lines = vec![first_line];
    for (name, values) in headers.as_object().into_iter().flatten() {
        lines.extend(
            values
                .as_str()
                .unwrap_or_default()
                .split('\n')
                .map(|value| format!("{NAME}{}{NAME:#}: {}", printable(name), printable(value))),
        );
    }
    if !body.is_empty() {
        lines.extend([String::new(), highlight(&printable(body.trim_end()))]);
    }
    lines.join("\n")
}

/// Colours the keys of pretty-printed JSON.
fn highlight(json: &str) -> String {
    let lines = json.lines().map(|line| {
        match line.split_once("\": ").filter(|(key, _)| !key.ends_with('\\')) {
            Some((key, value)) => format!("{NAME}{key}\"{NAME:#}: {value}"),
            None => line.to_owned(),
        }
    });
    lines.collect::<Vec<_>>().join("\n")
}
