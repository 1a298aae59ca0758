//! Access and refresh tokens, from issue to death.

use std::collections::{BTreeMap, HashMap, VecDeque};
use std::sync::Arc;
use std::time::Duration;

use jiff::Timestamp;

use super::Grant;
use crate::clock::{after, seconds_between};
use crate::records::FIRST_TOKEN_ID;

/// A token is forgotten when this many have been issued after it, unless it has been used and
/// still stands. That bounds memory under a load test of the token endpoint.
const CAPACITY: usize = 50_000;

#[derive(Clone, Copy)]
pub(crate) struct Lifetimes {
    /// `None` is for ever.
    pub(crate) access: Option<Duration>,
    pub(crate) refresh: Duration,
}

impl Lifetimes {
    pub(crate) const DEFAULT_REFRESH: Duration = Duration::from_secs(2_592_000);
}

/// An access token, with its refresh token if it has one.
pub(crate) struct Token {
    pub(crate) id: u64,
    pub(crate) grant: Grant,
    pub(crate) access: Credential,
    pub(crate) refresh: Option<Credential>,
    pub(crate) created_at: Timestamp,
    pub(crate) used_at: Option<Timestamp>,
}

pub(crate) struct Credential {
    pub(crate) text: Arc<str>,
    pub(crate) expires_at: Option<Timestamp>,
}

#[derive(Clone, Copy)]
pub(crate) enum Ending {
    Refreshed,
    Revoked,
}

#[derive(Default)]
pub(crate) struct TokenStore {
    /// Tokens that have not been refreshed or revoked. They may have expired.
    standing: BTreeMap<u64, Box<Token>>,
    /// The others, kept to explain their refusal.
    ended: HashMap<u64, (Box<Token>, Ending, Timestamp)>,
    ids_by_text: HashMap<Arc<str>, u64>,
    forgettable: VecDeque<u64>,
    issued: u64,
}

impl TokenStore {
    pub(crate) fn add(
        &mut self,
        access: &str,
        refresh: Option<&str>,
        grant: Grant,
        lifetimes: Lifetimes,
        now: Timestamp,
    ) {
        if self.forgettable.len() == CAPACITY {
            self.forget_oldest();
        }
        let id = self.add_ready_made(access, refresh, grant, lifetimes, now);
        self.forgettable.push_back(id);
    }

    /// Adds a token that is never forgotten.
    pub(crate) fn add_ready_made(
        &mut self,
        access: &str,
        refresh: Option<&str>,
        grant: Grant,
        lifetimes: Lifetimes,
        now: Timestamp,
    ) -> u64 {
        let id = FIRST_TOKEN_ID + self.issued;
        self.issued += 1;
        let mut credential = |text: &str, lifetime: Option<Duration>| {
            let text = Arc::from(text);
            self.ids_by_text.insert(Arc::clone(&text), id);
            Credential { text, expires_at: lifetime.map(|lifetime| after(now, lifetime)) }
        };
        let access = credential(access, lifetimes.access);
        let refresh = refresh.map(|text| credential(text, Some(lifetimes.refresh)));
        let token = Token { id, grant, access, refresh, created_at: now, used_at: None };
        self.standing.insert(id, Box::new(token));
        id
    }

    fn forget_oldest(&mut self) {
        let Some(id) = self.forgettable.pop_front() else { return };
        let forgotten = match self.standing.get(&id) {
            Some(token) if token.used_at.is_some() => None,
            Some(_) => self.standing.remove(&id),
            None => self.ended.remove(&id).map(|(token, ..)| token),
        };
        if let Some(token) = forgotten {
            for credential in token.refresh.iter().chain([&token.access]) {
                self.ids_by_text.remove(&credential.text);
            }
        }
    }

    pub(crate) fn knows(&self, text: &str) -> bool {
        self.ids_by_text.contains_key(text)
    }

    pub(crate) fn standing(&self) -> &BTreeMap<u64, Box<Token>> {
        &self.standing
    }

    /// The token of a live access token, or why there is none.
    pub(crate) fn by_access(&self, text: &str, now: Timestamp) -> Result<&Token, String> {
        self.live("access token", |token| Some(&token.access), text, now)
    }

    /// The token of a live refresh token, or why there is none.
    pub(crate) fn by_refresh(&self, text: &str, now: Timestamp) -> Result<&Token, String> {
        self.live("refresh token", |token| token.refresh.as_ref(), text, now)
    }

    fn live(
        &self,
        noun: &str,
        half: fn(&Token) -> Option<&Credential>,
        text: &str,
        now: Timestamp,
    ) -> Result<&Token, String> {
        let dead = |how, when| Err(format!("{noun} {how} {} s ago", seconds_between(when, now)));
        let id = self.ids_by_text.get(text).copied().unwrap_or_default();
        let Some(token) = self.standing.get(&id) else {
            return match self.ended.get(&id) {
                Some(&(_, Ending::Refreshed, when)) => dead("replaced by a refresh", when),
                Some(&(_, Ending::Revoked, when)) => dead("revoked", when),
                None => Err(format!("unknown {noun}")),
            };
        };
        match half(token).filter(|credential| *credential.text == *text) {
            None => Err(format!("the other token of the pair was sent as the {noun}")),
            Some(&Credential { expires_at: Some(when), .. }) if when <= now => {
                dead("expired", when)
            }
            Some(_) => Ok(token),
        }
    }

    /// Ends a live access token as its time would, and leaves its refresh token alone.
    pub(crate) fn expire(&mut self, access: &str, now: Timestamp) {
        let id = self.by_access(access, now).map(|token| token.id);
        if let Some(token) = id.ok().and_then(|id| self.standing.get_mut(&id)) {
            token.access.expires_at = Some(now);
        }
    }

    pub(crate) fn mark_used(&mut self, id: u64, now: Timestamp) {
        if let Some(token) = self.standing.get_mut(&id) {
            token.used_at = Some(now);
        }
    }

    /// Kills both tokens of the pair.
    pub(crate) fn end(&mut self, id: u64, ending: Ending, now: Timestamp) {
        if let Some(token) = self.standing.remove(&id) {
            self.ended.insert(id, (token, ending, now));
        }
    }
}
