//! `parts`, as `multipart/form-data` (RFC 7578).

use httptask_data::Node;
use sha2::{Digest, Sha256};

use super::{ANY_BYTES, Content, read_content};
use crate::arguments::{Context, header};
use crate::wire::payload::Segment;
use crate::wire::request::Headers;

pub(super) struct Part {
    /// Its header lines, each with its end.
    head: String,
    content: Segment,
}

/// A list gives several parts of one name.
pub(super) fn read(node: &Node<'_>, context: Context<'_>) -> Option<Vec<Part>> {
    let entries = node.entries()?;
    if entries.is_empty() {
        return node.refuse("a form needs a part", "add one, such as `file: { file: photo.png }`");
    }
    let named = entries.iter().flat_map(|(name, values)| {
        values.one_or_many().into_iter().map(move |value| (*name, value))
    });
    // Every part is read, so that all their mistakes are found.
    let parts: Vec<_> = named.map(|(name, value)| read_part(name, &value, context)).collect();
    parts.into_iter().collect()
}

fn read_part(name: &str, node: &Node<'_>, context: Context<'_>) -> Option<Part> {
    let disposition = format!("Content-Disposition: form-data; name=\"{}\"", escape(name));
    if !node.value.is_object() {
        return Some(Part { head: disposition + "\r\n", content: Segment::Text(node.text()?) });
    }
    if node.value.get("file").is_some() && context.is_computed(node) {
        return node.refuse(
            "data cannot turn a part into a file",
            "write `file:` out; only the path after it may be an expression",
        );
    }

    let mut fields = node.fields()?;
    let file_name = fields.optional("filename").and_then(|node| node.text());
    let media_type = fields.optional("type").and_then(|node| header::read_value(&node));
    let content = read_content(&mut fields, context);
    if node.value["file"].is_null() == node.value["base64"].is_null() {
        return node.refuse(
            "a part is text, or has one of `file` and `base64`",
            "give exactly one; JSON becomes text with `tojson`",
        );
    }

    let Content { segment, file_name: own_name } = content?;
    let guessed =
        file_name.iter().chain(&own_name).find_map(|name| mime_guess::from_path(name).first_raw());
    let media_type = media_type.as_deref().or(guessed).unwrap_or(ANY_BYTES);
    let file_name = escape(file_name.as_deref().or(own_name.as_deref()).unwrap_or(name));
    let head = format!("{disposition}; filename=\"{file_name}\"\r\nContent-Type: {media_type}\r\n");
    Some(Part { head, content: segment })
}

/// The body. Its media type, with the boundary, goes into `headers`.
pub(super) fn encode(
    parts: Vec<Part>,
    headers: &mut Headers,
    arguments: &Node<'_>,
    context: Context<'_>,
) -> Option<Vec<Segment>> {
    let media_type = headers.get("content-type").unwrap_or("multipart/form-data").to_owned();
    if !media_type.to_lowercase().starts_with("multipart/")
        || media_type.to_lowercase().contains("boundary")
    {
        return arguments.get("headers")?.refuse(
            "the media type of `parts` is multipart, with a boundary of its own",
            "leave out `Content-Type`, or give a part its `type`",
        );
    }
    // No content can foresee it, and it is the same on a retry.
    let digest = Sha256::digest(context.task?.key());
    let boundary: String = digest[..16].iter().map(|byte| format!("{byte:02x}")).collect();
    headers.remove("content-type");
    headers.set_default("content-type", &format!("{media_type}; boundary={boundary}"));

    let mut segments = Vec::new();
    let mut text = String::new();
    for Part { head, content } in parts {
        text += &format!("--{boundary}\r\n{head}\r\n");
        match content {
            Segment::Text(value) => text += &value,
            bytes => segments.extend([Segment::Text(std::mem::take(&mut text)), bytes]),
        }
        text += "\r\n";
    }
    segments.push(Segment::Text(format!("{text}--{boundary}--\r\n")));
    Some(segments)
}

/// As browsers write a name between quotes.
fn escape(name: &str) -> String {
    name.replace('"', "%22").replace('\r', "%0D").replace('\n', "%0A").replace('\\', "%5C")
}
