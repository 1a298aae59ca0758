//! Requests that start a job, and those that ask how it is doing.

use http::Method;
use serde_json::{Value, json};

use super::paging::Listing;
use super::{Answer, Call, Operation, Outcome, Pages, Refusal, ok};
use crate::account::{Job, MAX_JOBS, Target, Task};
use crate::lenient;
use crate::remark::RemarkKind;
use crate::resources::field::{field, list, text};
use crate::resources::{Kind, Occasion, Role, Shape};

const MAX_ITEMS: usize = 100;

pub(super) fn operations() -> Vec<Operation> {
    let jobs = |route, id, summary: &str, handler| {
        Kind::Ticket
            .route(route, id, summary, handler)
            .tag("Job Statuses")
            .scope(None)
            .role(Role::Agent)
    };
    vec![
        jobs("GET job_statuses", "ListJobStatuses", "List job statuses", list_jobs)
            .lists("job_statuses", Pages::CursorOrOffset),
        jobs("GET job_statuses/{job_status_id}", "ShowJobStatus", "Show a job status", show_job)
            .about(
                "Poll it until `status` is `completed` or `failed`. A job says `completed` \
                 even if its items failed, so look for `error` in `results`.",
            )
            .gives(200, Outcome::Job),
        jobs(
            "GET job_statuses/show_many",
            "ShowManyJobStatuses",
            "Show many job statuses",
            show_jobs,
        )
        .query([text("ids").required().about("With commas between.")])
        .tells("The list, under `job_statuses`."),
    ]
}

impl Operation {
    pub(super) fn starts_job(self) -> Self {
        self.about("Starts a job for up to 100. Poll it with ShowJobStatus.")
            .gives(200, Outcome::Job)
    }

    /// Takes `ids`, or `external_ids` where no two records share one.
    pub(super) fn takes_targets(self) -> Self {
        let has_external_ids = has_external_ids(self.kind);
        let mut ids = text("ids").about("Up to 100, with commas between.");
        if self.method != Method::PUT {
            ids.is_required = !has_external_ids;
            ids.example = self.kind.example_id().to_string().into();
        }
        self.query([ids])
            .query(has_external_ids.then(|| text("external_ids").about("In place of `ids`.")))
    }

    pub(super) fn takes_records(self, occasion: Occasion) -> Self {
        let (kind, resource) = (self.kind, self.kind.resource());
        let [create, update] = &resource.examples;
        let many = list(resource.plural, Shape::Record(kind));
        if occasion != Occasion::BulkUpdate {
            return self
                .json(occasion, [many.required()], json!({ resource.plural: [create] }))
                .starts_job();
        }

        let mut example = update.clone();
        example["id"] = kind.example_id().into();
        let fields = [
            many.about("Each with its `id` and its own changes."),
            field(resource.singular, Shape::Record(kind)).about("One change for all of `ids`."),
        ];
        self.json(occasion, fields, json!({ resource.plural: [example] })).starts_job()
    }
}

fn has_external_ids(kind: Kind) -> bool {
    matches!(kind, Kind::User | Kind::Organization)
}

/// The records that the query names.
pub(super) fn targets(call: &Call<'_>) -> Result<Vec<Target>, Refusal> {
    let external_ids =
        || call.query.list("external_ids").filter(|_| has_external_ids(call.operation.kind));
    let targets = if let Some(ids) = call.query.list("ids") {
        let ids: Result<Vec<_>, _> = ids.iter().map(|id| id.parse().map(Target::Id)).collect();
        ids.map_err(|_| Refusal::bad_value("`ids` must be numbers with commas between".to_owned()))?
    } else {
        let ids =
            external_ids().ok_or_else(|| Refusal::missing("the query needs `ids`".to_owned()))?;
        ids.into_iter().map(|id| Target::ExternalId(id.to_owned())).collect()
    };
    at_most_100(call, targets)
}

/// The records that the body lists.
fn records(call: &Call<'_>) -> Result<Vec<Value>, Refusal> {
    let name = call.operation.kind.resource().plural;
    let records = call.body[name].as_array().filter(|records| records.iter().all(Value::is_object));
    let records = records.ok_or_else(|| {
        Refusal::missing(format!("the body needs a list of objects under `{name}`"))
    })?;
    at_most_100(call, records.clone())
}

