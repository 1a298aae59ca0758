//! Puts the state machine behind a wiremock server.

use std::io;
use std::sync::{Arc, Mutex, PoisonError};

use http::HeaderValue;
use wiremock::matchers::any;
use wiremock::{Mock, MockServer, ResponseTemplate};

use crate::machine::{Outcome, SharedMachine};
use crate::reply::Reply;
use crate::request::Request;

/// Mounts the machine below any stub, and calls `on_request` on the server's thread for each
/// request that reaches it.
///
/// A wiremock `Mock` either always answers or always hangs up, so it takes two. The first one's
/// matcher runs the machine, and leaves the answer, if there is one, for the second. wiremock
/// holds one lock across both, so no other request comes between.
pub(crate) async fn mount(
    server: &MockServer,
    machine: SharedMachine,
    on_request: impl Fn(&wiremock::Request) + Send + Sync + 'static,
) {
    let mailbox = Arc::new(Mailbox::default());
    let hangs_up = {
        let mailbox = Arc::clone(&mailbox);
        move |request: &wiremock::Request| {
            on_request(request);
            let wiremock::Request { method, url, headers, body } = request;
            match machine.lock().handle(&Request { method, url, headers, body }) {
                Outcome::Answer(reply) => mailbox.swap(Some(template(reply))),
                Outcome::AnswerLate(reply, by) => mailbox.swap(Some(template(reply).set_delay(by))),
                Outcome::HangUp { .. } => return true,
            };
            false
        }
    };
    let hang_up = |_: &wiremock::Request| io::Error::from(io::ErrorKind::ConnectionAborted);
    let answer = move |_: &wiremock::Request| mailbox.swap(None).expect("the matcher ran first");

    Mock::given(hangs_up).respond_with_err(hang_up).with_priority(u8::MAX - 1).mount(server).await;
    Mock::given(any()).respond_with(answer).with_priority(u8::MAX).mount(server).await;
}

#[derive(Default)]
struct Mailbox(Mutex<Option<ResponseTemplate>>);

impl Mailbox {
    fn swap(&self, answer: Option<ResponseTemplate>) -> Option<ResponseTemplate> {
        std::mem::replace(&mut self.0.lock().unwrap_or_else(PoisonError::into_inner), answer)
    }
}

fn template(reply: Reply) -> ResponseTemplate {
    // A link may hold what a client sent, which no header can.
    let headers = reply
        .headers
        .into_iter()
        .filter(|(_, value)| HeaderValue::from_str(value).is_ok() && value.is_ascii());
    ResponseTemplate::new(reply.status).append_headers(headers).set_body_bytes(reply.body)
}
