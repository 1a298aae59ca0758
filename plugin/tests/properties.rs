//! Whatever a user's text holds, it stays where it was put.

use base64::prelude::{BASE64_STANDARD, Engine};
use httptask_plugin::{Client, Masker, Problem, Request, Task};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use serde_json::{Value, json};
use url::{Url, form_urlencoded};

const HOSTILE: &str =
    "([a-c1./:@#?&=%\\\\ {}\t\n\"'+é。-]|\\.\\.|%2e|https://|\\.zendesk\\.com|xn--){0,8}";

fn prepare(function: &str, arguments: Value, value: &str) -> Result<Request, Problem> {
    let mut task = Task::new(function, arguments);
    task.variables.insert("v".to_owned(), value.into());
    let runtime = tokio::runtime::Builder::new_current_thread().build().unwrap();
    runtime.block_on(Client::new().prepare(&task)).map(|prepared| prepared.request().clone())
}

fn token(subdomain: &str, scope: &str) -> Result<Request, Problem> {
    prepare(
        "zendesk-token",
        json!({ "subdomain": subdomain, "grant_type": "client_credentials", "client_id": "a", "client_secret": "b", "scope": scope }),
        "",
    )
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, cases: 1000, ..ProptestConfig::default() })]

    #[test]
    fn no_subdomain_leads_away_from_zendesk(typed in HOSTILE) {
        let templated = prepare("http", json!({ "method": "post", "endpoint": "https://{v}.zendesk.com/oauth/tokens" }), &typed);
        for request in [token(&typed, "read"), templated].into_iter().flatten() {
            let label = request.uri().strip_prefix("https://").and_then(|rest| rest.strip_suffix(".zendesk.com/oauth/tokens"));
            prop_assert!(label.is_some_and(|label| label.bytes().all(|byte| byte.is_ascii_alphanumeric() || byte == b'-')), "{}", request.uri());
        }
    }

    #[test]
    fn a_value_in_a_url_arrives_as_it_was(value in HOSTILE) {
        let Ok(request) = prepare("http", json!({ "method": "get", "endpoint": "https://example.com/a/{v}/b?x={v}", "query": { "y": value } }), &value) else {
            prop_assert!(["", ".", ".."].contains(&value.as_str()));
            return Ok(());
        };
        let url = Url::parse(request.uri()).unwrap();
        let segments: Vec<_> = url.path_segments().unwrap().map(|segment| percent_encoding::percent_decode_str(segment).decode_utf8().unwrap()).collect();
        prop_assert_eq!(segments, ["a", &value, "b"]);
        prop_assert_eq!(url.query_pairs().map(|(_, value)| value).collect::<Vec<_>>(), [&*value, &*value]);
    }

    #[test]
    fn a_scope_that_is_one_slip_from_a_known_one_is_never_sent(scope in "(tickets|organizations|users|webhooks):(read|write)", at: prop::sample::Index, letter in "[qxj]?") {
        let mut slipped = scope.clone();
        let at = at.index(scope.len());
        prop_assume!(&scope[at..=at] != ":");
        slipped.replace_range(at..=at, &letter);
        let mend = token("acme", &slipped).unwrap_err().findings[0].mend.clone();
        prop_assert_eq!(mend, Some(format!("did you mean `{scope}`?")));
    }

    #[test]
    fn a_secret_is_masked_in_every_encoding(secret in "[A-Z][ -~é😀\n]{10,20}[A-Z]", before in "[a-z]{0,3}") {
        let masker = Masker::default();
        masker.learn(&secret);
        let form: String = form_urlencoded::byte_serialize(secret.as_bytes()).collect();
        let ascii_json: String = secret.encode_utf16().map(|unit| format!("\\u{unit:04x}")).collect();
        let every_byte: String = secret.bytes().map(|byte| format!("%{byte:02x}")).collect();
        for encoded in [secret.clone(), form_urlencoded::byte_serialize(form.as_bytes()).collect(), form, ascii_json, every_byte] {
            prop_assert_eq!(masker.text(&format!("{before}<{encoded}>")), format!("{before}<***>"));
        }
        prop_assert_eq!(masker.text(&json!(secret).to_string()), "\"***\"");
        let inside_base64 = masker.text(&BASE64_STANDARD.encode(format!("{before}{secret}!")));
        prop_assert!(inside_base64.len() <= 12);
    }
}
