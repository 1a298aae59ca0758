/// A request that reached the mock or a stub.
#[derive(Clone)]
pub(super) struct Arrival {
    pub(super) host: String,
    pub(super) method: String,
    pub(super) path: String,
    pub(super) body: Vec<u8>,
    pub(super) is_stubbed: bool,
    pub(super) status: u16,
    pub(super) reason: Option<String>,
}

/// `.json` at the end makes no difference.
pub(super) fn same_path(one: &str, other: &str) -> bool {
    one.trim_end_matches(".json") == other.trim_end_matches(".json")
}
