//! Inline `oauth2` policies: client credentials against any authority (RFC 6749, section 4.4).

use std::collections::HashMap;
use std::sync::{Arc, Mutex, PoisonError};
use std::time::SystemTime;

use httptask_data::Problem;
use secrecy::SecretString;

use crate::verdict;
use crate::wire::delivery::{Rejected, Wire};
use crate::wire::request::Request;
use crate::wire::terms::Redirects;
use crate::zendesk::repeat;
use crate::zendesk::token::{Issued, usable_part};

/// The request that gets a policy's token.
#[derive(Clone)]
pub(crate) struct Policy(pub(crate) Request);

/// A slot for each distinct policy. Its lock is held while the token is fetched, so that
/// branches which need it together fetch it once.
#[derive(Default)]
pub(crate) struct Cache(Mutex<HashMap<String, Arc<tokio::sync::Mutex<Option<Cached>>>>>);

struct Cached {
    token: SecretString,
    renew_at: Option<SystemTime>,
}

impl Cache {
    /// A live token for the policy, other than the one that the server has `rejected`.
    pub(crate) async fn token(
        &self,
        wire: &Wire,
        Policy(request): &Policy,
        rejected: Rejected,
    ) -> Result<SecretString, Problem> {
        let key = request.to_json().to_string();
        let slot =
            self.0.lock().unwrap_or_else(PoisonError::into_inner).entry(key).or_default().clone();
        let mut slot = slot.lock().await;
        let now = wire.clock.now();
        if let Some(cached) = &*slot
            && cached.renew_at.is_none_or(|at| now < at)
            && !rejected.is(&cached.token)
        {
            return Ok(cached.token.clone());
        }

        let response = wire.deliver(request, repeat::terms(request, Redirects::Never)).await?;
        verdict::token(request, &response)?;
        let Issued { access_token, expires_in, .. } = Issued::from(&response);
        let renew_at = expires_in.map(|lifetime| now + usable_part(lifetime));
        Ok(slot.insert(Cached { token: access_token, renew_at }).token.clone())
    }
}
