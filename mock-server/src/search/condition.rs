//! Turns one term into a test of a record.

use std::collections::HashSet;

use jiff::Timestamp;
use jiff::civil::Date;
use serde_json::Value;

use super::keywords::{self, Subject};
use super::phrase::{Phrase, equals};
use super::query::{Operator, Term};
use crate::records::{Records, Row, custom_value, items};
use crate::remark::{RemarkKind, Remarks};
use crate::resources::Kind;
use crate::{clock, lenient};

pub(super) type Condition<'a> = Box<dyn Fn(&Row) -> bool + 'a>;

/// Who searches, when, and in what.
#[derive(Clone, Copy)]
pub(crate) struct Context<'a> {
    pub(crate) records: &'a Records,
    pub(crate) user_id: u64,
    pub(crate) now: Timestamp,
    pub(crate) remarks: &'a Remarks,
}

impl<'a> Context<'a> {
    /// What `keyword` means for records of this kind, if anything.
    pub(super) fn subject(self, kind: Kind, keyword: &str) -> Option<Subject> {
        let is_key =
            |definitions: Kind| self.records[definitions].having("key", keyword).next().is_some();
        let custom = || match kind {
            Kind::Ticket => {
                keyword.strip_prefix("custom_field_")?.parse().ok().map(Subject::CustomField)
            }
            Kind::User if is_key(Kind::UserField) => Some(Subject::Keyed("user_fields")),
            Kind::Organization if is_key(Kind::OrganizationField) => {
                Some(Subject::Keyed("organization_fields"))
            }
            _ => None,
        };
        let built_in = keywords::of(kind).iter().find(|(name, _)| *name == keyword);
        built_in.map(|&(_, subject)| subject).or_else(custom)
    }

