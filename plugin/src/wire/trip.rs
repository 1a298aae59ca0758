//! One round trip: the bytes out and in, the time that they may take, and why they did not come.

use std::error::Error;
use std::io::{Read, Write};
use std::sync::Arc;
use std::time::Duration;

use httptask_data::{Problem, ProblemKind};
use reqwest::RequestBuilder;

use super::failure::{Cause, Failure, causes};
use super::payload::Unreadable;
use super::request::{Body, Headers};
use super::transfer::{Meter, Sink, Watcher};
use super::{compression, tls};

const MAX_RESPONSE_BYTES: usize = 64 << 20;

pub(super) struct Trip<'a> {
    /// As messages name it.
    pub(super) server: String,
    /// For the head and again for the body, or for each pause in a transfer.
    pub(super) limit: Duration,
    pub(super) tls: &'a tls::Settings,
    pub(super) watcher: Option<&'a Watcher>,
}

impl Trip<'_> {
    /// Gives the status, the headers, and the body unless that went into `sink`.
    pub(super) async fn make(
        &self,
        builder: RequestBuilder,
        body: Option<Body>,
        sink: Option<Sink>,
    ) -> Result<(u16, Headers, Vec<u8>), Failure> {
        let (builder, meter) = match body {
            None => (builder, Meter::new(None, None).into()),
            Some(Body::Bytes(bytes)) => (builder.body(bytes), Meter::new(None, None).into()),
            Some(Body::Streamed(payload)) => {
                let meter = Arc::new(Meter::new(Some(payload.len()), self.watcher));
                (builder.body(reqwest::Body::wrap(payload.stream(meter.clone()))), meter)
            }
        };
        let sent = meter.unless_stalled(self.limit, builder.send()).await;
        let response =
            sent.ok_or_else(|| self.timed_out())?.map_err(|error| self.explain(error))?;

        let status = response.status();
        let headers = response.headers().iter().map(|(name, value)| {
            (name.to_string(), String::from_utf8_lossy(value.as_bytes()).into_owned())
        });
        let mut headers = Headers(headers.collect());
        let body = match sink.filter(|_| status.is_success()) {
            Some(sink) => self.save(response, &sink).await.map(|()| Vec::new())?,
            None => tokio::time::timeout(self.limit, self.receive(response, &mut headers))
                .await
                .map_err(|_| self.timed_out())??,
        };
        Ok((status.as_u16(), headers, body))
    }

    async fn save(
        &self,
        mut response: reqwest::Response,
        Sink(file): &Sink,
    ) -> Result<(), Failure> {
        let meter = Meter::new(response.content_length(), self.watcher);
        let copying = async {
            while let Some(chunk) = response.chunk().await.map_err(|error| self.explain(error))? {
                (&**file).write_all(&chunk).map_err(|cause| {
                    Problem::new(ProblemKind::Runtime, "The file was not written")
                        .with_detail(cause.to_string())
                })?;
                meter.add(chunk.len());
            }
            Ok(())
        };
        meter.unless_stalled(self.limit, copying).await.ok_or_else(|| self.timed_out())?
    }

    async fn receive(
        &self,
        mut response: reqwest::Response,
        headers: &mut Headers,
    ) -> Result<Vec<u8>, Failure> {
        // A broken error page must not hide its status.
        let status = response.status().as_u16();
        let is_error_page = status >= 400;
        let mut body = Vec::new();
        while body.len() <= MAX_RESPONSE_BYTES {
            match response.chunk().await {
                Ok(Some(chunk)) => body.extend_from_slice(&chunk),
                Err(error) if !is_error_page => return Err(self.explain(error)),
                Ok(None) | Err(_) => break,
            }
        }

        if body.len() <= MAX_RESPONSE_BYTES
            && let Err(error) = decompress(headers, &mut body)
            && !is_error_page
        {
            return Err(self.cut_short(&format!("its compressed body is damaged: {error}")));
        }
        if body.len() > MAX_RESPONSE_BYTES {
            let detail = format!(
                "{} answered {status} with more than {} MiB after decompression",
                self.server,
                MAX_RESPONSE_BYTES >> 20
            );
            return Err(Problem::new(ProblemKind::Communication, "The response is too large")
                .with_detail(detail)
                .with_hint("`call: download` saves one of any size.")
                .into());
        }
        Ok(body)
    }

    fn explain(&self, error: reqwest::Error) -> Failure {
        // The URL may hold a secret.
        let error = error.without_url();
        let said = error.source().map_or_else(|| error.to_string(), causes);
        if error.is_builder() {
            return Problem::new(ProblemKind::Configuration, "The request cannot be sent")
                .with_detail(said)
                .into();
        }
        let mut chain = std::iter::successors(error.source(), |cause| (*cause).source());
        if let Some(unreadable) = chain.find_map(|cause| cause.downcast_ref::<Unreadable>()) {
            return Problem::new(ProblemKind::Runtime, "The file was not sent")
                .with_detail(unreadable.to_string())
                .into();
        }

        let tls_error = tls::cause(&error);
        if error.is_connect() || tls_error.is_some_and(tls::is_refusal) {
            let mut problem = Problem::new(ProblemKind::Communication, "Could not connect")
                .with_detail(format!("{}: {said}", self.server));
            problem
                .hints
                .extend(tls_error.and_then(|error| self.tls.hint(error)).map(str::to_owned));
            return Failure { problem, cause: Cause::NotConnected };
        }
        self.cut_short(&said)
    }

    fn timed_out(&self) -> Failure {
        let problem = Problem::new(ProblemKind::Timeout, "The request timed out")
            .with_detail(format!("{} did not answer within {:?}", self.server, self.limit))
            .with_hint("A `timeout` on the task allows it longer.");
        Failure { problem, cause: Cause::Unanswered }
    }

    fn cut_short(&self, cause: &str) -> Failure {
        let problem = Problem::new(ProblemKind::Communication, "No complete response arrived")
            .with_detail(format!("{}: {cause}", self.server));
        Failure { problem, cause: Cause::Unanswered }
    }
}

/// Undoes the codings that it can, up to one byte past the limit, and drops their headers.
fn decompress(headers: &mut Headers, body: &mut Vec<u8>) -> std::io::Result<()> {
    let codings = compression::codings(headers).unwrap_or_default();
    if codings.is_empty() {
        return Ok(());
    }
    let mut plain = Vec::new();
    compression::decoder(&codings, &body[..])?
        .take(MAX_RESPONSE_BYTES as u64 + 1)
        .read_to_end(&mut plain)?;
    *body = plain;
    headers.remove("content-encoding");
    headers.remove("content-length");
    Ok(())
}
