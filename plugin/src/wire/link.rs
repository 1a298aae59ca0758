//! The `Link` header (RFC 8288, section 3).

/// The header cannot be read, so a link in it may have been missed.
#[derive(Debug, PartialEq)]
pub(crate) struct Malformed;

/// The target of the first link that has the relation `next`.
pub(crate) fn next(header: &str) -> Result<Option<&str>, Malformed> {
    for link in split_outside_quotes(header, ',').map(str::trim).filter(|link| !link.is_empty()) {
        let (target, parameters) =
            link.strip_prefix('<').and_then(|link| link.split_once('>')).ok_or(Malformed)?;
        // Of two parameters with one name, the first counts.
        let parameter = |wanted: &str| {
            let mut pairs =
                split_outside_quotes(parameters, ';').filter_map(|pair| pair.split_once('='));
            let (_, value) = pairs.find(|(name, _)| name.trim().eq_ignore_ascii_case(wanted))?;
            Some(value.trim().trim_matches(['"', '\'']))
        };

        let mut relations = parameter("rel").unwrap_or_default().split_whitespace();
        // With an anchor, the link is from something other than this page.
        if relations.any(|relation| relation.eq_ignore_ascii_case("next"))
            && parameter("anchor").is_none_or(str::is_empty)
        {
            return Ok(Some(target.trim()));
        }
    }
    Ok(None)
}

/// Splits at each `separator` that is in neither a quoted string nor a `<target>`.
fn split_outside_quotes(text: &str, separator: char) -> impl Iterator<Item = &str> {
    let (mut closer, mut is_escaped) = (None, false);
    text.split(move |character| {
        match (closer, character) {
            _ if is_escaped => is_escaped = false,
            (Some('"'), '\\') => is_escaped = true,
            (Some(awaited), _) if character == awaited => closer = None,
            (Some(_), _) => {}
            (None, '"') => closer = Some('"'),
            (None, '<') => closer = Some('>'),
            (None, _) => return character == separator,
        }
        false
    })
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

        #[test]
        fn no_title_or_target_is_taken_for_syntax(
            title in "([<>,;=\"\\\\ a]|rel=next|</x>){0,8}",
            target in "/([,;=\"a]|rel=next){0,6}",
            relation in "(rel=next|REL = \"last Next\"|rel=\"next\"; rel=prev)",
        ) {
            let title = format!("title=\"{}\"", title.replace('\\', "\\\\").replace('"', "\\\""));
            let others = format!("<{target}0>; {title}; rel=prev; rel=next, , </1>; rel=next; anchor=\"#a\"");
            prop_assert_eq!(next(&others), Ok(None));
            let header = format!("{others},<{target}>;{title} ; {relation}");
            prop_assert_eq!(next(&header), Ok(Some(target.as_str())));
        }
    }
}
