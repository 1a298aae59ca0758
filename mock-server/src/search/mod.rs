//! Zendesk's search: which records a query finds, a minute behind the account.

mod condition;
mod keywords;
mod phrase;
mod query;

use std::collections::HashMap;

use httptask_data::suggest;

use self::condition::Condition;
pub(crate) use self::condition::Context;
pub(crate) use self::keywords::SEARCHABLE;
pub(crate) use self::phrase::Phrase;
use self::query::{Operator, Term};
use crate::records::Row;
use crate::remark::RemarkKind;
use crate::resources::Kind;

const MAX_WORDS: usize = 64;
/// Keywords that steer the search and test no record.
const STEERING: [&str; 3] = ["type", "order_by", "sort"];

/// A query, ready to test records.
pub(crate) struct Search<'a> {
    pub(crate) matchers: Vec<Matcher<'a>>,
    /// What `order_by:` and `sort:` say.
    pub(crate) order_by: Option<String>,
    pub(crate) sort: Option<String>,
}

/// A query as it applies to one kind of record.
pub(crate) struct Matcher<'a> {
    pub(crate) kind: Kind,
    /// A record must meet one condition of each clause.
    clauses: Vec<Vec<Condition<'a>>>,
    /// The records that search still sees as they were.
    stale: HashMap<u64, Option<&'a Row>>,
}

impl<'a> Search<'a> {
    /// Fails, with the reason, for a query that Zendesk refuses.
    pub(crate) fn new(query: &str, kinds: &[Kind], context: Context<'a>) -> Result<Self, String> {
        let terms: Vec<_> = query::parse(query).take(MAX_WORDS + 1).collect();
        if terms.len().max(query.split_whitespace().count()) > MAX_WORDS {
            return Err(format!("the query has more than {MAX_WORDS} words"));
        }
        let is_steering = |term: &Term| keyword(term).is_some_and(|name| STEERING.contains(&name));
        let (steering, tests): (Vec<_>, Vec<_>) = terms.into_iter().partition(is_steering);
        let tests: Vec<_> =
            tests.into_iter().map(|term| words_unless_known(term, context)).collect();
        let given = |name| steering.iter().filter(move |term| keyword(term) == Some(name));

        let names = |term: &Term, kind: Kind| term.value.eq_ignore_ascii_case(kind.singular);
        if !given("type").all(|term| SEARCHABLE.iter().any(|&kind| names(term, kind))) {
            return Err("`type` is ticket, user, organization or group".to_owned());
        }
        let (barred, wanted): (Vec<_>, Vec<_>) = given("type").partition(|term| term.is_negated);
        let kinds = kinds.iter().filter(|&&kind| {
            (wanted.is_empty() || wanted.iter().any(|term| names(term, kind)))
                && !barred.iter().any(|term| names(term, kind))
        });

        let mut matchers = Vec::new();
        for &kind in kinds {
            matchers.push(Matcher::new(kind, &tests, context)?);
        }
        for name in tests.iter().filter_map(keyword).filter(|_| !matchers.is_empty()) {
            if matchers.iter().all(|matcher| context.subject(matcher.kind, name).is_none()) {
                let message = "matches nothing in the query: it is a keyword of another `type`";
                context.remarks.add(RemarkKind::Ignored, Some(name), message);
            }
        }
        remark_on_lag(&matchers, context);

        let last = |name| given(name).next_back().map(|term| term.value.to_lowercase());
        Ok(Self { matchers, order_by: last("order_by"), sort: last("sort") })
    }
}

impl<'a> Matcher<'a> {
    fn new(kind: Kind, terms: &[Term], context: Context<'a>) -> Result<Self, String> {
        let mut clauses: Vec<Vec<Condition<'a>>> = Vec::new();
        let mut clause_of = HashMap::new();
        for term in terms {
            let condition = match &term.keyword {
                None => context.bare(kind, term),
                Some(keyword) => match context.subject(kind, &keyword.0) {
                    Some(subject) => context.keyed(subject, keyword, &term.value)?,
                    None => {
                        clauses.insert(0, Vec::new());
                        break;
                    }
                },
            };
            // A repeated keyword is joined by OR. Bounds and negations narrow, as all else does.
            match &term.keyword {
                _ if term.is_negated => clauses.push(vec![Box::new(move |row| !condition(row))]),
                Some((name, Operator::Is)) => {
                    let index = *clause_of.entry(name).or_insert(clauses.len());
                    clauses.resize_with(clauses.len().max(index + 1), Vec::new);
                    clauses[index].push(condition);
                }
                _ => clauses.push(vec![condition]),
            }
        }
        Ok(Self { kind, clauses, stale: context.records[kind].as_search_sees(context.now) })
    }

    /// Whether search finds the record, going by the state of it that it has seen.
    pub(crate) fn finds(&self, row: &Row) -> bool {
        self.stale.get(&row.id).copied().unwrap_or(Some(row)).is_some_and(|seen| self.fits(seen))
    }

    fn fits(&self, row: &Row) -> bool {
        self.clauses.iter().all(|clause| clause.iter().any(|condition| condition(row)))
    }
}

fn keyword(term: &Term) -> Option<&str> {
    term.keyword.as_ref().map(|(name, _)| name.as_str())
}

/// A keyword that no kind has is searched for as text.
fn words_unless_known(term: Term, context: Context<'_>) -> Term {
    let is_known =
        |name: &&str| SEARCHABLE.iter().any(|&kind| context.subject(kind, name).is_some());
    let Some(name) = keyword(&term).filter(|name| !is_known(name)) else { return term };

    let known =
        SEARCHABLE.into_iter().flat_map(keywords::of).map(|&(name, _)| name).chain(STEERING);
    let (kind, message) = match suggest::nearest(name, known) {
        Some(near) => (
            RemarkKind::Ignored,
            format!("is no keyword, so it is searched for as text: did you mean `{near}`?"),
        ),
        None => (
            RemarkKind::NotEmulated,
            "is searched for as text: the mock does not emulate such a keyword".to_owned(),
        ),
    };
    context.remarks.add(kind, Some(name), message);
    Term { keyword: None, value: format!("{name} {}", term.value), ..term }
}

fn remark_on_lag(matchers: &[Matcher<'_>], context: Context<'_>) {
    let (mut hidden, mut outdated) = (0, 0);
    for matcher in matchers {
        for row in matcher.stale.keys().filter_map(|&id| context.records[matcher.kind].get(id)) {
            match (matcher.fits(row), matcher.finds(row)) {
                (true, false) => hidden += 1,
                (false, true) => outdated += 1,
                _ => {}
            }
        }
    }
    for (count, fate) in [(hidden, "hid"), (outdated, "kept, though they no longer match,")] {
        if count > 0 {
            let message =
                format!("search's lag {fate} {count} of the records changed in the last 60 s");
            context.remarks.add(RemarkKind::Hidden, None, message);
        }
    }
}
