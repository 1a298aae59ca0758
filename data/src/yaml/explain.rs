//! Turns the parser's complaints into the mistake that a person made.

use super::build;
use crate::{Finding, Place};

/// The byte offset of a line and column, both counted from 1.
pub(super) fn offset(text: &str, line: usize, column: usize) -> usize {
    let start: usize = text.split_inclusive('\n').take(line.saturating_sub(1)).map(str::len).sum();
    text[start..]
        .char_indices()
        .nth(column.saturating_sub(1))
        .map_or(text.len(), |(at, _)| start + at)
}

pub(super) fn syntax_error(text: &str, offset: usize, complaint: &str) -> Finding {
    if complaint.contains("control characters")
        && let Some(at) = text.find(is_unprintable)
    {
        return Finding::placed(
            Place::Offset(at),
            "YAML does not allow this control character",
            "remove it, or write it as an escape between double quotes",
        );
    }
    let start = text[..offset].rfind('\n').map_or(0, |at| at + 1);
    let line = text[start..].lines().next().unwrap_or_default();
    let indent = &line[..line.len() - line.trim_start().len()];
    let at =
        |offset, message: &str, mend: &str| Finding::placed(Place::Offset(offset), message, mend);

    if let Some(tab) = indent.find('\t') {
        return at(start + tab, "YAML does not allow a tab in indentation", "indent with spaces");
    }
    // After a key, one is noticed only on the next line.
    let after_a_key = || text[..start].rfind(":\u{a0}").map(|colon| colon + 1);
    if let Some(space) = line.find('\u{a0}').map(|space| start + space).or_else(after_a_key) {
        return at(space, "this line holds a non-breaking space", "put a plain space in its place");
    }
    if line.starts_with("```") {
        return at(
            start,
            "this is Markdown's fence around the YAML",
            "remove it, here and at the end",
        );
    }
    // The parser may notice one only two lines on.
    let above = |start: usize| text[..start.saturating_sub(1)].rfind('\n').map_or(0, |at| at + 1);
    for start in [start, above(start), above(above(start))] {
        let rest = text[start..].trim_start_matches([' ', '\t']);
        // Further in than this line, it is a part of some text.
        if rest.starts_with("//") && text.len() - rest.len() - start <= indent.len() {
            return at(text.len() - rest.len(), "`//` is no comment here", "use `#`");
        }
    }
    // The parser would quote the value, which may be a secret.
    if complaint.contains("invalid value: ") {
        return at(offset, "this value does not fit its `!!` tag", "remove the tag");
    }
    if let Some(opened) = complaint
        .split_once("quoted scalar at line ")
        .filter(|_| !complaint.contains("escape"))
        .and_then(|(_, place)| place.split_once(" column "))
        && let (Ok(line), Ok(column)) = (opened.0.parse(), opened.1.parse())
    {
        return at(
            self::offset(text, line, column),
            "this quote is never closed",
            "close it at the end of the value",
        );
    }
    if let Some(dollar) = line.find("${").filter(|dollar| !line[..*dollar].ends_with(['"', '\''])) {
        let mend = "put the expression in quotes: '${ ... }'";
        if complaint.contains("flow") {
            return at(
                start + dollar,
                "inside `{ }` or `[ ]`, the braces of an unquoted `${ }` are read as YAML",
                mend,
            );
        }
        if complaint.contains("mapping values are not allowed") && offset > start + dollar {
            return at(
                start + dollar,
                "the `: ` in this unquoted expression is read as YAML",
                mend,
            );
        }
    }
    if complaint.contains("repetition limit") {
        let (message, mend) = build::too_many_aliases();
        return Finding::placed(Place::File, message, mend);
    }
    if complaint.contains("expected a key") {
        return at(
            offset,
            "a map or list stands where a key belongs",
            "put text with braces in quotes; in a workflow, {{ name }} is written '${ .name }'",
        );
    }

    let cause = complaint.split(" at line ").next().unwrap_or(complaint);
    let mend = if complaint.contains("unknown anchor") {
        "define the anchor with `&name` first, or put a value that starts with `*` in quotes"
    } else if complaint.contains("quoted scalar") {
        "inside double quotes, write a backslash as `\\\\`"
    } else if complaint.contains("flow") {
        "check the commas and closing brackets before this point"
    } else {
        "check the indentation, and put quotes around a value that holds `: ` or starts \
         with a symbol"
    };
    at(offset, &format!("not valid YAML: {cause}"), mend)
}

fn is_unprintable(character: char) -> bool {
    (character.is_control() && !"\t\n\u{85}".contains(character))
        || "\u{fffe}\u{ffff}".contains(character)
}
