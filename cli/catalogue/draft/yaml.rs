//! YAML in which the fields that may be left out stand as comments.

use httptask_runtime::console::indent;
use serde_json::{Value, json};

use super::inputs::identifier;

/// Of one map.
const MAX_COMMENTS: usize = 60;

pub(super) enum Yaml {
    Value(Value),
    Map { members: Vec<(String, Yaml)>, optional: Vec<Optional> },
}

pub(super) struct Optional {
    pub(super) name: String,
    /// It is a file among the parts of a form.
    pub(super) is_file: bool,
}

impl Yaml {
    /// The lines of `key: self`.
    pub(super) fn under(&self, key: &str) -> String {
        let (members, optional) = match self {
            Self::Value(value) => return plain(&json!({ key: value })),
            Self::Map { members, optional } => (members, optional),
        };
        let mut lines: String = members.iter().map(|(key, member)| member.under(key)).collect();
        // Between braces the map is valid whether or not the user takes away a `#`.
        let has_braces = members.is_empty();
        for field in optional.iter().take(MAX_COMMENTS) {
            lines += &format!("# {}{}\n", field.member(), if has_braces { "," } else { "" });
        }
        if optional.len() > MAX_COMMENTS {
            lines += &format!("# and {} more\n", optional.len() - MAX_COMMENTS);
        }

        let (key, inside) = (as_key(key), indent(&lines, 2));
        match (has_braces, optional.is_empty()) {
            (true, true) => format!("{key}: {{}}\n"),
            (true, false) => format!("{key}: {{\n{inside}\n}}\n"),
            (false, _) => format!("{key}:\n{inside}\n"),
        }
    }
}

impl Optional {
    fn member(&self) -> String {
        let value = format!("'${{ .{} }}'", identifier(&self.name));
        let value = if self.is_file { format!("{{ file: {value} }}") } else { value };
        format!("{}: {value}", as_key(&self.name))
    }
}

pub(super) fn plain(value: &Value) -> String {
    serde_yaml::to_string(value).expect("JSON can be written as YAML")
}

/// On one line, whatever it holds: YAML has more line breaks than JSON escapes.
fn as_key(name: &str) -> String {
    if identifier(name) == name {
        return plain(&name.into()).trim_end().to_owned();
    }
    let quoted = json!(name).to_string();
    let escape = |c: char| {
        let is_plain = !c.is_control()
            && !matches!(c, '\u{2028}' | '\u{2029}' | '\u{feff}' | '\u{fffe}' | '\u{ffff}');
        if is_plain { c.to_string() } else { format!("\\u{:04x}", u32::from(c)) }
    };
    quoted.chars().map(escape).collect()
}

/// `value` with each string that would be read as an expression turned into a jq string.
pub(in crate::catalogue) fn literal(value: Value) -> Value {
    match value {
        Value::String(text) if text.contains("${") => {
            format!("${{ {} }}", Value::from(text)).into()
        }
        Value::Array(items) => items.into_iter().map(literal).collect(),
        Value::Object(map) => map.into_iter().map(|(key, member)| (key, literal(member))).collect(),
        other => other,
    }
}
