//! What came of a test request or a run, as the page gets it: masked, and with bodies as text,
//! because a browser would round an id past 53 bits.

use httptask_runtime::console::{Console, shortened, without_colours};
use httptask_runtime::error::Error;
use httptask_runtime::workflow::WorkflowFile;
use serde_json::{Value, json};

use crate::run::test_request::{Outcome, body_text};
use crate::run::trace::{Step, Trace, Trip};

/// Of one task.
const MAX_TRIPS: usize = 20;
const MAX_OUTPUT_CHARACTERS: usize = 20_000;

pub(super) fn draw(error: &Error, console: &Console) -> String {
    without_colours(&console.draw(error))
}

pub(super) fn of_request(outcome: &Outcome, file: &WorkflowFile, console: &Console) -> Value {
    let shown = console.clean_value(&outcome.to_json());
    let (request, response) = (&shown["request"], &shown["response"]);
    let request = outcome.request().map(|_| {
        json!({
            "method": request["method"],
            "uri": request["uri"],
            "headers": request["headers"],
            "body": body_text(&request["body"], outcome.sends_json()),
        })
    });
    let response = outcome.exchange.as_ref().map(|exchange| {
        json!({
            "status": exchange.response.status_line(),
            "succeeded": outcome.error.is_none(),
            "milliseconds": outcome.elapsed.as_secs_f64() * 1000.0,
            "headers": response["headers"],
            "body": body_text(&response["content"], false),
        })
    });
    let warnings = Error::Mistakes(file.source.clone(), outcome.warnings.clone());
    let error = outcome.error.as_ref().filter(|_| response.is_none());
    json!({
        "hints": if response.is_some() { shown["hints"].clone() } else { json!([]) },
        "notes": notes(outcome.note.as_deref(), &warnings, console),
        "error": error.map(|error| draw(error, console)),
        "request": request,
        "response": response,
    })
}

pub(super) fn of_run(trace: &Trace, file: &WorkflowFile, console: &Console) -> Value {
    let mut steps: Vec<_> = trace.steps.iter().map(|step| of_step(step, console)).collect();
    let mut error = trace.result.as_ref().err().map(|error| draw(error, console));
    let blamed = trace
        .result
        .as_ref()
        .err()
        .and_then(Error::problem)
        .and_then(|problem| problem.instance.clone());
    let has_failed =
        |step: &Step| step.call.as_ref().is_none_or(|call| !matches!(call.result, Some(Ok(_))));
    if let Some(place) = trace
        .steps
        .iter()
        .rposition(|step| Some(&step.reference) == blamed.as_ref() && has_failed(step))
    {
        steps[place]["error"] = error.take().into();
    }

    let warnings =
        Error::Mistakes(file.source.clone(), [&file.warnings[..], &trace.warnings].concat());
    json!({
        "run": {
            "steps": steps,
            "stepsLeftOut": trace.steps_left_out,
            "output": trace.result.as_ref().ok().map(|output| output_text(output, console)),
        },
        "error": error,
        "notes": notes(trace.note.as_deref(), &warnings, console),
    })
}

fn of_step(step: &Step, console: &Console) -> Value {
    let mut shown = json!({ "name": step.name, "depth": step.depth, "skipped": step.was_skipped });
    let Some(call) = &step.call else { return shown };
    let trip = |Trip { method, uri, status }: &Trip| {
        json!({
            "method": method,
            "uri": console.clean(uri),
            "status": status.as_ref().map_or("no answer", |(_, line)| line),
            "succeeded": status.as_ref().is_some_and(|(code, _)| *code < 400),
        })
    };
    shown["trips"] = call.trips.iter().take(MAX_TRIPS).map(trip).collect();
    shown["tripsLeftOut"] = call.trips.len().saturating_sub(MAX_TRIPS).into();
    shown["hints"] = call.hints.iter().map(|hint| console.clean(hint)).collect();
    shown["milliseconds"] = (call.elapsed.as_secs_f64() * 1000.0).into();
    match &call.result {
        Some(Ok(output)) => shown["output"] = output_text(output, console).into(),
        Some(Err(problem)) => shown["error"] = console.clean(&problem.to_string()).into(),
        None => shown["error"] = "It was stopped before it ended.".into(),
    }
    shown
}

fn output_text(output: &Value, console: &Console) -> String {
    shortened(format!("{:#}", console.clean_value(output)), MAX_OUTPUT_CHARACTERS)
}

fn notes(supplied: Option<&str>, warnings: &Error, console: &Console) -> Vec<String> {
    let notes = supplied.map(str::to_owned).into_iter().chain([draw(warnings, console)]);
    notes.filter(|note| !note.is_empty()).collect()
}
