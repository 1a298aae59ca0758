//! Runs workflows in this process: the interpreter's calls go to the plugin.

use std::cell::RefCell;
use std::collections::HashSet;
use std::sync::mpsc;
use std::time::{Duration, SystemTime};

use async_trait::async_trait;
use futures_util::StreamExt;
use futures_util::stream::FuturesUnordered;
use httptask_data::Finding;
use httptask_data::json::Json;
use httptask_interpreter::{Call, Event, Host, Output};
use httptask_plugin::{Client, Clock, Prepared, Problem};
use httptask_runtime::console::Console;
use httptask_runtime::error::Error;
use httptask_runtime::job::task_for;
use httptask_runtime::workflow::WorkflowFile;
use serde_json::{Map, Value};

use super::examples::Examples;
use super::progress::Progress;
use crate::mock::Supplier;

pub(crate) struct LocalHost<'a> {
    pub(crate) client: Client,
    clock: &'a dyn Clock,
    file: &'a WorkflowFile,
    pub(crate) supplier: Option<&'a Supplier>,
    pub(super) examples: Examples,
    /// Without it, nothing is printed.
    progress: Option<Progress>,
    pub(crate) run_id: String,
    warned: RefCell<HashSet<Finding>>,
}

impl<'a> LocalHost<'a> {
    pub(crate) fn new(client: &Client, clock: &'a dyn Clock, file: &'a WorkflowFile) -> Self {
        let warned = RefCell::new(file.workflow.warnings().iter().cloned().collect());
        Self {
            client: client.for_run(file.source.folder()),
            clock,
            file,
            supplier: None,
            examples: Examples::default(),
            progress: None,
            run_id: httptask_runtime::job::random_id(),
            warned,
        }
    }

    pub(crate) fn show_progress(&mut self, progress: Progress) {
        self.client = progress.watching(self.client.clone());
        self.progress = Some(progress);
    }

    /// Runs its workflow, which starts from `context` and leaves it changed, if that is given.
    pub(crate) async fn run(
        &self,
        driver: &dyn Driver,
        input: &Value,
        secrets: &Map<String, Value>,
        context: Option<&mut Value>,
    ) -> Result<Output, Problem> {
        let host = Driven { host: self, driver };
        self.file.workflow.run_with_context(&host, input, secrets, context).await
    }

    /// Whether a new token that is not saved would be real, and never shown.
    pub(super) fn may_lose_a_token(&self, console: &Console) -> bool {
        self.supplier.is_none() && !console.reveal
    }

    /// Prepares a call. Also returns the warnings about it that have not been given yet.
    pub(crate) async fn prepare(&self, call: Call) -> Result<(Prepared, Vec<Finding>), Problem> {
        let arguments = format!("{}/with", call.reference);
        let prepared = match self.supplier {
            Some(supplier) => supplier.prepare(&self.client, task_for(call)).await?,
            None => self.client.prepare(&task_for(call)).await?,
        };
        let mut warnings = prepared.warnings().to_vec();
        for warning in &mut warnings {
            warning.pointer.insert_str(0, &arguments);
        }
        warnings.retain(|warning| self.is_new(warning));
        Ok((prepared, warnings))
    }

    /// Does `work` for the task at `reference`. Also returns the new warnings about its responses.
    pub(crate) async fn heeding<T>(
        &self,
        reference: &str,
        prepared: &Prepared,
        work: impl AsyncFnOnce(&Client) -> T,
    ) -> (T, Vec<Finding>) {
        let routed = match self.supplier {
            Some(supplier) => self.examples.route(prepared.request(), &self.client, supplier).await,
            None => None,
        };
        let (tell, told) = mpsc::channel();
        let client = routed
            .unwrap_or_else(|| self.client.clone())
            .on_warning(move |warning| tell.send(warning.to_owned()).unwrap_or_default());
        let result = work(&client).await;

        let warnings = told.try_iter().map(|message| warning_at(reference, &message));
        (result, warnings.filter(|warning| self.is_new(warning)).collect())
    }

    /// What the mock has remarked on since this was last asked.
    pub(super) fn take_remarks(&self) -> Vec<String> {
        self.supplier.map(|supplier| supplier.remarks.take()).unwrap_or_default()
    }

