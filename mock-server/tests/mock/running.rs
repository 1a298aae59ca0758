//! A running `zendesk-mock`, and a client for it.

use std::io::{BufRead, BufReader, Read, Write};
use std::net::TcpStream;
use std::process::{Child, Command, Stdio};

use http::HeaderMap;
use serde_json::{Value, json};
use url::{Url, form_urlencoded};

pub(crate) const BINARY: &str = env!("CARGO_BIN_EXE_zendesk-mock");
pub(crate) const CALLBACK: &str = "http://localhost:8976/callback";
pub(crate) const ADMIN: u64 = 10_000_000_001;
pub(crate) const AGENT: u64 = 10_000_000_002;
pub(crate) const END_USER: u64 = 10_000_000_003;
/// The end user's first ticket.
pub(crate) const TICKET: u64 = 30_000_000_001;
/// Where a frozen clock starts, in Unix seconds.
pub(crate) const START: i64 = 1_790_812_800;
// The example of RFC 7636, appendix B.
pub(crate) const VERIFIER: &str = "dBjftJeZ4CVP-mB92K27uhbUJU1p1r_wW1gFWFOEjXk";
pub(crate) const CHALLENGE: &str = "E9Melhoa2OwvFrEMTJguCHaoeK1t8URWbuGJSstw-cM";

pub(crate) struct Mock {
    pub(crate) child: Child,
    pub(crate) uri: String,
    agent: ureq::Agent,
}

impl Mock {
    pub(crate) fn start() -> Self {
        Self::with_flags(&[])
    }

    pub(crate) fn with_flags(flags: &[&str]) -> Self {
        Self::spawn(Command::new(BINARY).args(["--clock", "frozen"]).args(flags))
    }

    pub(crate) fn with_config(config: impl AsRef<[u8]>) -> Self {
        let file = tempfile::NamedTempFile::new().unwrap();
        std::fs::write(&file, config).unwrap();
        Self::with_flags(&["--config", file.path().to_str().unwrap()])
    }

    pub(crate) fn spawn(command: &mut Command) -> Self {
        let mut child = command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
        let mut line = String::new();
        BufReader::new(child.stdout.take().unwrap()).read_line(&mut line).unwrap();
        let Some(uri) = line.trim_end().strip_prefix("listening on ") else {
            panic!("the mock did not start: {:?}", child.wait_with_output());
        };
        let config = ureq::config::Config::builder().http_status_as_error(false).max_redirects(0);
        Self { child, uri: uri.to_owned(), agent: config.proxy(None).build().into() }
    }

    /// `target` is a path, or a link that the mock gave.
    pub(crate) fn try_send(
        &self,
        method: &str,
        target: &str,
        headers: &[(&str, &str)],
        body: &str,
    ) -> Result<Response, ureq::Error> {
        let path = target.strip_prefix(&self.uri).unwrap_or(target);
        let start = http::Request::builder().method(method).uri(format!("{}{path}", self.uri));
        let request =
            headers.iter().fold(start, |request, &(name, value)| request.header(name, value));
        let (head, mut body) = self.agent.run(request.body(body).unwrap())?.into_parts();
        let text = body.with_config().limit(u64::MAX).read_to_string()?;
        let json = serde_json::from_str(&text).unwrap_or_default();
        Ok(Response { status: head.status.as_u16(), headers: head.headers, text, json })
    }

    pub(crate) fn send(
        &self,
        method: &str,
        target: &str,
        headers: &[(&str, &str)],
        body: &str,
    ) -> Response {
        self.try_send(method, target, headers, body).unwrap()
    }

    pub(crate) fn get(&self, target: &str) -> Response {
        self.send("GET", target, &[], "")
    }

    pub(crate) fn post(&self, path: &str, body: Value) -> Response {
        self.send("POST", path, &[("content-type", "application/json")], &body.to_string())
    }

    pub(crate) fn connect(&self) -> std::io::Result<TcpStream> {
        TcpStream::connect(self.uri.trim_start_matches("http://"))
    }

