//! Which records a caller may see, and in which language.

use super::Call;
use crate::records::Row;
use crate::resources::{Kind, Service};

/// Whether [`allows`] can ever say no for this kind.
pub(super) fn varies(kind: Kind) -> bool {
    kind.service == Service::HelpCenter || matches!(kind, Kind::TicketField | Kind::TicketForm)
}

pub(super) fn allows(call: &Call<'_>, row: &Row) -> bool {
    let is_staff = call.caller.is_staff();
    let owner_allows =
        |name| call.records().follow(row, name).is_some_and(|owner| is_of_this_brand(call, owner));
    let is_in_locale = || {
        call.segment("locale").is_none_or(|locale| locale.eq_ignore_ascii_case(row.text("locale")))
    };
    match row.kind {
        Kind::TicketField => is_staff || row.is("visible_in_portal"),
        Kind::TicketForm => is_staff || row.is("end_user_visible"),
        Kind::Category | Kind::Section => is_in_locale() && is_of_this_brand(call, row),
        Kind::Article => {
            let is_published = |text: &Row| is_staff || !text.is("draft");
            text_of(call, row).is_some_and(is_published)
                && is_in_segment(call, row)
                && owner_allows("section_id")
        }
        Kind::ArticleAttachment => {
            call.records().follow(row, "article_id").is_none_or(|article| allows(call, article))
        }
        _ => true,
    }
}

/// Where an article has its title and body in the locale of the path.
pub(super) fn text_of<'a>(call: &'a Call<'_>, article: &'a Row) -> Option<&'a Row> {
    let Some(locale) = call.segment("locale") else { return Some(article) };
    let mut translations = call.records()[Kind::Translation].having("article_id", article.id);
    translations.find(|translation| translation.text("locale").eq_ignore_ascii_case(locale))
}

/// The brand whose subdomain was called. Any other host is the built-in brand's.
pub(super) fn brand_id(call: &Call<'_>) -> u64 {
    let subdomain = call.origin.strip_prefix("https://").and_then(|host| host.split('.').next());
    let brand =
        subdomain.and_then(|name| call.records()[Kind::Brand].having("subdomain", name).next());
    brand.map_or(Kind::Brand.first_id(), |brand| brand.id)
}

fn is_of_this_brand(call: &Call<'_>, folder: &Row) -> bool {
    call.records().follow(folder, "category_id").unwrap_or(folder)["brand_id"] == brand_id(call)
}

fn is_in_segment(call: &Call<'_>, article: &Row) -> bool {
    let ids = article.ids("user_segment_id").chain(article.ids("user_segment_ids"));
    let segments: Vec<_> = ids.filter_map(|id| call.records()[Kind::UserSegment].get(id)).collect();
    let is_signed_in = call.caller.require_credentials().is_ok();
    segments.is_empty()
        || call.caller.is_staff()
        || (is_signed_in
            && segments.iter().any(|segment| segment["user_type"] == "signed_in_users"))
}
