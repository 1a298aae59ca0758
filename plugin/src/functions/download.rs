//! `call: download`: the body of a response, into a file.

use std::io::{self, Seek};
use std::path::Path;

use async_trait::async_trait;
use httptask_data::draft::Draft;
use httptask_data::{Node, Problem};
use serde_json::{Value, json};
use url::Url;

use super::{Function, Reading, http};
use crate::arguments::{Context, schema};
use crate::folder::Target;
use crate::prepared::{Prepared, Purpose};
use crate::sender::{Order, Sender};
use crate::verdict;
use crate::wire::compression::{self, Coding};
use crate::wire::delivery::Exchange;
use crate::wire::response::Response;
use crate::wire::terms::Redirects;
use crate::wire::transfer::Sink;

pub(super) const FUNCTION: Function = Function { name: "download", read, schema };

struct Download(Target);

fn read(arguments: &Node<'_>, context: Context<'_>) -> Option<Reading> {
    let mut fields = arguments.fields()?;
    if let Some(output) = fields.refused("output") {
        output
            .error("the output of `download` is always `{file, size, type}`")
            .at_key()
            .mend("leave it out");
    }
    let to = fields.required_or("to", "the path of the file to write");
    let name = to.as_ref().and_then(|node| context.path(node));
    let (mut order, _) = http::read_request_or(Some("GET"), &mut fields, context)?;
    if order.terms.redirects == Redirects::Accept {
        return arguments.get("redirect")?.refuse(
            "a redirect has no file to save",
            "leave out `redirect`, so that it is followed",
        );
    }

    order.request.prefer("accept", "*/*");
    order.request.prefer("accept-encoding", "identity");
    // An attachment's `content_url` may be on another company's host.
    order.may_be_foreign =
        arguments.get("endpoint")?.get("uri").is_some_and(|uri| context.is_computed(&uri));
    let target = context.folder?.target(name?, &to?)?;
    Some(Prepared::new(order, Download(target)).into())
}

fn schema() -> Value {
    http::request_keys()
        .without("output")
        .relaxed("method", schema::text(), "By default `get`.")
        .required(
            "to",
            schema::text(),
            "The path of the file to write, inside the folder of --dir.",
        )
        .titled("Download", "A request whose response is saved as a file.")
}

#[async_trait]
impl Purpose for Download {
    fn judge(&self, order: &Order, response: &Response) -> Result<(), Problem> {
        verdict::status(&order.request, order.terms, response)?;
        if response.status == 206 && order.request.headers.get("range").is_none() {
            return Err(response
                .problem("The response is only a part of the file")
                .with_detail("its status is 206"));
        }
        if let Some(request) = &response.redirected_to
            && is_a_page(response)
            && speaks_of_signing_in(&request.url)
            && !speaks_of_signing_in(&order.request.url)
        {
            return Err(response
                .problem("The response is a sign-in page, not the file")
                .with_detail(format!("the request was redirected to {}", request.summary()))
                .with_hint("The file is private, and the request's credentials do not open it."));
        }
        if matches!(response.status, 202 | 204) {
            return Err(response
                .problem("The response is not a file")
                .with_detail(format!("its status is {}", response.status_line())));
        }
        Ok(())
    }

    /// The content of a success is what was saved.
    async fn send(&self, order: &Order, sender: &Sender) -> Result<Exchange, Problem> {
        let Self(target) = self;
        let draft = target.draft()?;
        let mut order = order.clone();
        order.request.sink =
            Some(Sink(draft.file().try_clone().map_err(|cause| target.failed(cause))?.into()));
        let mut exchange = sender.send(&order).await?;
        exchange.request.sink = None;
        let response = &mut exchange.response;
        if self.judge(&order, response).is_err() {
            return Ok(exchange);
        }

        let mut codings = compression::codings(&response.headers).map_err(|cause| {
            response.problem("The response cannot be decompressed").with_detail(cause)
        })?;
        // Object stores call a `.gz` file's own compression an encoding.
        if codings.len() == 1
            && response.header("content-type").is_some_and(|kind| kind.contains("gzip"))
        {
            codings.clear();
        }
        let path = target.path.clone();
        let finish = move || {
            let draft = if codings.is_empty() { draft } else { decoded(&draft, &codings, &path)? };
            let size = draft.file().metadata()?.len();
            Ok((draft, size))
        };
        let size = target.commit(&sender.wire, sender.run.written.as_ref(), finish).await?;
        response.content = json!({ "file": target.name.as_str(), "size": size, "type": response.header("content-type") });
        Ok(exchange)
    }

    fn output_file(&self) -> Option<&Path> {
        Some(&self.0.path)
    }
}

fn is_a_page(response: &Response) -> bool {
    response.header("content-disposition").is_none()
        && response.header("content-type").is_some_and(|kind| kind.starts_with("text/html"))
}

fn speaks_of_signing_in(url: &Url) -> bool {
    const WORDS: [&str; 5] = ["login", "signin", "sign_in", "sign-in", "sso"];
    let path = url.path().to_lowercase();
    ["/access/", "/auth/"].iter().any(|start| path.starts_with(start))
        || path.split(['/', '.']).any(|word| WORDS.contains(&word))
}

/// For a server that compresses though it was asked not to.
fn decoded(encoded: &Draft, codings: &[Coding], target: &Path) -> io::Result<Draft> {
    let plain = Draft::new(target)?;
    encoded.file().rewind()?;
    io::copy(&mut compression::decoder(codings, encoded.file())?, &mut plain.file())?;
    Ok(plain)
}
