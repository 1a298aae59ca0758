//! The `query` and the headers of a request, of which a step names some. Null names one that must
//! be absent.

use httptask_data::Node;
use httptask_data::json::{entries, plain};
use serde_json::Value;

use super::arrival::Arrival;

/// `node`, if it is a map that names something.
pub(super) fn read<'a>(node: Node<'a>) -> Option<Node<'a>> {
    if node.entries()?.is_empty() {
        return node.refuse("this matches every request", "name at least one, or remove it");
    }
    Some(node)
}

impl Arrival {
    /// A map inside `wanted` stands for names like `page[size]`, as in a task's `query`.
    pub(super) fn has_query(&self, wanted: &Value) -> bool {
        entries(wanted).all(|(name, value)| self.has_parameter(name, value))
    }

    fn has_parameter(&self, name: &str, wanted: &Value) -> bool {
        if wanted.is_object() {
            return entries(wanted)
                .all(|(key, value)| self.has_parameter(&format!("{name}[{key}]"), value));
        }
        let sent = self.url.query_pairs().filter(|(sent, _)| sent == name);
        are(sent.map(|(_, value)| value.into_owned()).collect(), wanted)
    }

    pub(super) fn has_headers(&self, wanted: &Value) -> bool {
        entries(wanted).all(|(name, value)| are(self.header(name), value))
    }

    pub(super) fn header(&self, name: &str) -> Vec<String> {
        let sent = self.headers.get_all(name.to_lowercase()).into_iter();
        sent.map(|value| String::from_utf8_lossy(value.as_bytes()).into_owned()).collect()
    }
}

/// A list is sent as one value with commas, or as several.
fn are(sent: Vec<String>, wanted: &Value) -> bool {
    match wanted {
        Value::Null => sent.is_empty(),
        Value::Array(items) => {
            sent.join(",") == items.iter().map(plain).collect::<Vec<_>>().join(",")
        }
        one => sent == [plain(one)],
    }
}
