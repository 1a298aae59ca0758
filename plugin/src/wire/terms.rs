use std::time::Duration;

/// How one request is to be delivered.
#[derive(Clone, Copy)]
pub(crate) struct Terms {
    pub(crate) redirects: Redirects,
    /// Counts only if it is longer than the default.
    pub(crate) timeout: Option<Duration>,
    /// Sending the request twice does no more than sending it once.
    pub(crate) is_repeatable: bool,
    /// The server may carry out a write and then answer 302.
    pub(crate) may_write_and_redirect: bool,
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Redirects {
    Follow,
    /// A 3xx is the result.
    Accept,
    /// A 3xx is an error.
    Refuse,
    /// The same, and not by the user's choice: the request holds a grant.
    Never,
}

impl Terms {
    /// Whether a `Retry-After` with this status is waited out. A 429 took no effect, and a 503 may have.
    pub(crate) fn repeats_after(self, status: u16) -> bool {
        status == 429 || (status == 503 && self.is_repeatable)
    }

    /// The hint for a failure that leaves open whether the request took effect.
    pub(crate) fn advice_on_repeating(self) -> &'static str {
        if self.is_repeatable {
            "This request is safe to repeat, so a retry policy may send it again."
        } else {
            "The request may have taken effect, so it was not sent again. A retry could \
             do its work twice."
        }
    }
}
