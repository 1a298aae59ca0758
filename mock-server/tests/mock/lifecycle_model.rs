//! Random histories of grants, refreshes, revocations and clock moves, against a plain model.

use proptest::prelude::*;
use proptest::sample::{Index, select};
use proptest::test_runner::{Config, RngSeed, TestRunner};
use serde_json::json;

use crate::running::{Mock, Response};

const DAY: u64 = 86_400;

#[derive(Clone, Copy, Debug)]
struct Asked {
    access: Option<u64>,
    refresh: Option<u64>,
}

#[derive(Clone, Debug)]
enum Step {
    Authorize { client: &'static str },
    Exchange(Index, Asked),
    ClientCredentials { client: &'static str, asked: Asked },
    Refresh(Index, Asked),
    Revoke(Index),
    Advance(u64),
}

fn step() -> impl Strategy<Value = Step> {
    let client = || select(&["demo", "demo-expiring"]);
    let asked = || {
        (select(&[None, Some(300), Some(2 * DAY)]), select(&[None, Some(7 * DAY)]))
            .prop_map(|(access, refresh)| Asked { access, refresh })
    };
    // Sums of these land on, just before and just after each lifetime's end.
    let seconds = select(&[1, 1, 120, 179, 299, 1799, 2 * DAY - 1, 7 * DAY - 1, 30 * DAY - 1]);
    prop_oneof![
        3 => client().prop_map(|client| Step::Authorize { client }),
        4 => (any::<Index>(), asked()).prop_map(|(code, asked)| Step::Exchange(code, asked)),
        1 => (client(), asked()).prop_map(|(client, asked)| Step::ClientCredentials { client, asked }),
        3 => (any::<Index>(), asked()).prop_map(|(pair, asked)| Step::Refresh(pair, asked)),
        1 => any::<Index>().prop_map(Step::Revoke),
        3 => seconds.prop_map(Step::Advance),
    ]
}

struct Code {
    text: String,
    client: &'static str,
    dead_from: u64,
}

struct Pair {
    response: Response,
    client: &'static str,
    access_dead_from: u64,
    refresh_dead_from: u64,
}

impl Pair {
    fn kill(&mut self) {
        (self.access_dead_from, self.refresh_dead_from) = (0, 0);
    }
}

struct Model<'a> {
    mock: &'a Mock,
    now: u64,
    codes: Vec<Code>,
    pairs: Vec<Pair>,
}

impl Model<'_> {
    fn take(&mut self, step: Step) {
        let (mock, now) = (self.mock, self.now);
        let parameters = |client: &str, asked: Asked| {
            json!({
                "client_id": client,
                "expires_in": asked.access,
                "refresh_token_expires_in": asked.refresh,
            })
        };
        match step {
            Step::Authorize { client } => {
                let text = mock.code(json!({ "client_id": client }));
                self.codes.push(Code { text, client, dead_from: now + 121 });
            }
            Step::Exchange(index, asked) if !self.codes.is_empty() => {
                let code = index.get_mut(&mut self.codes);
                let (client, is_live) = (code.client, now < code.dead_from);
                code.dead_from = 0;
                let response = mock.exchange(&code.text, parameters(client, asked));
                self.expect(is_live, response, client, asked);
            }
            Step::ClientCredentials { client, asked } => {
                self.expect(
                    true,
                    mock.client_credentials(parameters(client, asked)),
                    client,
                    asked,
                );
            }
            Step::Refresh(index, asked) if !self.pairs.is_empty() => {
                let pair = index.get_mut(&mut self.pairs);
                let (client, is_live) = (pair.client, now < pair.refresh_dead_from);
                if is_live {
                    pair.kill();
                }
                let response = mock.refresh(&pair.response, parameters(client, asked));
                self.expect(is_live, response, client, asked);
            }
            Step::Revoke(index) if !self.pairs.is_empty() => {
                let pair = index.get_mut(&mut self.pairs);
                let status = mock.using(&pair.response).delete("oauth/tokens/current").status;
                if now < pair.access_dead_from {
                    assert_eq!(status, 204);
                    pair.kill();
                } else {
                    assert_eq!(status, 401);
                }
            }
            Step::Advance(seconds) => {
                mock.advance(seconds);
                self.now += seconds;
            }
            Step::Exchange(..) | Step::Refresh(..) | Step::Revoke(_) => {}
        }
    }

    fn expect(&mut self, granted: bool, response: Response, client: &'static str, asked: Asked) {
        assert_eq!(response.status, if granted { 200 } else { 400 }, "{}", response.text);
        if granted {
            let lifetime = asked.access.or((client == "demo-expiring").then_some(1800));
            let access_dead_from = lifetime.map_or(u64::MAX, |seconds| self.now + seconds);
            let refresh_dead_from = match response.json.get("refresh_token") {
                Some(_) => self.now + asked.refresh.unwrap_or(30 * DAY),
                None => 0,
            };
            self.pairs.push(Pair { response, client, access_dead_from, refresh_dead_from });
        }
    }

    fn check_every_access_token(&self) {
        for pair in &self.pairs {
            let status = self.mock.using(&pair.response).get("users/me").status;
            assert_eq!(status, if self.now < pair.access_dead_from { 200 } else { 401 });
        }
    }
}

#[test]
fn no_dead_token_ever_works_and_no_live_one_is_refused() {
    let mock = Mock::with_flags(&["--quiet"]);
    let config = Config {
        cases: 64,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..Config::default()
    };
    let outcome = TestRunner::new(config).run(&prop::collection::vec(step(), 1..40), |steps| {
        mock.post("/__mock/reset", json!({}));
        let mut model = Model { mock: &mock, now: 0, codes: Vec::new(), pairs: Vec::new() };
        for step in steps {
            model.take(step);
            model.check_every_access_token();
        }
        Ok(())
    });
    outcome.unwrap();
}