    /// Sends bytes as they are, and returns all that comes back before the connection closes.
    pub(crate) fn send_raw(&self, bytes: &[u8]) -> String {
        let mut answer = Vec::new();
        // A refused or reset connection is one more way to get no answer.
        let _ = self.connect().and_then(|mut stream| {
            stream.write_all(bytes)?;
            stream.read_to_end(&mut answer)
        });
        String::from_utf8_lossy(&answer).into_owned()
    }

    pub(crate) fn advance(&self, seconds: u64) {
        assert_eq!(self.post("/__mock/clock", json!({ "advance": seconds })).status, 200);
    }

    pub(crate) fn inject(&self, fault: Value) {
        assert_eq!(self.post("/__mock/faults", fault).status, 200);
    }

    pub(crate) fn journal(&self) -> Vec<Value> {
        self.get("/__mock/requests").json["requests"].as_array().unwrap().clone()
    }

    pub(crate) fn last_reason(&self) -> String {
        self.journal().last().unwrap()["reason"].as_str().unwrap().to_owned()
    }

    /// The kind of each remark on the latest request, with the name that it is about.
    pub(crate) fn last_remarks(&self) -> Vec<String> {
        let entry = self.journal().pop().unwrap();
        let brief = |remark: &Value| {
            let words =
                [&remark["kind"], &remark["name"]].map(|word| word.as_str().unwrap_or_default());
            words.join(" ").trim_end().to_owned()
        };
        entry["remarks"].as_array().into_iter().flatten().map(brief).collect()
    }

    /// Asks for `read write` as `demo`, but for `changes`.
    pub(crate) fn authorize(&self, changes: Value) -> Response {
        let usual = json!({
            "response_type": "code", "client_id": "demo", "redirect_uri": CALLBACK, "scope": "read write",
        });
        self.get(&format!("/oauth/authorizations/new?{}", form(&with(usual, changes))))
    }

    pub(crate) fn code(&self, changes: Value) -> String {
        self.authorize(changes).redirected_with("code").unwrap()
    }

    /// A token request from `demo`, but for `changes`.
    fn token_request(&self, grant: Value, changes: Value) -> Response {
        let client = json!({ "client_id": "demo", "client_secret": "demo-secret" });
        self.post("/oauth/tokens", with(with(client, grant), changes))
    }

    pub(crate) fn exchange(&self, code: &str, changes: Value) -> Response {
        let grant =
            json!({ "grant_type": "authorization_code", "code": code, "redirect_uri": CALLBACK });
        self.token_request(grant, changes)
    }

    pub(crate) fn refresh(&self, pair: &Response, changes: Value) -> Response {
        let grant =
            json!({ "grant_type": "refresh_token", "refresh_token": pair.json["refresh_token"] });
        self.token_request(grant, changes)
    }

    pub(crate) fn client_credentials(&self, changes: Value) -> Response {
        self.token_request(json!({ "grant_type": "client_credentials", "scope": "read" }), changes)
    }

    /// The admin's pair for `read write`, but for `changes` to the exchange.
    pub(crate) fn pair(&self, changes: Value) -> Response {
        self.exchange(&self.code(json!({})), changes)
    }

    pub(crate) fn bearer(&self, token: &str) -> Api<'_> {
        Api { mock: self, headers: vec![("authorization", format!("Bearer {token}"))] }
    }

    pub(crate) fn using(&self, pair: &Response) -> Api<'_> {
        self.bearer(pair.json["access_token"].as_str().expect(&pair.text))
    }

    pub(crate) fn signed_in(&self, user: &str, scope: &str) -> Api<'_> {
        let code = self.code(json!({ "mock_user": user, "scope": scope }));
        self.using(&self.exchange(&code, json!({})))
    }

    pub(crate) fn admin(&self) -> Api<'_> {
        self.signed_in("admin", "read write")
    }
}

impl Drop for Mock {
    fn drop(&mut self) {
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}

/// A client of `/api/v2`. Its targets are relative to that, or else absolute.
#[derive(Clone)]
pub(crate) struct Api<'a> {
    mock: &'a Mock,
    headers: Vec<(&'static str, String)>,
}

impl Api<'_> {
    pub(crate) fn header(&self, name: &'static str, value: impl ToString) -> Self {
        let mut api = self.clone();
        api.headers.push((name, value.to_string()));
        api
    }

