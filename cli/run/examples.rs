//! Under the mock, an operation that it does not serve is answered from its document's examples.

use std::rc::Rc;

use httptask_plugin::{Client, Request};
use hyper::header::HeaderValue;
use url::{Position, Url};
use wiremock::matchers::{header, method, path};
use wiremock::{Mock, ResponseTemplate};

use crate::catalogue::{self, Answer, Entry};
use crate::mock::Supplier;

/// The operations of the catalogue.
#[derive(Clone, Default)]
pub(crate) struct Examples(pub(crate) Rc<Vec<Entry<'static>>>);

impl Examples {
    /// A client whose `request` gets the example, if it is for such an operation.
    pub(super) async fn route(
        &self,
        request: &Request,
        client: &Client,
        supplier: &Supplier,
    ) -> Option<Client> {
        let entry = &self.0[catalogue::for_request(&self.0, request.method(), request.uri())?];
        let (document, url) = (entry.document?, Url::parse(request.uri()).ok()?);
        let mock = &supplier.sandbox.mock;
        let destination = client.address(request);
        let is_mapped_elsewhere =
            destination.uri() != request.uri() && !destination.uri().starts_with(&mock.uri());
        if is_mapped_elsewhere {
            return None;
        }

        let answer = Answer::of(&entry.operation);
        let media_type =
            Some(&*answer.media_type).filter(|name| HeaderValue::from_str(name).is_ok());
        let response = match answer.body() {
            body if body.is_empty() => ResponseTemplate::new(answer.status),
            body => ResponseTemplate::new(answer.status)
                .set_body_raw(body, media_type.unwrap_or("text/plain")),
        };
        let host = &url[Position::BeforeHost..Position::AfterPort];
        let stub =
            Mock::given(method(request.method())).and(header("host", host)).and(path(url.path()));
        stub.respond_with(response).up_to_n_times(1).mount(mock.server()).await;

        let how = if answer.is_from_the_schema {
            "made up from the schema in place of an example"
        } else {
            "the example"
        };
        supplier.remarks.add(format!(
            "No server saw this request, and nothing checked it. The answer is {how} of \
             `{}` in {document}.",
            entry.id()
        ));
        client.clone().map(host, &mock.uri()).ok()
    }
}
