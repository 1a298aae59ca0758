//! Which operation a method and a path mean, or nearly mean.

use std::sync::LazyLock;

use httptask_data::json::{entries, items};
use httptask_data::suggest;
use serde_json::Value;
use zendesk_mock::ZendeskMock;

use super::address::Segment;
use super::call::Request;

static DESCRIPTION: LazyLock<Value> = LazyLock::new(ZendeskMock::openapi);

static ROUTES: LazyLock<Vec<Route>> = LazyLock::new(|| {
    let described = entries(&DESCRIPTION["paths"]).flat_map(|(path, item)| {
        entries(item).map(|(method, operation)| Route::new(method, path, operation))
    });
    let lines = include_str!("undescribed.txt").lines().filter(|line| !line.starts_with('#'));
    let others = lines.filter_map(|line| line.split_once(' ')).flat_map(|(path, methods)| {
        methods.split(' ').map(move |method| Route::new(method, path, &Value::Null))
    });
    described.chain(others).collect()
});

pub(super) struct Route {
    /// In capitals.
    pub(super) method: String,
    pub(super) path: &'static str,
    parts: Vec<Part>,
    /// Null if no more is known than that Zendesk has it.
    pub(super) operation: &'static Value,
}

#[derive(Clone, Copy, PartialEq)]
enum Part {
    Word(&'static str),
    Number,
    Locale,
    Name,
}

pub(super) enum Lookup {
    Found(&'static Route),
    /// The routes with this path, none of which has the method.
    OtherMethods(Vec<&'static Route>),
    NearMiss(&'static Route),
    Unknown,
}

impl Route {
    fn new(method: &str, path: &'static str, operation: &'static Value) -> Self {
        let is_number = |name: &str| match items(&operation["parameters"])
            .find(|parameter| parameter["name"] == name)
        {
            Some(parameter) => parameter["schema"]["type"] == "integer",
            None => name == "id",
        };
        let part = |text: &'static str| match text
            .strip_prefix('{')
            .and_then(|rest| rest.strip_suffix('}'))
        {
            None => Part::Word(text),
            Some("locale") => Part::Locale,
            Some(name) if is_number(name) => Part::Number,
            Some(_) => Part::Name,
        };
        Self {
            method: method.to_uppercase(),
            path,
            parts: path.split('/').skip(1).map(part).collect(),
            operation,
        }
    }

    fn holes(&self) -> usize {
        self.parts.iter().filter(|part| !matches!(part, Part::Word(_))).count()
    }

    /// The places where `path` departs from it. `None` if it has another length.
    fn misfits<'a>(&self, path: &'a [Segment]) -> Option<Vec<(Part, &'a Segment)>> {
        let pairs = self.parts.iter().copied().zip(path);
        (self.parts.len() == path.len())
            .then(|| pairs.filter(|(part, segment)| !part.fits(segment)).collect())
    }

    fn fits(&self, path: &[Segment]) -> bool {
        self.parts.len() == path.len()
            && self.parts.iter().zip(path).all(|(part, segment)| part.fits(segment))
    }
}

impl Part {
    fn fits(self, segment: &Segment) -> bool {
        match (self, segment) {
            (Self::Word(word), Segment::Word(written)) => word == written,
            (Self::Word(_), Segment::Hole(_)) => false,
            (Self::Number, Segment::Word(written)) => written.parse::<u64>().is_ok(),
            (Self::Locale, Segment::Word(written)) => {
                written.split('-').next().is_some_and(|language| matches!(language.len(), 2 | 3))
            }
            _ => true,
        }
    }
}

pub(super) fn look_up(Request { method, path, .. }: &Request) -> Lookup {
    let method = match method.as_deref() {
        Some("HEAD") => Some("GET"),
        Some("OPTIONS") => None,
        other => other,
    };
    let has_method = |route: &&Route| Some(&*route.method) == method;
    let fitting: Vec<_> = ROUTES.iter().filter(|route| route.fits(path)).collect();
    if let Some(route) =
        fitting.iter().copied().filter(has_method).min_by_key(|route| route.holes())
    {
        return Lookup::Found(route);
    }
    if !fitting.is_empty() {
        // A hole that is not named like an id may stand for a word, such as `create_many`.
        let is_open = |segment: &Segment| match segment {
            Segment::Hole(name) => !name.to_lowercase().ends_with("id"),
            _ => false,
        };
        let may_be_meant = |route: &Route| {
            route
                .misfits(path)
                .is_some_and(|misfits| misfits.iter().all(|(_, segment)| is_open(segment)))
        };
        // A plain word in the place of an id is an action that we do not know: `webhooks/test`.
        let takes_a_word_for_a_name = |route: &&Route| {
            route.parts.iter().zip(path).any(|pair| match pair {
                (Part::Name, Segment::Word(word)) => !word.contains(char::is_numeric),
                _ => false,
            })
        };
        let is_sure = method.is_some()
            && !fitting.iter().all(takes_a_word_for_a_name)
            && !ROUTES.iter().filter(has_method).any(may_be_meant);
        return if is_sure { Lookup::OtherMethods(fitting) } else { Lookup::Unknown };
    }

    let prefixed: Vec<_> = ["api", "v2"]
        .map(|word| Segment::Word(word.to_owned()))
        .into_iter()
        .chain(path.iter().cloned())
        .collect();
    let distance = |route: &Route| match route.misfits(path).as_deref() {
        Some(&[(Part::Word(word), Segment::Word(written))]) => {
            suggest::nearest(written, [word]).map(|_| strsim::osa_distance(written, word))
        }
        _ => route.fits(&prefixed).then_some(0),
    };
    let near = ROUTES.iter().filter_map(|route| Some((distance(route)?, route)));
    near.min_by_key(|(distance, route)| (*distance, !has_method(route)))
        .map_or(Lookup::Unknown, |(_, route)| Lookup::NearMiss(route))
}
