//! What may be sent twice.

use url::Url;

/// Whether Zendesk heeds an `Idempotency-Key` on this request: only when it creates a ticket.
pub(crate) fn takes_a_key(method: &str, url: &Url) -> bool {
    method == "POST" && url.path().trim_end_matches(".json") == "/api/v2/tickets"
}
