//! Zendesk's query language, from text to terms. Any text is a query.

/// What stands between a keyword and its value.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Operator {
    Is,
    Below,
    AtMost,
    Above,
    AtLeast,
}

/// The longer of two that begin alike comes first.
const OPERATORS: [(&str, Operator); 5] = [
    (":", Operator::Is),
    ("<=", Operator::AtMost),
    ("<", Operator::Below),
    (">=", Operator::AtLeast),
    (">", Operator::Above),
];

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Term {
    pub(super) is_negated: bool,
    /// In lower case. A bare word has none.
    pub(super) keyword: Option<(String, Operator)>,
    pub(super) value: String,
    pub(super) is_quoted: bool,
}

pub(super) fn parse(mut query: &str) -> impl Iterator<Item = Term> {
    std::iter::from_fn(move || {
        query = query.trim_start();
        let (term, rest) = (!query.is_empty()).then(|| term(query))?;
        query = rest;
        Some(term)
    })
}

fn term(text: &str) -> (Term, &str) {
    let negated = text.strip_prefix('-').filter(|rest| starts_a_word(rest));
    let text = negated.unwrap_or(text);
    let (keyword, text) =
        keyword(text).map_or((None, text), |(keyword, rest)| (Some(keyword), rest));
    let quoted = text.strip_prefix('"');
    let (value, rest) = match quoted {
        Some(inside) => inside.split_once('"').unwrap_or((inside, "")),
        None => text.split_once(char::is_whitespace).unwrap_or((text, "")),
    };
    let is_negated = negated.is_some();
    (Term { is_negated, keyword, value: value.to_owned(), is_quoted: quoted.is_some() }, rest)
}

/// With a space on either side of its operator, a keyword is a plain word.
fn keyword(text: &str) -> Option<((String, Operator), &str)> {
    let (name, rest) = text.split_at(text.find(|c: char| !c.is_ascii_alphanumeric() && c != '_')?);
    let (operator, value) = OPERATORS
        .iter()
        .find_map(|&(sign, operator)| Some((operator, rest.strip_prefix(sign)?)))?;
    let is_keyword = name.starts_with(|c: char| c.is_ascii_alphabetic()) && starts_a_word(value);
    is_keyword.then(|| ((name.to_ascii_lowercase(), operator), value))
}

fn starts_a_word(text: &str) -> bool {
    text.starts_with(|c: char| !c.is_whitespace())
}

impl Operator {
    /// Whether `value` stands so to the span from `first` to `last`.
    pub(super) fn holds<T: Ord>(self, value: T, (first, last): (T, T)) -> bool {
        match self {
            Self::Is => first <= value && value <= last,
            Self::Below => value < first,
            Self::AtMost => value <= last,
            Self::Above => value > last,
            Self::AtLeast => value >= first,
        }
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;

    fn any_term() -> impl Strategy<Value = (Term, String)> {
        let keyword =
            proptest::option::of(("[a-z][a-z_0-9]{0,8}", proptest::sample::select(&OPERATORS[..])));
        let value = prop_oneof![("[\\p{L}0-9@.*]{1,8}", Just(false)), ("[^\"]{0,12}", Just(true))];
        (any::<bool>(), keyword, value).prop_map(|(is_negated, keyword, (value, is_quoted))| {
            let (minus, quote) =
                (if is_negated { "-" } else { "" }, if is_quoted { "\"" } else { "" });
            let head = keyword.as_ref().map(|(name, (sign, _))| name.to_uppercase() + sign);
            let text = format!("{minus}{}{quote}{value}{quote}", head.unwrap_or_default());
            let keyword = keyword.map(|(name, (_, operator))| (name, operator));
            (Term { is_negated, keyword, value, is_quoted }, text)
        })
    }

    proptest! {
        #![proptest_config(ProptestConfig {
            rng_seed: RngSeed::Fixed(1),
            failure_persistence: None,
            ..ProptestConfig::default()
        })]

        #[test]
        fn terms_are_read_back_as_written(
            written in proptest::collection::vec(any_term(), 0..6),
            gap in "[ \t\n]{1,3}",
        ) {
            let (terms, texts): (Vec<_>, Vec<_>) = written.into_iter().unzip();
            prop_assert_eq!(parse(&texts.join(&gap)).collect::<Vec<_>>(), terms);
        }

        #[test]
        fn no_letter_of_any_text_is_lost(text in "([-:<>=\" *a-c]|\\PC){0,40}") {
            let letters = |text: &str| text.chars().filter(|c| c.is_alphanumeric()).count();
            let kept = parse(&text).map(|term| {
                letters(&term.value) + term.keyword.map_or(0, |(name, _)| letters(&name))
            });
            prop_assert_eq!(kept.sum::<usize>(), letters(&text));
        }
    }
}
