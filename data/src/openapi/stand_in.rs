//! Hosts such as `your-domain.example.net`, which a document shows in place of the user's own.
//! Somebody else may hold that name, so no request goes there.

const NOUNS: [&str; 16] = [
    "app",
    "business",
    "company",
    "domain",
    "host",
    "hostname",
    "instance",
    "org",
    "organization",
    "project",
    "server",
    "shop",
    "site",
    "store",
    "subdomain",
    "tenant",
];
const WORDS: [&str; 5] = ["changeme", "companyname", "hostname", "placeholder", "subdomain"];

/// These stand in only where a customer's own name would be.
const OWN_WORDS: [&str; 4] = ["domain", "example", "instance", "tenant"];

/// Whether one label of a host's name stands in for another. `is_own` says that it is a
/// customer's part of the name, where `example` is no reserved domain.
pub(super) fn is_stand_in(label: &str, is_own: bool) -> bool {
    let label = label.to_lowercase();
    let bare = label.replace(['-', '_'], "");
    let follows = |word| bare.strip_prefix(word).is_some_and(|noun| NOUNS.contains(&noun));
    label.contains(['<', '>'])
        || (label.starts_with('[') && !label.contains(':'))
        || ["your-", "your_"].iter().any(|start| label.starts_with(start))
        || (bare.starts_with("your") && (is_own || NOUNS.iter().any(|noun| bare.contains(noun))))
        || follows("my")
        || WORDS.contains(&&*bare)
        || (is_own && OWN_WORDS.contains(&&*label))
}

/// `host` with a `{name}` in the place of its stand-in.
pub(super) fn opened(host: &str) -> String {
    let mut labels: Vec<_> = host.split('.').collect();
    let is_own = |place: usize| place + 2 < labels.len();
    let Some(place) = (0..labels.len())
        .find(|&place| !labels[place].contains('{') && is_stand_in(labels[place], is_own(place)))
    else {
        return host.to_owned();
    };
    if !is_own(place) {
        return "{host}".to_owned();
    }
    // `{subdomain}` falls back on the workflow's input, which names a Zendesk account.
    labels[place] = if host.ends_with(".zendesk.com") { "{subdomain}" } else { "{site}" };
    labels.join(".")
}
