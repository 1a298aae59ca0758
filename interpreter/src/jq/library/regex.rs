//! Searching, splitting and replacing by regular expressions.

use std::iter;
use std::ops::Range;
use std::sync::Arc;

use fancy_regex::{Captures, Regex};
use jaq_core::ValX;
use jaq_core::box_iter::then;
use jaq_core::native::Fun;
use jaq_json::Val;

use super::native::{Call, FILTER, Results, VALUE, as_bytes, as_text, native, of_input, raise};
use crate::jq::budget::{self, Budget};
use crate::jq::evaluation::{Bounded, Evaluation};
use crate::jq::operand::Operand;
use crate::jq::pattern::Flags;
use crate::jq::value::{self, object};

/// What it costs to find one group of one match, and to make a map of it.
const STEPS_TO_FIND: usize = 4;
const STEPS_TO_DESCRIBE: usize = 12;

pub(super) fn natives() -> Vec<Fun<Bounded>> {
    vec![
        native("test", &[VALUE, VALUE], |call| searching(call, test)),
        native("match_", &[VALUE, VALUE], |call| searching(call, describe)),
        native("split", &[VALUE, VALUE], |call| searching(call, split)),
        native("sub", &[VALUE, FILTER, VALUE], |call| {
            then(substitute(call), |texts| Box::new(texts.into_iter().map(Ok)))
        }),
    ]
}

struct Search<'a> {
    text: &'a str,
    regex: Arc<Regex>,
    is_global: bool,
    budget: &'a Budget,
}

impl<'a> Search<'a> {
    fn new(
        evaluation: &'a Evaluation,
        text: &'a Val,
        source: &Val,
        flags: &Val,
    ) -> Result<Self, String> {
        let (text, source) = (as_text(text)?, as_text(source)?);
        let flags = match flags {
            Val::Null => Flags::default(),
            letters => Flags::parse(as_text(letters)?)?,
        };

        let budget = &evaluation.budget;
        budget.charge(source.len() / 16);
        budget.charge_bytes(text.len());
        let regex = evaluation.patterns.get(source, flags, text)?;
        Ok(Self { text, regex, is_global: flags.is_global, budget })
    }

    /// Each match with its groups. Unlike in Rust's iterators, an empty one may touch the one before.
    fn matches(&self) -> impl Iterator<Item = (Range<usize>, Captures<'a, str>)> {
        let mut next_start = Some(0);
        iter::from_fn(move || {
            self.budget.charge(STEPS_TO_FIND * self.regex.captures_len());
            let groups = within_limit(self.regex.captures_from_pos(self.text, next_start?))?;
            let span = groups.get(0)?.range();

            next_start = match self.text[span.end..].chars().next() {
                _ if !self.is_global => None,
                _ if !span.is_empty() => Some(span.end),
                next => next.map(|character| span.end + character.len_utf8()),
            };
            Some((span, groups))
        })
    }

    /// The name and the place of each group of a match.
    fn groups(
        &self,
        span: &Range<usize>,
        groups: &Captures<'_, str>,
    ) -> impl Iterator<Item = (Option<&str>, Option<Range<usize>>)> {
        self.regex.capture_names().zip(groups.iter()).skip(1).map(|(name, group)| {
            // In an empty match, jq 1.7 reports every group as empty.
            (
                name,
                if span.is_empty() { Some(span.clone()) } else { group.map(|group| group.range()) },
            )
        })
    }

    fn part(&self, span: Range<usize>) -> Val {
        self.budget.charge_bytes(span.len());
        value::text(&self.text[span])
    }
}

/// A search that gave up must not pass for one that found nothing, even under `try`.
fn within_limit<T>(result: fancy_regex::Result<T>) -> T {
    result.unwrap_or_else(|_| budget::stop("its regular expression backtracks too much"))
}

fn searching<'a>(mut call: Call<'a>, answer: fn(Search<'_>) -> Val) -> Results<'a> {
    let evaluation = *call.0.data();
    let (Operand(flags), Operand(source)) = (call.0.pop_var(), call.0.pop_var());
    of_input(call, |text| Search::new(evaluation, &text, &source, &flags).map(answer))
}

fn test(search: Search<'_>) -> Val {
    within_limit(search.regex.is_match(search.text)).into()
}

fn split(search: Search<'_>) -> Val {
    let search = Search { is_global: true, ..search };

    let (mut parts, mut start) = (Vec::new(), 0);
    for (span, _) in search.matches() {
        parts.push(search.part(start..span.start.max(start)));
        start = span.end;
    }
    parts.into_iter().chain([search.part(start..search.text.len())]).collect()
}

/// The list of what `match` gives. Offsets and lengths count characters.
fn describe(search: Search<'_>) -> Val {
    let count = |span: Range<usize>| search.text[span].chars().count();
    // Counting on from the last place keeps many matches linear.
    let (mut byte, mut offset) = (0, 0);
    let mut place = |span: Option<Range<usize>>| {
        search.budget.charge(STEPS_TO_DESCRIBE);
        let Some(span) = span else {
            return [
                ("offset", (-1_isize).into()),
                ("string", Val::Null),
                ("length", 0_usize.into()),
            ];
        };
        offset += count(byte..span.start.max(byte));
        offset -= count(span.start.min(byte)..byte);
        byte = span.start;
        [
            ("offset", offset.into()),
            ("length", count(span.clone()).into()),
            ("string", search.part(span)),
        ]
    };

    let matches = search.matches().map(|(span, groups)| {
        let whole = place(Some(span.clone()));
        let captures = search.groups(&span, &groups).map(|(name, span)| {
            let name = name.map(value::text).unwrap_or_default();
            object(place(span).into_iter().chain([("name", name)]))
        });
        object(whole.into_iter().chain([("captures", captures.collect())]))
    });
    matches.collect()
}

/// The nth result is the text with the nth result of the replacement at every match.
fn substitute((mut context, Operand(text)): Call<'_>) -> ValX<'_, Vec<Operand>, Operand> {
    let Operand(flags) = context.pop_var();
    let (replacement, scope) = context.pop_fun();
    let Operand(source) = context.pop_var();
    let search = Search::new(context.data(), &text, &source, &flags).map_err(raise)?;

    let (mut results, mut start) = (Vec::<Vec<u8>>::new(), 0);
    for (span, groups) in search.matches() {
        let named = object(search.groups(&span, &groups).filter_map(|(name, span)| {
            Some((name?, span.map(|span| search.part(span)).unwrap_or_default()))
        }));
        let before = &search.text.as_bytes()[start..span.start.max(start)];

        for (nth, inserted) in replacement.run((scope.clone(), Operand(named))).enumerate() {
            let Operand(inserted) = inserted?;
            let inserted = match &inserted {
                Val::Null => &[],
                text => as_bytes(text).map_err(raise)?,
            };
            search.budget.charge_bytes(before.len() + inserted.len());

            results.resize(results.len().max(nth + 1), Vec::new());
            results[nth].extend(before.iter().chain(inserted));
            budget::check_text(results[nth].len());
        }
        start = span.end;
    }

    if results.is_empty() {
        return Ok(vec![Operand(text.clone())]);
    }
    let after = &search.text.as_bytes()[start..];
    let texts = results.into_iter().map(|mut result| {
        search.budget.charge_bytes(after.len());
        result.extend(after);
        Operand(Val::utf8_str(result))
    });
    Ok(texts.collect())
}
