//! A ticket's metrics, found by replaying its audits.

use jiff::{SignedDuration, Timestamp};

use super::{Audit, Records, Row};
use crate::resources::{Kind, Role, Status};

#[derive(Default)]
pub(crate) struct Metrics {
    pub(crate) replies: u32,
    pub(crate) reopens: u32,
    pub(crate) assignee_stations: u32,
    pub(crate) group_stations: u32,
    pub(crate) first_reply_at: Option<Timestamp>,
    pub(crate) first_solved_at: Option<Timestamp>,
    pub(crate) solved_at: Option<Timestamp>,
    pub(crate) initially_assigned_at: Option<Timestamp>,
    pub(crate) assigned_at: Option<Timestamp>,
    pub(crate) status_updated_at: Option<Timestamp>,
    pub(crate) requester_updated_at: Option<Timestamp>,
    pub(crate) assignee_updated_at: Option<Timestamp>,
    pub(crate) latest_comment_at: Option<Timestamp>,
    /// The time in each status, up to the last change of status.
    pub(crate) requester_wait: SignedDuration,
    pub(crate) agent_wait: SignedDuration,
    pub(crate) on_hold: SignedDuration,
}

/// A clock of a ticket that starts or stops.
pub(crate) struct MetricEvent {
    pub(crate) metric: &'static str,
    pub(crate) kind: &'static str,
}

impl Records {
    pub(crate) fn metrics(&self, ticket: &Row) -> Metrics {
        let mut metrics = Metrics::default();
        for audit in self.history().of(ticket) {
            metrics.count_people(audit);
            metrics.count_status(audit);
            if audit.comment.is_some() {
                metrics.latest_comment_at = Some(audit.at);
            }
            if self.is_reply(audit) {
                metrics.replies += 1;
                metrics.first_reply_at.get_or_insert(audit.at);
            }
        }
        metrics
    }

    pub(crate) fn metric_events(&self, audit: &Audit) -> Vec<MetricEvent> {
        let was_solved =
            audit.before.as_ref().is_some_and(|before| before.status() >= Status::Solved);
        let is_solved = audit.after.status() >= Status::Solved;
        let is_new = audit.before.is_none();
        let is_first_reply = || {
            let first = self.history().of(&audit.after).find(|each| self.is_reply(each));
            first.is_some_and(|first| first.id == audit.id)
        };
        let events = [
            (is_new, "reply_time", "measure"),
            (is_new, "reply_time", "activate"),
            (is_new, "resolution_time", "measure"),
            (is_new || (was_solved && !is_solved), "resolution_time", "activate"),
            (self.is_reply(audit) && is_first_reply(), "reply_time", "fulfill"),
            (is_solved && !was_solved, "resolution_time", "fulfill"),
        ];
        let happened = events.into_iter().filter(|(has_happened, ..)| *has_happened);
        happened.map(|(_, metric, kind)| MetricEvent { metric, kind }).collect()
    }

    /// A public comment of an agent's, other than the first.
    fn is_reply(&self, audit: &Audit) -> bool {
        let comment =
            audit.comment.as_ref().filter(|comment| comment.is_public && audit.before.is_some());
        let author = comment.and_then(|comment| self[Kind::User].ever(comment.author_id));
        author.is_some_and(|author| author.role() >= Role::Agent)
    }
}

impl Metrics {
    fn count_people(&mut self, Audit { at, author_id, before, after, .. }: &Audit) {
        let is_newly_set = |name| {
            after.own(name).is_some()
                && before.as_ref().is_none_or(|before| before[name] != after[name])
        };
        if is_newly_set("assignee_id") {
            self.assignee_stations += 1;
            self.assigned_at = Some(*at);
            self.initially_assigned_at.get_or_insert(*at);
        }
        if is_newly_set("group_id") {
            self.group_stations += 1;
        }
        if after["requester_id"] == *author_id {
            self.requester_updated_at = Some(*at);
        }
        if after["assignee_id"] == *author_id {
            self.assignee_updated_at = Some(*at);
        }
    }

    fn count_status(&mut self, audit: &Audit) {
        let (was, is) = (audit.before.as_ref().map(|before| before.status()), audit.after.status());
        if was == Some(is) {
            return;
        }
        // For a seeded ticket this is later than the audit, which is dated to its creation.
        let at = audit.after.updated_at;
        let spent = at.duration_since(self.status_updated_at.replace(at).unwrap_or(at));
        match was {
            Some(Status::New | Status::Open) => self.requester_wait += spent,
            Some(Status::Pending) => self.agent_wait += spent,
            Some(Status::Hold) => {
                self.requester_wait += spent;
                self.on_hold += spent;
            }
            Some(Status::Solved | Status::Closed) | None => {}
        }

        if is >= Status::Solved {
            self.solved_at.get_or_insert(at);
            self.first_solved_at.get_or_insert(at);
        } else if self.solved_at.take().is_some() {
            self.reopens += 1;
        }
    }
}
