use std::time::Duration;

use serde_json::{Map, Value};

/// One call: a function, and its arguments as they would stand under `with`.
#[derive(Clone, Default)]
#[non_exhaustive]
pub struct Task {
    /// One of [`FUNCTIONS`](crate::FUNCTIONS).
    pub function: String,
    /// Its arguments, with no expressions left in them.
    pub arguments: Value,
    /// The values for `{name}` in its URI.
    pub variables: Map<String, Value>,
    /// What `{subdomain}` in a host stands for if `variables` lacks it.
    pub subdomain: Option<String>,
    /// The pointers of arguments that are data: braces in such a URI are not filled in.
    pub computed: Vec<String>,
    /// The secrets that its authentication may name with `use`.
    pub secrets: Map<String, Value>,
    /// Sent as `Idempotency-Key` when it creates a Zendesk ticket. By default a new one is made.
    pub idempotency_key: Option<String>,
    /// How long one response may take, if that is longer than the default of 60 seconds.
    pub timeout: Option<Duration>,
}

impl Task {
    /// A call of `function`.
    pub fn new(function: impl Into<String>, arguments: Value) -> Self {
        Self { function: function.into(), arguments, ..Self::default() }
    }

    /// The authentication policies in its arguments, which name the secrets that it needs.
    pub fn policies(&self) -> impl Iterator<Item = &Value> {
        let arguments = &self.arguments;
        [&arguments["endpoint"], arguments, &arguments["document"]["endpoint"]]
            .into_iter()
            .filter_map(|owner| owner.get("authentication"))
    }

    /// Its `idempotency_key`, or else 128 random bits.
    pub(crate) fn key(&self) -> String {
        let draw = || getrandom::u64().expect("the system gives random numbers");
        self.idempotency_key.clone().unwrap_or_else(|| format!("{:016x}{:016x}", draw(), draw()))
    }
}

impl std::fmt::Debug for Task {
    // The arguments may hold secrets.
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Task").field("function", &self.function).finish_non_exhaustive()
    }
}
