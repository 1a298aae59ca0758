//! `call: upload`: a file, some bytes or a form as the body.

mod multipart;

use base64::Engine;
use base64::alphabet::STANDARD;
use base64::engine::{DecodePaddingMode, GeneralPurpose, GeneralPurposeConfig};
use httptask_data::{Fields, Node};
use serde_json::Value;

use super::{Function, Reading, http};
use crate::arguments::{Context, schema};
use crate::prepared::Prepared;
use crate::wire::payload::{Payload, Segment};

pub(super) const FUNCTION: Function = Function { name: "upload", read, schema };

const ANY_BYTES: &str = "application/octet-stream";

/// What `file` or `base64` stands for.
struct Content {
    segment: Segment,
    /// Without its folders.
    file_name: Option<String>,
}

fn read(arguments: &Node<'_>, context: Context<'_>) -> Option<Reading> {
    let mut fields = arguments.fields()?;
    if let Some(body) = fields.refused("body") {
        body.error("the body of an upload is `file`, `base64` or `parts`")
            .at_key()
            .mend("use one of those, or `call: http`");
    }
    let given = ["file", "base64", "parts"].map(|key| fields.nullable(key));
    let content = read_content(&mut fields, context);
    let parts = fields.optional("parts").and_then(|node| multipart::read(&node, context));
    let request = http::read_request_or(Some("POST"), &mut fields, context);
    if given.iter().flatten().count() != 1 {
        return arguments
            .refuse("an upload has one of `file`, `base64` and `parts`", "give exactly one");
    }
    if let Some(empty) = given.iter().flatten().find(|node| node.value.is_null()) {
        return empty.refuse(
            "there is nothing to upload",
            "give it a value, or pass the input that it reads",
        );
    }

    let (mut order, output) = request?;
    let request = &mut order.request;
    let segments = match parts {
        Some(parts) => multipart::encode(parts, &mut request.headers, arguments, context)?,
        None => {
            let Content { segment, file_name } = content?;
            // Zendesk takes the name in the query.
            let names = file_name.into_iter().chain(request.parameters("filename"));
            let media_type =
                names.filter_map(|name| mime_guess::from_path(name).first_raw()).next();
            request.headers.set_default("content-type", media_type.unwrap_or(ANY_BYTES));
            vec![segment]
        }
    };
    order.request = order.request.carrying(Payload(segments.into()));
    Some(Prepared::new(order, output).into())
}

fn schema() -> Value {
    http::request_keys()
        .without("body")
        .relaxed("method", schema::text(), "By default `post`.")
        .optional(
            "file",
            schema::text(),
            "The path of the file to send, inside the folder of --dir.",
        )
        .optional("base64", schema::text(), "The bytes to send, in base64.")
        .optional(
            "parts",
            schema::map(),
            "A multipart form. Each part is text, or `file` or `base64` with `filename` and \
             `type`.",
        )
        .titled("Upload", "A request whose body is a file, bytes or a multipart form.")
}

/// Reads `file` or `base64`. A check gives `None` for a file, which need not be there yet.
fn read_content(fields: &mut Fields<'_>, context: Context<'_>) -> Option<Content> {
    match [fields.optional("file"), fields.optional("base64")] {
        [Some(node), _] => {
            let name = context.path(&node)?;
            let (path, size) = context.folder?.source(&name, &node)?;
            Some(Content {
                segment: Segment::File(path, size),
                file_name: Some(name.file_name().to_owned()),
            })
        }
        [None, node] => {
            Some(Content { segment: Segment::Data(decode(&node?)?.into()), file_name: None })
        }
    }
}

/// Either alphabet, with or without padding and line breaks.
fn decode(node: &Node<'_>) -> Option<Vec<u8>> {
    let config =
        GeneralPurposeConfig::new().with_decode_padding_mode(DecodePaddingMode::Indifferent);
    let standard =
        node.text()?.replace(char::is_whitespace, "").replace('-', "+").replace('_', "/");
    let bytes = GeneralPurpose::new(&STANDARD, config).decode(standard).ok();
    bytes.or_else(|| {
        node.refuse(
            "this is not base64",
            "give only the encoded bytes; text becomes that with `@base64`",
        )
    })
}