    pub(crate) fn try_send(
        &self,
        method: &str,
        target: &str,
        body: &Value,
    ) -> Result<Response, ureq::Error> {
        let prefix =
            if target.starts_with('/') || target.starts_with("http") { "" } else { "/api/v2/" };
        let mut headers = vec![("content-type", "application/json")];
        headers.extend(self.headers.iter().map(|(name, value)| (*name, value.as_str())));
        let body = if body.is_null() { String::new() } else { body.to_string() };
        self.mock.try_send(method, &format!("{prefix}{target}"), &headers, &body)
    }

    /// Sends and gets bytes that need not be text.
    pub(crate) fn exchange_bytes(&self, method: &str, url: &str, bytes: &[u8]) -> (u16, Vec<u8>) {
        let url = if url.starts_with("http") {
            url.to_owned()
        } else {
            format!("{}/api/v2/{url}", self.mock.uri)
        };
        let start = http::Request::builder().method(method).uri(url);
        let request =
            self.headers.iter().fold(start, |request, (name, value)| request.header(*name, value));
        let (head, mut body) =
            self.mock.agent.run(request.body(bytes).unwrap()).unwrap().into_parts();
        (head.status.as_u16(), body.with_config().limit(u64::MAX).read_to_vec().unwrap())
    }

    /// Polls the job that `started` tells of to its end, and gives its results.
    pub(crate) fn finish(&self, started: &Response) -> Value {
        let url = started.json["job_status"]["url"].as_str().expect(&started.text);
        let mut polls = (0..5).map(|_| self.get(url).json["job_status"].take());
        polls.find(|job| job["status"] == "completed").unwrap()["results"].take()
    }

    pub(crate) fn ticket(&self, id: u64) -> Value {
        self.get(&format!("tickets/{id}")).json["ticket"].take()
    }

    pub(crate) fn update_ticket(&self, id: u64, changes: Value) -> Response {
        self.put(&format!("tickets/{id}"), json!({ "ticket": changes }))
    }

    pub(crate) fn get(&self, target: &str) -> Response {
        self.try_send("GET", target, &Value::Null).unwrap()
    }

    pub(crate) fn post(&self, target: &str, body: Value) -> Response {
        self.try_send("POST", target, &body).unwrap()
    }

    pub(crate) fn put(&self, target: &str, body: Value) -> Response {
        self.try_send("PUT", target, &body).unwrap()
    }

    pub(crate) fn delete(&self, target: &str) -> Response {
        self.try_send("DELETE", target, &Value::Null).unwrap()
    }
}

#[derive(Debug)]
pub(crate) struct Response {
    pub(crate) status: u16,
    pub(crate) headers: HeaderMap,
    pub(crate) text: String,
    /// Null unless the body is JSON.
    pub(crate) json: Value,
}

impl Response {
    pub(crate) fn header(&self, name: &str) -> &str {
        self.headers[name].to_str().unwrap()
    }

    pub(crate) fn error(&self) -> (u16, &str) {
        (self.status, self.json["error"].as_str().unwrap_or(&self.text))
    }

    pub(crate) fn redirected_with(&self, name: &str) -> Option<String> {
        assert_eq!(self.status, 302, "{}", self.text);
        let url = Url::parse(self.header("location")).unwrap();
        url.query_pairs().find(|(key, _)| key == name).map(|(_, value)| value.into_owned())
    }

    /// One field of each record in a list.
    pub(crate) fn column(&self, list: &str, field: &str) -> Vec<Value> {
        self.json[list].as_array().expect(&self.text).iter().map(|row| row[field].clone()).collect()
    }
}

pub(crate) fn new_ticket() -> Value {
    json!({ "ticket": { "subject": "Help", "comment": { "body": "It broke." } } })
}

/// `object` with `changes` on top. A null removes its key.
pub(crate) fn with(mut object: Value, changes: Value) -> Value {
    let fields = object.as_object_mut().unwrap();
    fields.extend(changes.as_object().unwrap().clone());
    fields.retain(|_, value| !value.is_null());
    object
}

pub(crate) fn form(fields: &Value) -> String {
    let pairs =
        fields.as_object().unwrap().iter().map(|(name, value)| (name, value.as_str().unwrap()));
    form_urlencoded::Serializer::new(String::new()).extend_pairs(pairs).finish()
}
