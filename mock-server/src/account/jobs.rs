//! Bulk jobs. One takes effect only when it completes: at its third poll, or in ten seconds.

use std::cell::Cell;
use std::collections::VecDeque;
use std::time::Duration;

use jiff::Timestamp;
use serde_json::{Value, json};
use sha2::{Digest, Sha256};

use crate::clock::after;
use crate::records::{Actor, Merge, Records, Rejection, Row, Writer};
use crate::remark::{Remark, RemarkKind, Remarks};
use crate::resources::{Kind, Occasion};

/// How many may wait or run at once.
pub(crate) const MAX_JOBS: usize = 30;
const ACCOUNT_ID: u64 = 1_000_001;
const POLLS: u32 = 3;
const DURATION: Duration = Duration::from_secs(10);
const KEPT_FOR: Duration = Duration::from_secs(24 * 60 * 60);

/// How a request names a record.
pub(crate) enum Target {
    Id(u64),
    ExternalId(String),
}

impl Target {
    pub(crate) fn find<'a>(&self, records: &'a Records, kind: Kind) -> Option<&'a Row> {
        match self {
            Self::Id(id) => records[kind].get(*id),
            Self::ExternalId(id) => records[kind].having("external_id", id.as_str()).next(),
        }
    }
}

pub(crate) enum Task {
    /// With the id that was promised for it, if one was.
    Create(Option<u64>, Value),
    Update(Target, Value),
    Upsert(Value),
    Delete(Target),
    Scrub(u64),
    Merge(Merge),
}

pub(crate) struct Job {
    pub(crate) id: String,
    kind: Kind,
    actor: Actor,
    tasks: Vec<Task>,
    total: usize,
    queued_at: Timestamp,
    polls: u32,
    outcome: Option<Outcome>,
    /// Whether an answer has shown its outcome.
    was_read: Cell<bool>,
}

struct Outcome {
    at: Timestamp,
    results: Value,
    remarks: Vec<Remark>,
}

/// The jobs of the last day, oldest first.
#[derive(Default)]
pub(crate) struct Jobs {
    kept: VecDeque<Job>,
    /// How many of the oldest are known to be complete.
    settled: usize,
    started: u64,
}

impl Jobs {
    pub(crate) fn start(
        &mut self,
        kind: Kind,
        actor: Actor,
        tasks: Vec<Task>,
        now: Timestamp,
    ) -> &Job {
        self.started += 1;
        let digest = Sha256::digest(self.started.to_be_bytes());
        let digits: String = digest[..16].iter().map(|byte| format!("{byte:02x}")).collect();
        let (id, total) = (format!("V3-{digits}"), tasks.len());
        self.kept.push_back_mut(Job {
            id,
            kind,
            actor,
            tasks,
            total,
            queued_at: now,
            polls: 0,
            outcome: None,
            was_read: Cell::new(false),
        })
    }

    pub(crate) fn all(&self) -> impl DoubleEndedIterator<Item = &Job> {
        self.kept.iter()
    }

    pub(crate) fn in_flight(&self) -> impl Iterator<Item = &Job> {
        self.kept.range(self.settled..).filter(|job| job.outcome.is_none())
    }

    /// Completes the jobs whose time has come, each at its own moment, and forgets old ones.
    pub(crate) fn catch_up(&mut self, records: &mut Records, now: Timestamp) {
        while let Some(job) = self.kept.get_mut(self.settled) {
            let due = after(job.queued_at, DURATION);
            if now < due {
                break;
            }
            job.complete(records, due);
            self.settled += 1;
        }
        while self.kept.pop_front_if(|job| after(job.queued_at, KEPT_FOR) <= now).is_some() {
            self.settled -= 1;
        }
    }

    /// What `records` will be once the jobs in flight have completed.
    pub(crate) fn foresee(&self, mut records: Records, now: Timestamp) -> Records {
        for job in self.in_flight() {
            job.work(&mut records, now);
        }
        records
    }

    /// A sentence for each job whose items have failed or will, and whose outcome no answer has shown.
    pub(crate) fn unread_failures(&self, mut records: Records, now: Timestamp) -> Vec<String> {
        let unread = self.kept.iter().filter(|job| !job.was_read.get());
        let remarks = unread.flat_map(|job| match &job.outcome {
            Some(outcome) => outcome.remarks.clone(),
            None => job.work(&mut records, now).remarks,
        });
        remarks
            .filter(|remark| remark.kind == RemarkKind::Failed)
            .map(|remark| remark.message)
            .collect()
    }

    pub(crate) fn poll(&mut self, id: &str, records: &mut Records, now: Timestamp) -> Option<&Job> {
        let job = self.kept.iter_mut().rfind(|job| job.id == id)?;
        job.polls = POLLS.min(job.polls + 1);
        if job.polls == POLLS {
            job.complete(records, now);
        }
        Some(job)
    }
}

