//! Slips that only a file's text shows, because YAML gives them a meaning.

use std::borrow::Cow;

use httptask_data::json::{entries, items};
use httptask_data::{Finding, pointer, suggest};
use serde_json::Value;

use crate::source::Source;

/// A warning for each `{id}`, which YAML reads as `{ id: null }`.
pub(crate) fn lone_keys(source: &Source) -> Vec<Finding> {
    let mut warnings = Vec::new();
    visit_nulls(&source.value, &mut Vec::new(), &mut |path| {
        let [.., parent, name] = path else { return };
        // There, `{ exponential }` says all that there is to say.
        if parent == "backoff" {
            return;
        }
        let place = path.iter().fold(String::new(), |place, key| pointer::child(&place, key));
        if !source.spans().is_lone_key(&source.text, &place) {
            return;
        }

        let mut warning = Finding::warning(
            place,
            format!(
                "YAML reads `{{{name}}}` as the map `{{ {name}: null }}`, and nothing is filled in"
            ),
        );

        let member = name.trim_start_matches('.');
        let member = if member.split('.').all(suggest::is_identifier) { member } else { "name" };
        warning.at_key().mend(format!("write '${{ .{member} }}'"));
        warnings.push(warning);
    });
    warnings
}

/// Gives `visit` the path of each member that is null.
fn visit_nulls<'a>(
    value: &'a Value,
    path: &mut Vec<Cow<'a, str>>,
    visit: &mut impl FnMut(&[Cow<'a, str>]),
) {
    let items = items(value)
        .enumerate()
        .filter(|(_, item)| !item.is_null())
        .map(|(index, item)| (index.to_string().into(), item));
    for (key, inner) in entries(value).map(|(key, member)| (key.into(), member)).chain(items) {
        path.push(key);
        if inner.is_null() {
            visit(path);
        } else {
            visit_nulls(inner, path, visit);
        }
        path.pop();
    }
}
