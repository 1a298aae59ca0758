//! `--openapi` against what is served.

use std::collections::BTreeSet;
use std::process::Command;
use std::sync::LazyLock;

use serde_json::{Value, json};
use url::form_urlencoded;
use zendesk_mock::ZendeskMock;

use crate::running::{Api, BINARY, Mock, TICKET};

static DOCUMENT: LazyLock<Value> = LazyLock::new(|| {
    serde_json::from_slice(&Command::new(BINARY).arg("--openapi").output().unwrap().stdout).unwrap()
});

pub(crate) struct Operation {
    pub(crate) id: String,
    pub(crate) method: String,
    pub(crate) template: String,
    pub(crate) definition: &'static Value,
}

pub(crate) fn operations() -> Vec<Operation> {
    let paths = DOCUMENT["paths"].as_object().unwrap().iter();
    let operations = paths.flat_map(|(template, item)| {
        item.as_object().unwrap().iter().map(move |(method, definition)| Operation {
            id: definition["operationId"].as_str().unwrap().to_owned(),
            method: method.to_uppercase(),
            template: template.clone(),
            definition,
        })
    });
    operations.collect()
}

fn plain(value: &Value) -> String {
    value.as_str().map_or_else(|| value.to_string(), str::to_owned)
}

impl Operation {
    pub(crate) fn parameters(
        &self,
        place: &str,
    ) -> impl Iterator<Item = (&'static str, &'static Value)> {
        let parameters = self.definition["parameters"].as_array().into_iter().flatten();
        parameters
            .filter(move |each| each["in"] == place)
            .map(|each| (each["name"].as_str().unwrap(), &each["example"]))
    }

    /// With its examples in the placeholders.
    pub(crate) fn path(&self) -> String {
        let fill =
            |path: String, (name, example)| path.replace(&format!("{{{name}}}"), &plain(example));
        self.parameters("path").fold(self.template.clone(), fill)
    }

    pub(crate) fn target(&self) -> String {
        let examples = self.parameters("query").filter(|(_, example)| !example.is_null());
        let mut query = form_urlencoded::Serializer::new(String::new());
        let query =
            query.extend_pairs(examples.map(|(name, example)| (name, plain(example)))).finish();
        if query.is_empty() { self.path() } else { format!("{}?{query}", self.path()) }
    }

    pub(crate) fn example(&self) -> &'static Value {
        &self.definition["requestBody"]["content"]["application/json"]["example"]
    }

    /// Resets the mock, makes what the operation uses up, and sends its example.
    pub(crate) fn try_afresh(&self, mock: &Mock) -> (u16, Value) {
        mock.post("/__mock/reset", json!({}));
        let api = mock.admin();
        let (status, body) = match &*self.id {
            "UploadFiles" => {
                api.exchange_bytes("POST", &format!("{}{}", mock.uri, self.target()), b"Notes")
            }
            "CreateArticleAttachment" => {
                let form = "--b\r\ncontent-disposition: form-data; name=file; \
                     filename=a\r\n\r\nA\r\n--b--\r\n";
                let api = api.header("content-type", "multipart/form-data; boundary=b");
                api.exchange_bytes(
                    "POST",
                    &format!("{}{}", mock.uri, self.target()),
                    form.as_bytes(),
                )
            }
            _ => {
                let response = api
                    .try_send(&self.method, &self.prepared_target(&api), self.example())
                    .unwrap();
                (response.status, response.text.into())
            }
        };
        (status, serde_json::from_slice(&body).unwrap_or_default())
    }

    fn prepared_target(&self, api: &Api<'_>) -> String {
        let job = || {
            plain(
                &api.delete(&format!("tickets/destroy_many?ids={TICKET}")).json["job_status"]["id"],
            )
        };
        match &*self.id {
            "ShowJobStatus" => format!("job_statuses/{}", job()),
            "ShowManyJobStatuses" => format!("job_statuses/show_many?ids={}", job()),
            "ListJobStatuses" => {
                job();
                self.target()
            }
            "ListDeletedTickets" | "RestoreDeletedTicket" | "DeleteTicketPermanently" => {
                api.delete(&format!("tickets/{TICKET}"));
                self.target()
            }
            "DeleteUpload" => {
                let upload = api.post("uploads?filename=a", json!("A"));
                format!("uploads/{}", plain(&upload.json["upload"]["token"]))
            }
            "DownloadAttachment" => {
                plain(&api.get("attachments/82000000001").json["attachment"]["content_url"])
            }
            "DeleteTicketField" => {
                let field = json!({ "ticket_field": { "type": "text", "title": "A" } });
                api.post("ticket_fields", field).header("location").to_owned()
            }
            _ => self.target(),
        }
    }
}

#[test]
fn the_document_has_each_route_once_under_an_id_of_its_own() {
    let operations = operations();
    let described: BTreeSet<_> =
        operations.iter().map(|each| (&*each.method, &*each.template)).collect();
    assert_eq!(described.len(), ZendeskMock::operations().len());
    assert_eq!(described, ZendeskMock::operations().into_iter().collect());
    assert_eq!(
        operations.iter().map(|each| &each.id).collect::<BTreeSet<_>>().len(),
        operations.len()
    );
}

#[test]
fn every_example_succeeds_as_described_on_the_built_in_account() {
    let mock = Mock::start();
    let mut errors = Vec::new();
    for operation in operations().iter().filter(|each| !each.template.starts_with("/oauth/")) {
        let (status, body) = operation.try_afresh(&mock);
        let is_upsert = operation.id.starts_with("CreateOrUpdate") && status == 201;
        if operation.definition["responses"][status.to_string()].is_null() && !is_upsert
            || status >= 300
        {
            errors.push(format!("{}: {status} {body}", operation.id));
        }
        let reason = mock.journal().pop().unwrap()["reason"].take();
        if reason.as_str().is_some_and(|reason| !reason.ends_with("never fires one")) {
            errors.push(format!("{}: {reason}", operation.id));
        }
        let items = operation.definition["x-paging"]["items"].as_str();
        let may_be_empty = [
            "ListTicketIncidents",
            "ListRequests",
            "ListUserGroupMemberships",
            "ListTicketSkips",
            "ListArticlesByUser",
        ];
        let has_items =
            |list: &Vec<Value>| !list.is_empty() || may_be_empty.contains(&&*operation.id);
        if items.is_some_and(|name| !body[name].as_array().is_some_and(has_items)) {
            errors.push(format!("{} lists nothing: {body}", operation.id));
        }
    }
    assert!(errors.is_empty(), "{errors:#?}");
}

#[test]
fn every_operation_names_a_parameter_that_it_does_not_take() {
    let mock = Mock::start();
    for operation in operations().iter().filter(|each| !each.template.starts_with("/oauth/")) {
        let target = format!("{}?surplus=1", operation.path());
        mock.admin().try_send(&operation.method, &target, operation.example()).unwrap();
        assert!(mock.last_remarks().contains(&"ignored surplus".to_owned()), "{}", operation.id);
        mock.post("/__mock/reset", json!({}));
    }
}
