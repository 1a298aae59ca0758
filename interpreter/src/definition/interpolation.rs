//! Text around `${ }` is not filled in. This writes the one expression that does what was meant.

use httptask_data::{Node, suggest};
use serde_json::Value;

use crate::jq::Program;

/// How many `}` are tried as the end of one `${`.
const MAX_ENDS: usize = 8;

/// Whether `text` is a dollar sign before one of Zendesk's placeholders, as in `${{ticket.price}}`.
pub(super) fn is_placeholder(text: &str) -> bool {
    text.trim()
        .strip_prefix("${{")
        .and_then(|rest| rest.split_once("}}"))
        .is_some_and(|(name, _)| !name.contains([':', '{']))
}

/// Shows `Bearer ${ .token }` as the one expression that it has to be.
pub(super) fn refuse<T>(node: &Node<'_>, text: &str, variables: &[String]) -> Option<T> {
    if text.rsplit_once("${").is_some_and(|(_, rest)| !rest.contains('}')) {
        let mend = "close it, and put it in quotes if it holds ` #`; a literal `${` is written ${ \
            \"${\" }";
        return node.refuse("this `${` is never closed", mend);
    }

    let mut inside = String::new();
    let mut has_expression = false;
    let mut rest = text;
    while let Some(start) = rest.find("${") {
        inside += &escaped(&rest[..start]);
        rest = &rest[start..];
        match expression_at(rest, variables) {
            Some((source, after)) => {
                inside += &format!("\\({source})");
                (has_expression, rest) = (true, after);
            }
            None => {
                inside += "${";
                rest = &rest["${".len()..];
            }
        }
    }

    let message = if has_expression {
        "an expression must be the whole value: text around `${ }` is not filled in"
    } else {
        "`${` starts an expression, and this is none; text that holds `${` must be a jq string"
    };
    let mended = format!("${{ \"{inside}{}\" }}", escaped(rest));
    // In quotes, it can stand anywhere in YAML.
    node.refuse(message, format!("write '{}'", mended.replace('\'', "''")))
}

/// The jq source of the `${ }` that `text` starts with, and what follows that.
fn expression_at<'a>(text: &'a str, variables: &[String]) -> Option<(String, &'a str)> {
    if is_placeholder(text) {
        return None;
    }
    let is_valid = |source: &String| {
        Program::compile(&format!("\"\\({source})\""))
            .is_ok_and(|program| program.variables.iter().all(|name| variables.contains(name)))
    };
    text.match_indices('}').take(MAX_ENDS).find_map(|(end, _)| {
        let written = text["${".len()..end].trim().replace('\n', " ");
        // As in a shell, `${name}` means a member of the input.
        let member = written.split('.').all(suggest::is_identifier).then(|| format!(".{written}"));
        let source = [written].into_iter().chain(member).find(is_valid)?;
        Some((source, &text[end + 1..]))
    })
}

/// `literal` as it stands between the quotes of a jq string.
fn escaped(literal: &str) -> String {
    let quoted = Value::from(literal).to_string();
    quoted[1..quoted.len() - 1].to_owned()
}
