//! Names that give a secret away.

use httptask_data::suggest;
use memchr::memchr_iter;

const LONGEST_SECRET: usize = 2048;
const ENDINGS: [&str; 13] = [
    "token",
    "secret",
    "password",
    "passwd",
    "passphrase",
    "verifier",
    "authorization",
    "cookie",
    "jwt",
    "apikey",
    "accesskey",
    "privatekey",
    "secretkey",
];
/// These only mark a place in a list.
const PAGING: [&str; 4] = ["pagetoken", "nexttoken", "synctoken", "continuationtoken"];
const OAUTH: [&str; 4] = ["accesstoken", "refreshtoken", "idtoken", "clientsecret"];

/// Whether `name` has one of the `endings`, whatever its letter case, hyphens and underscores.
fn ends_in(name: &str, endings: &[&str]) -> bool {
    let letters = name
        .bytes()
        .rev()
        .filter(|byte| !matches!(byte, b'-' | b'_'))
        .map(|byte| byte.to_ascii_lowercase());
    endings.iter().any(|ending| letters.clone().take(ending.len()).eq(ending.bytes().rev()))
}

#[inline]
pub(crate) fn is_sensitive(name: &str) -> bool {
    // Every name in every response comes here, and nearly all are told by their last two letters.
    let is_ruled_out = name.as_bytes().last_chunk().is_some_and(|last: &[u8; 2]| {
        let pair = last.map(|letter| letter.to_ascii_lowercase());
        pair.iter().all(u8::is_ascii_alphabetic)
            && !ENDINGS.iter().any(|ending| ending.as_bytes().last_chunk() == Some(&pair))
    });
    !is_ruled_out && ends_in(name, &ENDINGS) && !ends_in(name, &PAGING)
}

/// Whether compact `json` may have a member that is secret by its name. Only the end of a name
/// counts, so there is no need to find its start.
pub(super) fn any_in_json(json: &str) -> bool {
    let mut names =
        memchr_iter(b':', json.as_bytes()).filter_map(|at| json[..at].strip_suffix('"'));
    let mut escapes = memchr_iter(b'\\', json.as_bytes())
        .filter_map(|at| u8::from_str_radix(json.get(at..at + 6)?.strip_prefix(r"\u00")?, 16).ok());
    names.any(|name| is_sensitive(name) || name.ends_with("grant_type"))
        || escapes.any(|byte| byte.is_ascii_alphabetic() || matches!(byte, b'-' | b'_'))
}

/// Whether a server's `value` under a sensitive `name` should be masked elsewhere too. It may be
/// an ordinary word, as in `"authorization": "required"`, which would shred the rest of its answer.
pub(super) fn is_credential(name: &str, value: &str) -> bool {
    let is_word = value.len() < 20 && value.chars().all(|c| c.is_lowercase() || c == '_');
    !value.contains(' ') && (ends_in(name, &OAUTH) || (value.len() >= 8 && !is_word))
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

/// The secrets in text of any format: what follows `name:` or `name=`, and the password in a URL.
pub(super) fn secrets_in(text: &str) -> impl Iterator<Item = (&str, &str)> {
    let is_about_a_grant = text.contains("grant_type");
    // This text may be quoted because a key in it is misspelt.
    let gives_away = move |name: &&str| {
        let usual = [
            "client_secret",
            "access_token",
            "refresh_token",
            "code_verifier",
            "password",
            "authorization",
        ];
        is_sensitive(name)
            || (is_about_a_grant && *name == "code")
            || (name.len() > 6 && suggest::nearest(name, usual).is_some())
    };
    let assigned = text.match_indices([':', '=']).filter_map(move |(at, sign)| {
        let before = text[..at].trim_end_matches(['"', '\'']);
        let name = before
            .rsplit(|c: char| !c.is_ascii_alphanumeric() && c != '_' && c != '-')
            .next()
            .filter(gives_away)?;
        let after = text[at + 1..].trim_start_matches([' ', '\t']);
        let after = &after[..after.floor_char_boundary(LONGEST_SECRET)];
        let value = match after.chars().next()? {
            '{' | '[' | '|' | '>' => return None,
            quote @ ('"' | '\'') => quoted(&after[1..], quote),
            _ if sign == "=" => {
                after.split(['&', ';', ',', ' ', '\t', '\n', '"', '\'', '<']).next()?
            }
            _ => after.split(['\n', ',', '}']).next()?,
        };
        Some((name, without_scheme(name, value))).filter(|(_, secret)| !is_placeholder(secret))
    });
    let passwords = text.split("://").skip(1).filter_map(|rest| {
        Some(rest.split(['/', ' ', '\n']).next()?.rsplit_once('@')?.0.split_once(':')?.1)
    });
    // A page can hold any number of these, and each costs far more than its bytes.
    assigned.chain(passwords.map(|password| ("password", password))).take(1000)
}

/// `text` up to its closing quote or the end of its line, with its escapes as they are written.
fn quoted(text: &str, quote: char) -> &str {
    let mut characters = text.char_indices().peekable();
    while let Some((at, character)) = characters.next() {
        let is_escape = if quote == '"' {
            character == '\\'
        } else {
            character == quote && characters.peek().is_some_and(|(_, next)| *next == quote)
        };
        if is_escape {
            characters.next();
        } else if character == quote || character == '\n' {
            return &text[..at];
        }
    }
    text
}
