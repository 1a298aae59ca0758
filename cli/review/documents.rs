//! `call: openapi` with a local document: the plugin prepares it as a run would.

use std::path::Path;

use httptask_data::{Finding, Place, pointer};
use httptask_plugin::{Client, Problem, Task};
use serde_json::{Value, json};

use super::address::{COMPUTED, is_computed};
use super::call::{Call, Target};
use crate::uri::is_url;

/// It suits a subdomain, an id and a name alike.
const STAND_IN: &str = "1";

/// Gives each such call its target, and returns the mistakes.
pub(super) async fn load(calls: &mut [Call<'_>], folder: &Path) -> Vec<Finding> {
    let client = Client::new().only_mapped_hosts().for_run(folder);
    let mut findings = Vec::new();
    for call in calls.iter_mut().filter(|call| {
        call.function == "openapi" && is_local(&call.arguments["document"]["endpoint"])
    }) {
        let with = format!("{}/with", call.reference);
        let mut task = Task::new("openapi", json!({}));
        let mut unknown = Vec::new();
        for key in ["document", "operationId", "parameters"] {
            task.arguments[key] =
                with_stand_ins(&call.arguments[key], format!("/{key}"), &mut unknown);
        }
        task.subdomain = Some(STAND_IN.to_owned());

        match client.prepare(&task).await {
            Ok(prepared) => {
                call.target = target(prepared.request(), &call.arguments["parameters"], &with)
            }
            Err(problem) => {
                call.target = Target::Unknown("its request cannot be prepared before a run");
                let mut mistakes = mistakes(problem);
                mistakes.retain(|finding| !rests_on(finding, &unknown));
                findings.extend(mistakes.into_iter().map(|mut finding| {
                    finding.pointer.insert_str(0, &with);
                    finding
                }));
            }
        }
    }
    findings
}

fn is_local(endpoint: &Value) -> bool {
    !is_computed(endpoint) && endpoint.as_str().is_some_and(|text| !is_url(text))
}

/// `value`, which is at `at`, with the places of its expressions added to `unknown`.
fn with_stand_ins(value: &Value, at: String, unknown: &mut Vec<String>) -> Value {
    match value {
        Value::Array(items) => items
            .iter()
            .enumerate()
            .map(|(index, item)| with_stand_ins(item, format!("{at}/{index}"), unknown))
            .collect(),
        Value::Object(members) => members
            .iter()
            .map(|(key, member)| (key, with_stand_ins(member, pointer::child(&at, key), unknown)))
            .collect(),
        _ if is_computed(value) => {
            let stand_in = if at == "/parameters" { json!({}) } else { STAND_IN.into() };
            unknown.push(at);
            stand_in
        }
        _ => value.clone(),
    }
}

fn mistakes(problem: Problem) -> Vec<Finding> {
    if !problem.findings.is_empty() {
        return problem.findings.clone();
    }
    let mut finding = Finding::error("/document/endpoint", problem.to_string());
    finding.mend("give the path of an OpenAPI document, relative to this file");
    vec![finding]
}

/// Whether a stand-in may have caused it. A key is known even when its value is not.
fn rests_on(finding: &Finding, unknown: &[String]) -> bool {
    unknown.iter().any(|at| match finding.place {
        Place::Key => at == "/parameters" && finding.pointer == *at,
        _ => pointer::is_within(&finding.pointer, at) || pointer::is_within(at, &finding.pointer),
    })
}

fn target(request: &httptask_plugin::Request, parameters: &Value, with: &str) -> Target {
    let like = json!({ "method": request.method(), "endpoint": request.uri(), "body": parameters["body"] });
    let mut target = Target::of("http", &like, &format!("{with}/parameters"));
    if let Target::Zendesk(request) = &mut target {
        request.address_at = format!("{with}/operationId");
        request.method_at = format!("{with}/operationId");
        for parameter in &mut request.query {
            parameter.at = pointer::child(&format!("{with}/parameters"), &parameter.name);
            if parameter.value == STAND_IN {
                parameter.value = COMPUTED.into();
            }
        }
        if is_computed(parameters) {
            request.body = COMPUTED.into();
        }
    }
    target
}
