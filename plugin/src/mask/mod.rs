//! Keeps secrets out of what is shown.

mod names;
mod search;
mod tree;

use std::ops::Range;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use httptask_data::json::Tree;
use serde_json::Value;
use url::form_urlencoded;

pub(crate) use self::names::is_sensitive;
use self::search::Secrets;
use self::tree::Masked;
use self::tree::for_each_named;

const MASK: &str = "***";

/// Learns secrets, and masks them wherever they turn up: plain, percent-encoded, JSON-escaped or
/// in base64. Clones share what they know.
///
/// ```
/// let masker = httptask_plugin::Masker::default();
/// masker.learn("a+b#c=&:%");
/// assert_eq!(masker.text("https://example.com/?key=a%2Bb%23c%3D%26%3A%25"), "https://example.com/?key=***");
/// ```
#[derive(Clone, Default)]
pub struct Masker(Arc<Mutex<Secrets>>);

impl Masker {
    /// Learns one secret.
    pub fn learn(&self, secret: &str) {
        self.secrets().add(secret);
    }

    /// Learns every string and number in `value`.
    pub fn learn_all(&self, value: &Value) {
        match value {
            Value::String(text) => {
                self.learn(text);
                if let Ok(members @ Value::Object(_)) = serde_json::from_str(text) {
                    self.learn_from(&members);
                }
            }
            Value::Number(number) => self.learn(&number.to_string()),
            Value::Array(items) => {
                for item in items {
                    self.learn_all(item);
                }
            }
            Value::Object(map) => {
                for member in map.values() {
                    self.learn_all(member);
                }
            }
            Value::Null | Value::Bool(_) => {}
        }
    }

    /// Learns the members of `value` whose names say that they are secret, such as `access_token`.
    pub fn learn_from(&self, value: &Value) {
        for_each_named("", value, &mut |name, text| self.learn_named(name, text));
    }

    /// The same for data from a server, less the ordinary words, which are masked only where they stand.
    pub fn learn_from_data(&self, value: &Value) {
        self.learn_under("", value);
    }

    fn learn_under<'a>(&self, name: &str, tree: impl Tree<'a>) {
        for_each_named(name, tree, &mut |name, text| self.learn_if_credential(name, text));
    }

    /// Learns from the `items` of the list at the pointer `place`. Only those that may name a
    /// secret are parsed.
    pub(crate) fn learn_from_items(&self, place: &str, items: &[String]) {
        let list = place.rsplit('/').find(|key| key.parse::<usize>().is_err()).unwrap_or_default();
        for item in items.iter().filter(|item| is_sensitive(list) || names::any_in_json(item)) {
            match serde_json::from_str::<Value>(item) {
                Ok(item) => self.learn_under(list, &item),
                // Which of its strings is the secret cannot be told.
                Err(_) => {
                    for text in item.split('"') {
                        self.learn_if_credential("secret", text);
                    }
                }
            }
        }
    }

    /// Learns `value` unless it is an ordinary word.
    #[doc(hidden)]
    pub fn learn_if_credential(&self, name: &str, value: &str) {
        let secret = names::without_scheme(name, value);
        if names::is_credential(name, secret) {
            self.learn(secret);
        }
    }

    /// Learns what follows a secret's name in a file's text, which need not parse.
    #[doc(hidden)]
    pub fn learn_from_text(&self, text: &str) {
        for (_, secret) in names::secrets_in(text) {
            self.learn(secret);
        }
    }

    pub(crate) fn learn_from_page(&self, text: &str) {
        for (name, secret) in names::secrets_in(text) {
            self.learn_if_credential(name, secret);
        }
    }

    pub(crate) fn learn_named(&self, name: &str, value: &str) {
        let secret = is_sensitive(name).then(|| names::without_scheme(name, value));
        if let Some(secret) = secret.filter(|secret| !names::is_placeholder(secret)) {
            self.learn(secret);
        }
    }

    pub(crate) fn learn_query(&self, query: &str) {
        if query.contains("grant_type=") {
            return self.learn_grant_query(query);
        }
        for (name, value) in form_urlencoded::parse(query.as_bytes()) {
            self.learn_named(&name, &value);
        }
    }

    /// Learns from a query in which `code` is an authorization code.
    pub(crate) fn learn_grant_query(&self, query: &str) {
        for (name, value) in form_urlencoded::parse(query.as_bytes()) {
            self.learn_named(if name == "code" { "secret" } else { &name }, &value);
        }
    }

    /// `text` with each known secret replaced by `***`.
    pub fn text(&self, text: &str) -> String {
        self.indexed().masked(text).into_owned()
    }

    /// `value` with its secrets masked: those that are known, and those that their names give away.
    pub fn value(&self, value: &Value) -> Value {
        serde_json::to_value(self.tree(value)).expect("the keys of a map are text")
    }

    /// The same for a value of any size, which is masked as it is written out.
    #[doc(hidden)]
    pub fn tree<'a, T: Tree<'a>>(&self, tree: T) -> Masked<T> {
        self.learn_under("", tree);
        Masked::new(self, tree)
    }

    /// Where the known secrets are in `text`, in order and apart.
    pub fn ranges(&self, text: &str) -> Vec<Range<usize>> {
        self.indexed().find(text)
    }

    fn indexed(&self) -> MutexGuard<'_, Secrets> {
        let mut secrets = self.secrets();
        secrets.index();
        secrets
    }

    fn secrets(&self) -> MutexGuard<'_, Secrets> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl std::fmt::Debug for Masker {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Masker").finish_non_exhaustive()
    }
}