impl Job {
    pub(crate) fn status(&self, origin: &str) -> Value {
        let (status, progress) = match (&self.outcome, self.polls) {
            (Some(_), _) => ("completed", Some(self.total)),
            (None, 0 | 1) => ("queued", None),
            (None, _) => ("working", Some(0)),
        };
        let outcome = self.outcome.as_ref();
        self.was_read.set(outcome.is_some());
        let message = outcome.map(|done| done.at.strftime("Completed at %F %T +0000").to_string());
        json!({
            "id": self.id,
            "url": format!("{origin}/api/v2/job_statuses/{}.json", self.id),
            "total": self.total,
            "progress": progress,
            "status": status,
            "message": message,
            "results": outcome.map(|done| &done.results),
        })
    }

    /// What the journal should say of its work.
    pub(crate) fn remarks(&self) -> &[Remark] {
        self.outcome.as_ref().map_or(&[], |done| &done.remarks)
    }

    fn complete(&mut self, records: &mut Records, now: Timestamp) {
        if self.outcome.is_none() {
            self.outcome = Some(self.work(records, now));
            self.tasks = Vec::new();
        }
    }

    fn work(&self, records: &mut Records, now: Timestamp) -> Outcome {
        let remarks = Remarks::default();
        let mut writer =
            Writer { records, actor: self.actor, now, remarks: &remarks, is_seeding: false };
        let (mut results, mut failures) = (Vec::new(), Vec::new());
        for (index, task) in self.tasks.iter().enumerate() {
            results.push(task.run(self.kind, index, &mut writer).unwrap_or_else(|rejection| {
                let result = task.failure(self.kind, index, &rejection, writer.records);
                failures.push(rejection);
                result
            }));
        }

        // It goes first, where no limit on remarks can cut it off.
        let mut remarks = remarks.into_vec();
        if let Some(first) = failures.first() {
            let (failed, total) = (failures.len(), self.total);
            let message = format!(
                "the job is `completed`, but {failed} of {total} items failed; the first: {first}"
            );
            remarks.insert(0, Remark { kind: RemarkKind::Failed, name: None, message });
        }
        // A permanent delete has a map where every other job has a list.
        let results =
            if let [Task::Scrub(_)] = self.tasks[..] { results.remove(0) } else { results.into() };
        Outcome { at: now, results, remarks }
    }
}

impl Task {
    fn run(&self, kind: Kind, index: usize, writer: &mut Writer<'_>) -> Result<Value, Rejection> {
        let id_of = |target: &Target, records: &Records| {
            target.find(records, kind).map(|row| row.id).ok_or(Rejection::NotFound(kind))
        };
        let done = |id, action, status| {
            json!({
                "id": id,
                "action": action,
                "status": status,
                "success": true,
            })
        };
        let created = |id| match kind {
            Kind::Ticket => json!({ "index": index, "id": id, "account_id": ACCOUNT_ID }),
            _ => json!({ "id": id, "status": "Created" }),
        };
        Ok(match self {
            Self::Create(promised, sent) => {
                let mut row = writer.blank(kind);
                row.id = promised.unwrap_or(row.id);
                created(writer.create(row, sent)?.id)
            }
            Self::Update(target, sent) => {
                let id = id_of(target, writer.records)?;
                done(writer.update(kind, id, sent, Occasion::BulkUpdate)?.id, "update", "Updated")
            }
            Self::Upsert(sent) => match writer.upsert(kind, sent)? {
                (row, true) => created(row.id),
                (row, false) => done(row.id, "update", "Updated"),
            },
            Self::Delete(target) => {
                done(writer.delete(kind, id_of(target, writer.records)?)?.id, "delete", "Deleted")
            }
            Self::Scrub(id) => {
                writer.scrub_ticket(*id)?;
                json!({ "success": true })
            }
            Self::Merge(merge) => {
                writer.merge_tickets(merge)?;
                done(merge.target, "merge", "Merged")
            }
        })
    }

    fn failure(&self, kind: Kind, index: usize, rejection: &Rejection, records: &Records) -> Value {
        let id_of = |target: &Target| match target {
            Target::Id(id) => Some(*id),
            Target::ExternalId(_) => target.find(records, kind).map(|row| row.id),
        };
        let (id, verb) = match self {
            Self::Create(id, _) => (*id, "Create"),
            Self::Upsert(sent) => match records.counterpart(kind, sent) {
                Some(found) => (Some(found.id), "Update"),
                None => (None, "Create"),
            },
            Self::Update(target, _) => (id_of(target), "Update"),
            Self::Delete(target) => (id_of(target), "Delete"),
            Self::Scrub(id) => (Some(*id), "Delete"),
            Self::Merge(merge) => (Some(merge.target), "Merge"),
        };
        json!({
            "index": index,
            "id": id,
            "error": format!("{kind:?}{verb}Failed"),
            "details": rejection.to_string(),
        })
    }
}
