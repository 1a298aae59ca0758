//! Authorization codes.

use std::collections::{HashMap, VecDeque};
use std::time::Duration;

use base64::Engine;
use base64::prelude::BASE64_URL_SAFE_NO_PAD;
use jiff::Timestamp;
use sha2::{Digest, Sha256};

use super::Grant;
use super::failure::Failure;
use crate::clock::{after, seconds_between};

const LIFETIME: Duration = Duration::from_secs(120);
/// Dead codes are kept to explain their refusal, up to this many codes in all.
const CAPACITY: usize = 50_000;

/// A grant, with what the client must show to claim it.
pub(crate) struct Approval {
    pub(super) grant: Grant,
    pub(super) redirect_uri: String,
    pub(super) challenge: Option<String>,
}

impl Approval {
    pub(super) fn check(&self, redirect_uri: &str, verifier: Option<&str>) -> Result<(), Failure> {
        let refuse = |reason: &str| Err(Failure::InvalidGrant(reason.to_owned()));
        if redirect_uri != self.redirect_uri {
            let expected = self.redirect_uri.escape_debug();
            return refuse(&format!("`redirect_uri` is not the one used to authorize, {expected}"));
        }
        // RFC 7636 §4.6. A verifier without a challenge is refused by RFC 9700 §2.1.1.
        let s256 = |verifier| BASE64_URL_SAFE_NO_PAD.encode(Sha256::digest(verifier));
        match (&self.challenge, verifier) {
            (None, None) => Ok(()),
            (Some(challenge), Some(verifier)) if *challenge == s256(verifier) => Ok(()),
            (Some(_), Some(_)) => refuse("`code_verifier` does not match the code's challenge"),
            (Some(_), None) => Err(Failure::missing("code_verifier")),
            (None, Some(_)) => refuse("`code_verifier` was sent, but the code has no challenge"),
        }
    }
}

struct Code {
    approval: Approval,
    good_until: Timestamp,
    spent_at: Option<Timestamp>,
}

#[derive(Default)]
pub(super) struct Codes {
    by_text: HashMap<String, Code>,
    oldest_first: VecDeque<String>,
}

impl Codes {
    pub(super) fn add(&mut self, text: String, approval: Approval, now: Timestamp) {
        if self.oldest_first.len() == CAPACITY
            && let Some(oldest) = self.oldest_first.pop_front()
        {
            self.by_text.remove(&oldest);
        }
        self.oldest_first.push_back(text.clone());
        self.by_text
            .insert(text, Code { approval, good_until: after(now, LIFETIME), spent_at: None });
    }

    pub(super) fn knows(&self, text: &str) -> bool {
        self.by_text.contains_key(text)
    }

    /// What a live code stands for, or why it is dead.
    pub(super) fn live(&self, text: &str, now: Timestamp) -> Result<&Approval, String> {
        let code = self.by_text.get(text).ok_or("unknown code")?;
        if let Some(spent_at) = code.spent_at {
            Err(format!("code already used {} s ago", seconds_between(spent_at, now)))
        } else if now > code.good_until {
            Err(format!("code expired {} s ago", seconds_between(code.good_until, now)))
        } else {
            Ok(&code.approval)
        }
    }

    pub(super) fn spend(&mut self, text: &str, now: Timestamp) {
        if let Some(code) = self.by_text.get_mut(text) {
            code.spent_at = Some(now);
        }
    }
}
