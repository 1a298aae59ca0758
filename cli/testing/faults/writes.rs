//! The writes of a faulted run against those of the clean one, without their order and ids.

use std::collections::HashMap;
use std::time::Duration;

use jiff::Timestamp;
use serde_json::Value;
use zendesk_mock::Write;

/// How the faulted run's writes depart from the clean run's.
pub(super) enum Departure<'a> {
    Doubled(&'a Write),
    Missing(&'a Write),
    Altered { clean: &'a Write, faulted: &'a Write },
    Extra(&'a Write),
}

/// How far a fault may have moved what a workflow wrote from its clock.
#[derive(Clone, Copy)]
pub(super) struct Drift {
    /// The longer of the two runs.
    pub(super) span: Duration,
    /// They took different times, so any digits in a text may be a time.
    pub(super) is_delayed: bool,
}

/// The worst way in which they depart, if they do.
pub(super) fn compare<'a>(
    clean: &'a [Write],
    faulted: &'a [Write],
    drift: Drift,
) -> Option<Departure<'a>> {
    let mut kinds = HashMap::<_, Vec<_>>::new();
    for write in clean.iter().rev() {
        kinds.entry(shape(write)).or_default().push(write);
    }
    let counts: HashMap<_, _> =
        kinds.iter().map(|(shape, writes)| (shape.clone(), writes.len())).collect();

    let (mut extra, mut made, mut seen) = (Vec::new(), HashMap::new(), HashMap::new());
    for write in faulted {
        let shape = shape(write);
        let mut candidates = kinds.get_mut(&shape);
        let place = candidates.as_ref().and_then(|writes| {
            let exact = writes.iter().rposition(|clean| clean.content == write.content);
            // A second of the very same is a double, and no other write at another time.
            let is_a_repeat = seen.contains_key(&write.content.to_string());
            exact.or_else(|| {
                writes
                    .iter()
                    .rposition(|clean| !is_a_repeat && drift.allows(&clean.content, &write.content))
            })
        });
        let twins =
            *seen.entry(write.content.to_string()).and_modify(|count| *count += 1).or_insert(1);
        let alike = *made.entry(shape.clone()).and_modify(|count| *count += 1).or_insert(1);
        match candidates.as_mut().zip(place) {
            Some((writes, place)) => drop(writes.remove(place)),
            None if write.is_new
                && (twins > 1 || alike > counts.get(&shape).copied().unwrap_or(1)) =>
            {
                return Some(Departure::Doubled(write));
            }
            None => extra.push(write),
        }
    }

    let is_unmatched =
        |write: &&Write| kinds[&shape(write)].iter().any(|left| std::ptr::eq(*left, *write));
    let Some(clean) = clean.iter().find(is_unmatched) else {
        return extra.first().copied().map(Departure::Extra);
    };
    let is_its_counterpart =
        |write: &&Write| ["kind", "id"].iter().all(|key| write.content[key] == clean.content[key]);
    Some(match extra.into_iter().find(is_its_counterpart) {
        Some(faulted) => Departure::Altered { clean, faulted },
        None => Departure::Missing(clean),
    })
}

/// Its record, and its fields without their digits.
fn shape(write: &Write) -> String {
    let content = &write.content;
    format!(
        "{} {} {}",
        content["kind"],
        content["id"],
        without_numbers(&content["fields"].to_string())
    )
}

/// Without the words that have a digit.
fn without_numbers(text: &str) -> String {
    let characters: Vec<_> = text.chars().collect();
    let words = characters
        .chunk_by(|one, next| one.is_ascii_alphanumeric() && next.is_ascii_alphanumeric());
    words.filter(|word| !word.iter().any(char::is_ascii_digit)).flatten().collect()
}

impl Drift {
    /// Whether two values of one shape differ only as the time has.
    fn allows(self, clean: &Value, faulted: &Value) -> bool {
        let seconds = self.span.as_secs_f64();
        match (clean, faulted) {
            _ if clean == faulted => true,
            (Value::Object(clean), Value::Object(faulted)) => clean.iter().all(|(key, value)| {
                faulted.get(key).is_some_and(|other| self.allows(value, other))
            }),
            (Value::Array(clean), Value::Array(faulted)) => {
                clean.iter().zip(faulted).all(|(one, other)| self.allows(one, other))
            }
            _ => match (as_seconds(clean), as_seconds(faulted)) {
                (Some(clean), Some(faulted)) => (clean - faulted).abs() <= seconds.ceil(),
                _ => {
                    self.is_delayed
                        && clean.as_str().is_some_and(|text| text.parse::<f64>().is_err())
                }
            },
        }
    }
}

/// A timestamp, a date, or a Unix time of this century in seconds or milliseconds.
fn as_seconds(value: &Value) -> Option<f64> {
    let text = value.as_str().unwrap_or_default();
    let stamp = text.parse::<Timestamp>().or_else(|_| format!("{text}T00:00:00Z").parse());
    match value.as_f64().or_else(|| text.parse().ok()) {
        Some(seconds @ 1e9..4e9) => Some(seconds),
        Some(milliseconds @ 1e12..4e12) => Some(milliseconds / 1000.0),
        _ => stamp.ok().map(|stamp| stamp.as_duration().as_secs_f64()),
    }
}