    pub(super) fn bare(self, kind: Kind, term: &Term) -> Condition<'a> {
        if kind == Kind::User && term.value.find('@').is_some_and(|at| at > 0) {
            return self.email(format!("{}*", term.value.trim_end_matches('*')));
        }
        let is_syntax = ["OR", "AND", "NOT"].contains(&&*term.value)
            || term.value.starts_with('(')
            || term.value.ends_with(':');
        if is_syntax && !term.is_quoted {
            let message = "a word of the query is searched for as text: there is no OR, AND, NOT or \
                bracket, and no space after a colon";
            self.remarks.add(RemarkKind::Ignored, None, message);
        }
        let id = term.value.trim_start_matches('#').parse().ok().filter(|_| kind == Kind::Ticket);
        let phrase = if term.is_quoted {
            Phrase::whole(&term.value)
        } else {
            Phrase::beginning(&term.value)
        };
        let history = self.records.history();
        Box::new(move |row| {
            let mut texts =
                keywords::texts(kind).iter().filter_map(|name| row.own(name)).flat_map(items);
            Some(row.id) == id
                || texts.any(|text| phrase.is_in(text.as_str().unwrap_or_default()))
                || (kind == Kind::Ticket
                    && history.comments(row).any(|(_, comment)| phrase.is_in(&comment.body)))
        })
    }

    /// Fails, with the reason, for a value that Zendesk refuses.
    pub(super) fn keyed(
        self,
        subject: Subject,
        (keyword, operator): &(String, Operator),
        value: &str,
    ) -> Result<Condition<'a>, String> {
        let (records, history, operator) = (self.records, self.records.history(), *operator);
        let (value, phrase) = (value.to_owned(), Phrase::whole(value));
        let is_none = value.eq_ignore_ascii_case("none");
        let flag = lenient::read::<bool>(&value.as_str().into()).ok();
        let in_vain = |why: &str| -> Condition<'a> {
            self.remarks.add(
                RemarkKind::Ignored,
                Some(keyword),
                format!("matches nothing in the query: {why}"),
            );
            Box::new(|_| false)
        };
        let during =
            |time: fn(&Records, &Row) -> Option<Timestamp>| -> Result<Condition<'a>, String> {
                let (operator, span) = self.span(operator, &value).ok_or_else(|| {
                    format!(
                        "`{keyword}` takes a date, a time such as 2026-09-01T12:00:00Z, or an age \
                         such as 4hours"
                    )
                })?;
                Ok(Box::new(move |row| {
                    time(records, row).is_some_and(|time| operator.holds(time.as_second(), span))
                }))
            };

        Ok(match subject {
            _ if value.trim().is_empty() => in_vain("its value is empty"),
            Subject::Flag(_) | Subject::HasAttachment if flag.is_none() => {
                in_vain("it is true or false")
            }
            Subject::Words(_) | Subject::Comment if phrase.is_empty() && value != "*" => {
                in_vain("its value has no word")
            }
            Subject::Created => during(|_, row| Some(row.created_at))?,
            Subject::Updated => during(|_, row| Some(row.updated_at))?,
            Subject::Solved => during(|records, row| records.metrics(row).solved_at)?,
            Subject::Due => during(|_, row| clock::parse(row.own("due_at")?.as_str()?))?,
            Subject::Ranked(name, _) if is_none => Box::new(move |row| row[name].is_null()),
            Subject::Ranked(name, order) => self.ranked(name, order, keyword, operator, &value),
            Subject::CustomField(id) => {
                if records[Kind::TicketField].get(id).is_none() {
                    let message = "is no ticket field in the mock's account";
                    self.remarks.add(RemarkKind::NotEmulated, Some(keyword), message);
                }
                Box::new(move |row| has(custom_value(row, &id.into()), operator, &value, &phrase))
            }
            Subject::Keyed(name) => {
                let key = keyword.clone();
                Box::new(move |row| has(&row[name][&key], operator, &value, &phrase))
            }
            _ if operator != Operator::Is => return Err(format!("`{keyword}` takes only `:`")),
            Subject::AnyCustomField => Box::new(move |row| {
                items(&row["custom_fields"])
                    .iter()
                    .any(|field| has(&field["value"], operator, &value, &phrase))
            }),
            Subject::Words(name) => Box::new(move |row| phrase.is_in(row.text(name))),
            Subject::Exact(name) => {
                Box::new(move |row| row.texts(name).any(|text| equals(text, &value)))
            }
            Subject::Flag(name) => Box::new(move |row| Some(row.is(name)) == flag),
            Subject::Tags if is_none => Box::new(|row| row.own("tags").is_none()),
            Subject::Tags => Box::new(move |row| {
                let tags = row.own("tags").map_or(&[][..], items);
                let has_tag =
                    |wanted| tags.iter().filter_map(Value::as_str).any(|tag| equals(tag, wanted));
                value.split_whitespace().all(has_tag)
            }),
            Subject::Reference(name, _) if is_none => Box::new(move |row| row.own(name).is_none()),
            Subject::Reference(name, kind) => {
                let ids = self.named(kind, &value);
                Box::new(move |row| row.ids(name).any(|id| ids.contains(&id)))
            }
            Subject::Email if is_none => Box::new(|row| row.own("email").is_none()),
            Subject::Email if value.find('@').is_some_and(|at| at > 0) => self.email(value),
            Subject::Email => Box::new(move |row| phrase.is_in(row.text("email"))),
            Subject::Phone => {
                let dialled =
                    |text: &str| text.replace(|c: char| !c.is_ascii_digit() && c != '*', "");
                let wanted = dialled(&value);
                Box::new(move |row| {
                    row.texts("phone").any(|phone| equals(&dialled(phone), &wanted))
                })
            }
            Subject::Comment => Box::new(move |row| {
                history.comments(row).any(|(_, comment)| phrase.is_in(&comment.body))
            }),
            Subject::Commenter => {
                let ids = self.named(Kind::User, &value);
                Box::new(move |row| {
                    history.comments(row).any(|(_, comment)| ids.contains(&comment.author_id))
                })
            }
            Subject::HasAttachment => Box::new(move |row| {
                Some(history.comments(row).any(|(_, comment)| !comment.attachment_ids.is_empty()))
                    == flag
            }),
            Subject::Via => {
                let wanted =
                    if value.eq_ignore_ascii_case("mail") { "email".to_owned() } else { value };
                Box::new(move |row| {
                    equals(row["via"]["channel"].as_str().unwrap_or("none"), &wanted)
                })
            }
            Subject::Membership => {
                let groups = self.named(Kind::Group, &value);
                let memberships = records[Kind::GroupMembership].iter();
                let fitting = memberships
                    .filter(|each| is_none || each.ids("group_id").any(|id| groups.contains(&id)));
                let members: HashSet<_> = fitting.flat_map(|each| each.ids("user_id")).collect();
                Box::new(move |row| members.contains(&row.id) != is_none)
            }
        })
    }

    fn ranked(
        self,
        name: &'static str,
        order: &'static [&'static str],
        keyword: &str,
        operator: Operator,
        value: &str,
    ) -> Condition<'a> {
        let Some(wanted) = order.iter().position(|each| each.eq_ignore_ascii_case(value)) else {
            let message =
                format!("matches nothing in the query: it is one of {}", order.join(", "));
            self.remarks.add(RemarkKind::Ignored, Some(keyword), message);
            return Box::new(|_| false);
        };
        Box::new(move |row| {
            let held = row.text(name);
            let rank = order.iter().position(|&each| each == held);
            rank.is_some_and(|rank| operator.holds(rank, (wanted, wanted)))
        })
    }

    /// Looks at the primary address and the others.
    fn email(self, wanted: String) -> Condition<'a> {
        let identities = self.records[Kind::Identity].iter();
        let fitting = identities.filter(|identity| equals(identity.text("value"), &wanted));
        let ids: HashSet<_> = fitting.flat_map(|identity| identity.ids("user_id")).collect();
        Box::new(move |row| ids.contains(&row.id) || equals(row.text("email"), &wanted))
    }

    /// The ids that a value stands for: an id, `me`, an email address, or words of a name.
    fn named(self, kind: Kind, value: &str) -> HashSet<u64> {
        if kind == Kind::User && value.eq_ignore_ascii_case("me") {
            return [self.user_id].into();
        }
        if kind == Kind::User && value.contains('@') {
            return self.records.user_by_email(value).map(|user| user.id).into_iter().collect();
        }
        let phrase = Phrase::whole(value);
        let by_name = self.records[kind].iter().filter(|row| phrase.is_in(row.text("name")));
        by_name.map(|row| row.id).chain(value.parse().ok()).collect()
    }

    /// The first and the last second of a time. An age after `:` means since then.
    fn span(self, operator: Operator, value: &str) -> Option<(Operator, (i64, i64))> {
        const DAY: i64 = 24 * 60 * 60;
        if let Some(then) = clock::ago(value, self.now) {
            let operator = if operator == Operator::Is { Operator::AtLeast } else { operator };
            return Some((operator, (then.as_second(), then.as_second())));
        }
        let first = clock::parse(value)?.as_second();
        let is_date = !value.contains(['T', 't', ' ']) && value.parse::<Date>().is_ok();
        Some((operator, (first, if is_date { first + DAY - 1 } else { first })))
    }
}

/// Compares a custom field's value: numbers as numbers, dates as text, and text by its words.
fn has(held: &Value, operator: Operator, wanted: &str, phrase: &Phrase) -> bool {
    if wanted.eq_ignore_ascii_case("none") {
        return items(held).is_empty();
    }
    items(held).iter().filter_map(|item| lenient::read::<String>(item).ok()).any(|text| {
        match (text.parse::<f64>(), wanted.parse::<f64>(), operator) {
            (Ok(number), Ok(wanted), _) => operator.holds(number.total_cmp(&wanted) as i8, (0, 0)),
            (.., Operator::Is) => phrase.is_in(&text),
            _ => operator.holds(text.as_str(), (wanted, wanted)),
        }
    })
}
