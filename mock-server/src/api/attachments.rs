//! Files in and out, byte for byte.

use http::HeaderValue;
use serde_json::{Value, json};

use super::show::{CONTENT_TOKEN_LETTERS, content_token};
use super::{Access, Answer, Body, Call, Operation, Outcome, Refusal};
use crate::clock::{after, stamp};
use crate::records::{Invalid, MAX_FILE_BYTES, Row, UPLOAD_LIFETIME, token_for};
use crate::reply::Reply;
use crate::resources::field::{flag, text};
use crate::resources::{Kind, Role};

const UNKNOWN_TYPE: &str = "application/octet-stream";

pub(super) fn operations() -> Vec<Operation> {
    let route = |route, id, summary: &str, handler| {
        Kind::Attachment.route(route, id, summary, handler).role(Role::EndUser)
    };
    vec![
        route("POST uploads", "UploadFiles", "Upload a file", upload)
            .about(
                "The body is the file's bytes, up to 50 MiB, under its media type. To attach \
                 it, send the token in `comment.uploads` within 60 minutes.",
            )
            .query([
                text("filename").required().example("notes.txt"),
                text("token").about("Adds the file to an earlier upload."),
                flag("inline"),
            ])
            .body(Body::Bytes)
            .gives(201, Outcome::Other("The `token` and the `attachment`, under `upload`.")),
        route("DELETE uploads/{token}", "DeleteUpload", "Delete an upload", discard)
            .gives(204, Outcome::Nothing),
        route(
            "GET /attachments/token/{token}",
            "DownloadAttachment",
            "Download an attachment",
            download,
        )
        .about(
            "An attachment's `content_url`. It may be on another company's host, which \
             must not get the credentials.",
        )
        .access(Access::Anyone)
        .query([text("name")])
        .gives(200, Outcome::File),
    ]
}

pub(super) fn check_size(bytes: &[u8]) -> Result<(), Refusal> {
    match bytes.len() {
        0 => Err(Invalid::new("base", "needs a file that is not empty").into()),
        1..=MAX_FILE_BYTES => Ok(()),
        _ => {
            Err(Refusal::TooLarge(format!("a file may have at most {} MiB", MAX_FILE_BYTES >> 20)))
        }
    }
}

fn upload(call: &mut Call<'_>) -> Answer {
    let (name, bytes) = (call.required("filename")?, call.request.body);
    check_size(bytes)?;
    let media_type = call.request.header("content-type").unwrap_or(UNKNOWN_TYPE);
    if media_type.starts_with("multipart/form-data") {
        let why = "the body is taken as the file, with the form around it; send the bytes alone";
        call.remarks.ignored("multipart/form-data", why);
    }

    let id = call.account.records.reserve(Kind::Attachment);
    let token = match call.query.get("token") {
        Some(token) if call.records().upload(token, call.now).is_empty() => {
            return Err(Refusal::NotFound("live upload"));
        }
        Some(token) => token.to_owned(),
        None => token_for("upload", id, 25),
    };
    let mut file = Row::new(Kind::Attachment, call.now)
        .with("file_name", name)
        .with("content_type", media_type.split(';').next().map(str::trim))
        .with("inline", call.is_true("inline"))
        .with("upload", &token);
    file.id = id;
    let file = call.writer().add_file(file, bytes);

    let files = call.records().upload(&token, call.now);
    let upload = json!({
        "token": token,
        "expires_at": files.first().map(|first| stamp(after(first.created_at, UPLOAD_LIFETIME))),
        "attachments": files.iter().map(|file| call.show(file)).collect::<Value>(),
        "attachment": call.show(&file),
    });
    let location = call.url(format_args!("attachments/{id}"));
    Ok(Reply::json(201, &json!({ "upload": upload })).header("location", location))
}

fn discard(call: &mut Call<'_>) -> Answer {
    let token = call.segment("token").unwrap_or_default();
    let ids: Vec<_> = call.records().upload(token, call.now).iter().map(|file| file.id).collect();
    if ids.is_empty() {
        return Err(Refusal::NotFound("live upload"));
    }
    for id in ids {
        call.writer().delete(Kind::Attachment, id)?;
    }
    Ok(Reply::empty(204))
}

fn download(call: &mut Call<'_>) -> Answer {
    let settings = &call.account.settings;
    let has_credentials = call.caller.require_credentials().is_ok();
    if settings.attachment_host.is_some() && has_credentials {
        return Err(Refusal::bad_value(
            "the credentials were sent to `attachment_host`, which is another company's".to_owned(),
        ));
    }
    if settings.attachment_host.is_none() && settings.has_private_attachments && !has_credentials {
        return Err(Refusal::Forbidden(
            "attachments are private, and no credentials were sent".to_owned(),
        ));
    }

    let token = call.segment("token").unwrap_or_default();
    let file =
        token.get(CONTENT_TOKEN_LETTERS..).and_then(|id| call.records()[Kind::Attachment].find(id));
    let file = file
        .filter(|file| content_token(file.id) == token)
        .ok_or(Refusal::NotFound("attachment"))?;
    // It only names the file for a browser.
    call.query.get("name");
    Ok(content(call, file))
}

pub(super) fn content(call: &Call<'_>, file: &Row) -> Reply {
    let media_type =
        Some(file.text("content_type")).filter(|name| HeaderValue::from_str(name).is_ok());
    Reply::content(200, media_type.unwrap_or(UNKNOWN_TYPE), call.records().bytes(file).to_vec())
}
