//! How a page says where the next one is.

use httptask_data::Problem;
use url::Url;

use crate::wire::response::Response;

pub(crate) fn next_page(current: &Url, response: &Response) -> Result<Option<Url>, Problem> {
    let content = &response.content;
    // Zendesk's last page still has a `links.next`.
    let has_more = content["meta"]["has_more"]
        .as_bool()
        .or(content["has_more"].as_bool())
        .or(content["end_of_stream"].as_bool().map(|end| !end));
    if has_more == Some(false) {
        return Ok(None);
    }
    if let Some(number) = content["next_page"].as_u64() {
        return Ok(Some(with_parameter(current, "page", &number.to_string())));
    }
    let in_body = ["/links/next", "/next_page", "/after_url", "/next"].iter().find_map(|place| {
        content.pointer(place)?.as_str().filter(|link| link.contains(['/', '?']))
    });
    let link = in_body.or_else(|| {
        response
            .headers
            .iter()
            .filter(|(name, _)| *name == "link")
            .find_map(|(_, links)| next_link(links))
    });
    let lost = |detail: &str| response.problem("The next page cannot be found").with_detail(detail);
    match (link, content["meta"]["after_cursor"].as_str()) {
        (Some(link), _) => current.join(link).map(Some).map_err(|_| lost("its link is not a URL")),
        (None, Some(cursor)) if has_more.is_some() => {
            Ok(Some(with_parameter(current, "page[after]", cursor)))
        }
        // Stopping here would pass part of the list off as all of it.
        (None, _)
            if has_more.is_some()
                || ["next", "next_page"]
                    .iter()
                    .any(|key| content[key].as_str().is_some_and(|next| !next.is_empty())) =>
        {
            Err(lost("the page says that there are more, but gives no link or cursor"))
        }
        (None, _) => Ok(None),
    }
}

fn with_parameter(url: &Url, name: &str, value: &str) -> Url {
    let mut changed = url.clone();
    changed
        .query_pairs_mut()
        .clear()
        .extend_pairs(url.query_pairs().filter(|(other, _)| other != name))
        .append_pair(name, value);
    changed
}

/// The target of `rel=next` in a `Link` header (RFC 8288).
fn next_link(links: &str) -> Option<&str> {
    links.split('<').skip(1).find_map(|link| {
        let (target, parameters) = link.split_once('>')?;
        let mut parameters =
            parameters.split([';', ',']).filter_map(|parameter| parameter.split_once('='));
        let (_, relations) =
            parameters.find(|(name, _)| name.trim().eq_ignore_ascii_case("rel"))?;
        relations
            .split(['"', ' '])
            .any(|relation| relation.eq_ignore_ascii_case("next"))
            .then_some(target)
    })
}
