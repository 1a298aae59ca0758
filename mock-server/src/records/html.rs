//! The plain body of a comment that came as HTML.

/// The tags after which a line ends.
const BREAKS: [&str; 13] = [
    "br",
    "/p",
    "/div",
    "/li",
    "/td",
    "/th",
    "/blockquote",
    "/h1",
    "/h2",
    "/h3",
    "/h4",
    "/h5",
    "/h6",
];
const UNSHOWN: [&str; 3] = ["script", "style", "title"];

pub(super) fn to_text(html: &str) -> String {
    let mut pieces = html.split('<');
    let mut text = pieces.next().unwrap_or_default().to_owned();
    for piece in pieces {
        let is_a_tag = piece.starts_with(|c: char| c.is_ascii_alphabetic() || "/!".contains(c));
        let Some((tag, after)) = piece.split_once('>').filter(|_| is_a_tag) else {
            text.extend(["<", piece]);
            continue;
        };
        let name = tag.trim_end_matches('/').split(' ').next().unwrap_or_default().to_lowercase();
        if BREAKS.contains(&&*name) {
            text.push('\n');
        }
        if !UNSHOWN.contains(&&*name) {
            text += after;
        }
    }
    html_escape::decode_html_entities(text.trim()).into_owned()
}
