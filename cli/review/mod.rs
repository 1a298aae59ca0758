//! Holds a workflow's calls against what is known of Zendesk's API, without running it.
//!
//! That knowledge is the mock's description, which is not all of Zendesk. So only a name that is
//! nearly a known one counts as a mistake.

mod address;
mod call;
mod documents;
mod flow;
mod request;
mod routes;
mod scope;
mod tokens;
mod traps;

use httptask_data::{Finding, Findings};
use httptask_runtime::workflow::WorkflowFile;
use serde_json::json;

use self::call::{Call, Target};
use self::flow::Visit;
pub(crate) use self::scope::LeastScope;

/// The path of Zendesk's that `path` is not, but nearly is.
pub(crate) fn nearly_meant(path: &str) -> Option<&'static str> {
    let arguments = json!({ "endpoint": format!("https://acme.zendesk.com{path}") });
    let Target::Zendesk(request) = Target::of("http", &arguments, "") else { return None };
    match routes::look_up(&request) {
        routes::Lookup::NearMiss(route) => Some(route.path),
        _ => None,
    }
}

/// The calls of one workflow, as far as they are written out.
pub(crate) struct Review<'a> {
    file: &'a WorkflowFile,
    calls: Vec<Call<'a>>,
    /// The calls that a run can reach, in the order that it would.
    visits: Vec<Visit>,
}

impl<'a> Review<'a> {
    pub(crate) fn of(file: &'a WorkflowFile) -> Self {
        let outline = file.workflow.outline();
        let visits = flow::visits(&outline, &file.source.value);
        let calls: Vec<_> = outline.into_iter().filter_map(Call::of).collect();
        Self { file, calls: call::with_attachments(calls), visits }
    }

    /// Loads the local documents of its `openapi` tasks, and gives the mistakes that they show.
    pub(crate) async fn load_documents(&mut self) -> Vec<Finding> {
        documents::load(&mut self.calls, &self.file.source.folder()).await
    }

    /// What Zendesk would refuse or ignore.
    pub(crate) fn warnings(&self) -> Vec<Finding> {
        let findings = Findings::default();
        for call in &self.calls {
            if let Target::Zendesk(request) = &call.target {
                request::review(request, &findings);
                traps::in_request(request, &findings);
            }
        }
        traps::in_retries(&self.calls, &self.visits, &findings);
        tokens::review(&self.calls, &self.visits, &self.file.source.value, &findings);
        findings.take()
    }

    pub(crate) fn least_scope(&self) -> LeastScope {
        LeastScope::of(self.visits.iter().map(|visit| &self.calls[visit.call]))
    }
}