fn at_most_100<T>(call: &Call<'_>, items: Vec<T>) -> Result<Vec<T>, Refusal> {
    match items.len() {
        0 => Err(Refusal::missing("the list is empty".to_owned())),
        1..=MAX_ITEMS => Ok(items),
        _ => Err(Refusal::TooManyValues {
            max: MAX_ITEMS,
            tells_max: call.operation.kind != Kind::User,
        }),
    }
}

pub(super) fn create(call: &mut Call<'_>) -> Answer {
    let tasks = records(call)?.into_iter().map(|sent| Task::Create(None, sent));
    answer(call, tasks.collect())
}

pub(super) fn upsert(call: &mut Call<'_>) -> Answer {
    if !call.account.settings.imports_users {
        return Err(Refusal::Forbidden(
            "user imports are switched off by `user_imports: false`".to_owned(),
        ));
    }
    answer(call, records(call)?.into_iter().map(Task::Upsert).collect())
}

pub(super) fn update(call: &mut Call<'_>) -> Answer {
    let kind = call.operation.kind;
    if call.body.get(kind.singular).is_some() && call.body.get(kind.plural).is_none() {
        let sent = call.envelope(kind.singular)?;
        let tasks = targets(call)?.into_iter().map(|target| Task::Update(target, sent.clone()));
        return answer(call, tasks.collect());
    }
    if call.body.get(kind.singular).is_some() {
        call.remarks.ignored(kind.singular, &format!("`{}` takes its place", kind.plural));
    }

    let task = |sent: Value| {
        let external_id =
            || lenient::read(&sent["external_id"]).ok().filter(|_| has_external_ids(kind));
        let target = lenient::read(&sent["id"])
            .ok()
            .map(Target::Id)
            .or_else(|| external_id().map(Target::ExternalId));
        let target = target
            .ok_or_else(|| Refusal::missing(format!("each of `{}` needs its `id`", kind.plural)))?;
        Ok(Task::Update(target, sent))
    };
    let tasks = records(call)?.into_iter().map(task).collect::<Result<_, Refusal>>()?;
    answer(call, tasks)
}

pub(super) fn destroy(call: &mut Call<'_>) -> Answer {
    answer(call, targets(call)?.into_iter().map(Task::Delete).collect())
}

pub(super) fn answer(call: &mut Call<'_>, tasks: Vec<Task>) -> Answer {
    ok(&json!({ "job_status": start(call, tasks)? }))
}

/// Gives the new job's status.
pub(super) fn start(call: &mut Call<'_>, tasks: Vec<Task>) -> Result<Value, Refusal> {
    let jobs = &mut call.account.jobs;
    let in_flight: Vec<_> = jobs.in_flight().map(|job| job.id.clone()).collect();
    if in_flight.len() >= MAX_JOBS {
        return Err(Refusal::TooManyJobs(in_flight));
    }
    Ok(jobs.start(call.operation.kind, call.caller.actor, tasks, call.now).status(&call.origin))
}

fn poll(call: &mut Call<'_>, id: &str) -> Option<Value> {
    let job = call.account.jobs.poll(id, &mut call.account.records, call.now)?;
    for remark in job.remarks() {
        call.remarks.add(remark.kind, remark.name.as_deref(), &remark.message);
    }
    Some(job.status(&call.origin))
}

fn show_job(call: &mut Call<'_>) -> Answer {
    let id = call.segment("job_status_id").unwrap_or_default();
    ok(&json!({ "job_status": poll(call, id).ok_or(Refusal::NotFound("job"))? }))
}

fn show_jobs(call: &mut Call<'_>) -> Answer {
    let ids = at_most_100(call, call.query.list("ids").unwrap_or_default())?;
    let statuses: Vec<_> = ids.into_iter().filter_map(|id| poll(call, id)).collect();
    ok(&json!({ "job_statuses": statuses }))
}

/// A list is no poll: it moves no job on.
fn list_jobs(call: &mut Call<'_>) -> Answer {
    let page = Listing::by_id((1..).zip(call.account.jobs.all())).page(call)?;
    let failures = page.items.iter().flat_map(|job| job.remarks());
    for failure in failures.filter(|remark| remark.kind == RemarkKind::Failed) {
        call.remarks.add(failure.kind, None, &failure.message);
    }
    ok(&page.under("job_statuses", |job: &Job| job.status(&call.origin)))
}