    fn is_new(&self, warning: &Finding) -> bool {
        self.warned.borrow_mut().insert(warning.clone())
    }

    fn report(&self, warnings: Vec<Finding>) {
        if let Some(progress) = &self.progress
            && !warnings.is_empty()
        {
            progress.aside(|console| {
                console.report(&Error::Mistakes(self.file.source.clone(), warnings))
            });
        }
    }

    pub(crate) fn failed(&self, mut problem: Problem) -> Error {
        let reason = self
            .supplier
            .filter(|_| problem.response.is_some())
            .and_then(|supplier| supplier.sandbox.reason(problem.status));
        problem
            .hints
            .splice(..0, reason.map(|reason| format!("The mock's true reason: {reason}.")));
        self.file.failed(problem, self.client.has_sent())
    }

    fn unsaved_refresh(&self, reference: &str) -> Option<Finding> {
        let mut warning = warning_at(
            reference,
            "this refresh destroys the old refresh token, and the new one is not saved",
        );
        warning.mend(
            "add `save_as: NAME` to a `zendesk-token` task, or pass --reveal to see the new token",
        );
        self.is_new(&warning).then_some(warning)
    }
}

pub(crate) fn warning_at(task: &str, message: &str) -> Finding {
    let mut warning = Finding::warning(task, message);
    warning.at_key();
    warning
}

/// What a command does with the calls and the events of a run.
#[async_trait(?Send)]
pub(crate) trait Driver {
    async fn call(&self, host: &LocalHost<'_>, call: Call) -> Result<Json, Problem>;

    fn observe(&self, _event: Event<'_>) {}
}

/// Performs each call, and shows what there is to say of it.
pub(crate) struct Showing;

#[async_trait(?Send)]
impl Driver for Showing {
    async fn call(&self, host: &LocalHost<'_>, call: Call) -> Result<Json, Problem> {
        let reference = call.reference.clone();
        let (prepared, mut warnings) = host.prepare(call).await?;
        if let Some(progress) = &host.progress {
            progress.aside(|console| {
                if host.may_lose_a_token(console) && prepared.is_unsaved_refresh() {
                    warnings.extend(host.unsaved_refresh(&reference));
                }
                if let Some(note) = host.supplier.and_then(Supplier::take_note) {
                    console.note(&note);
                }
            });
            host.report(warnings);
            progress.sending(prepared.request());
        }

        let (result, warnings) = host
            .heeding(&reference, &prepared, async |client| client.perform_unparsed(&prepared).await)
            .await;
        host.report(warnings);
        if let Some(progress) = &host.progress {
            for remark in host.take_remarks() {
                progress.aside(|console| console.err(&console.hint(&remark)));
            }
        }
        result
    }
}

struct Driven<'a> {
    host: &'a LocalHost<'a>,
    driver: &'a dyn Driver,
}

impl Host for Driven<'_> {
    async fn call(&self, call: Call) -> Result<Value, Problem> {
        self.call_unparsed(call).await?.into_value()
    }

    async fn call_unparsed(&self, call: Call) -> Result<Json, Problem> {
        self.driver.call(self.host, call).await
    }

    async fn sleep(&self, duration: Duration) {
        self.host.clock.sleep(duration).await;
    }

    fn now(&self) -> SystemTime {
        self.host.clock.now()
    }

    fn make_id(&self) -> String {
        self.host.run_id.clone()
    }

    /// Polls only the branches that were woken, so a wide fork costs no more than its width.
    async fn join<F: Future>(
        &self,
        branches: Vec<F>,
        decisive: impl Fn(&F::Output) -> bool,
    ) -> Vec<Option<F::Output>> {
        let mut results: Vec<_> = branches.iter().map(|_| None).collect();
        let mut running: FuturesUnordered<_> = branches
            .into_iter()
            .enumerate()
            .map(|(index, branch)| async move { (index, branch.await) })
            .collect();
        while let Some((index, output)) = running.next().await {
            if decisive(results[index].insert(output)) {
                break;
            }
        }
        results
    }

    async fn breathe(&self) {
        tokio::task::yield_now().await;
    }

    fn observe(&self, event: Event<'_>) {
        if let Some(progress) = &self.host.progress {
            progress.observe(event);
        }
        self.driver.observe(event);
    }
}
