//! What can go wrong for a request.

use serde_json::{Value, json};

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Mishap {
    TooManyRequests,
    Unavailable,
    Dropped,
    ReplyLost,
    TokenEnds,
}

impl Mishap {
    pub(super) const ALL: [Self; 5] =
        [Self::TooManyRequests, Self::Unavailable, Self::Dropped, Self::ReplyLost, Self::TokenEnds];

    /// The keys of a `fault` step.
    pub(super) fn effect(self) -> Vec<(&'static str, Value)> {
        match self {
            Self::TooManyRequests => vec![("status", json!(429)), ("retry_after", json!(1))],
            Self::Unavailable => vec![("status", json!(503))],
            Self::Dropped => vec![("drop", json!("before"))],
            Self::ReplyLost => vec![("drop", json!("after"))],
            Self::TokenEnds => vec![("expire_token", json!(true))],
        }
    }

    pub(super) fn in_words(self, task: &str, is_for_a_token: bool) -> String {
        let what = match self {
            Self::TooManyRequests => "a 429 for",
            Self::Unavailable => "a 503 for",
            Self::Dropped => "a connection dropped before",
            Self::ReplyLost => "a lost reply to",
            Self::TokenEnds => "a token that ends just before",
        };
        format!("{what} {}`{task}`", if is_for_a_token { "the token request of " } else { "" })
    }
}
