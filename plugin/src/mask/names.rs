//! Names that give a secret away.

const ENDINGS: [&str; 12] = [
    "token",
    "secret",
    "password",
    "passphrase",
    "verifier",
    "authorization",
    "cookie",
    "apikey",
    "api_key",
    "api-key",
    "private_key",
    "secret_key",
];
/// With these, a "token" only marks a place in a list.
const PAGING: [&str; 4] = ["page", "next", "sync", "continuation"];

pub(super) fn is_sensitive(name: &str) -> bool {
    let ends_with = |ending: &&str| {
        name.len()
            .checked_sub(ending.len())
            .and_then(|start| name.get(start..))
            .is_some_and(|end| end.eq_ignore_ascii_case(ending))
    };
    ENDINGS.iter().any(ends_with) && !PAGING.iter().any(|word| name.to_lowercase().contains(word))
}

/// An expression, or a note such as `<from the connection>`, marks where a secret will be.
pub(super) fn is_placeholder(value: &str) -> bool {
    value.starts_with("${") || (value.starts_with("<from ") && value.ends_with('>'))
}

/// The secret part of a value: `Bearer`, and a cookie's attributes, may be shown.
pub(super) fn without_scheme<'a>(name: &str, value: &'a str) -> &'a str {
    let value = value.trim();
    match value.split_once(' ') {
        _ if name.eq_ignore_ascii_case("set-cookie") => value.split(';').next().unwrap_or(value),
        Some((scheme, credentials))
            if ["bearer", "basic", "token"]
                .iter()
                .any(|known| scheme.eq_ignore_ascii_case(known)) =>
        {
            credentials.trim()
        }
        _ => value,
    }
}

/// Each `name: value` and `name=value` in text of any format, where the name is sensitive.
pub(super) fn assignments(text: &str) -> impl Iterator<Item = (&str, &str)> {
    text.match_indices([':', '=']).filter_map(|(at, sign)| {
        let before = text[..at].trim_end_matches(['"', '\'']);
        let name = before
            .rsplit(|c: char| !c.is_ascii_alphanumeric() && c != '_' && c != '-')
            .next()
            .filter(|name| is_sensitive(name))?;
        let after = text[at + 1..].trim_start_matches([' ', '\t']);
        let value = match after.chars().next()? {
            '{' | '[' | '|' | '>' => return None,
            quote @ ('"' | '\'') => after[1..].split([quote, '\n']).next()?,
            _ if sign == "=" => after.split(['&', ' ', '\n', '"', '\'', '<']).next()?,
            _ => after.split(['\n', ',']).next()?.trim_end_matches([' ', '}']),
        };
        Some((name, value))
    })
}
