//! One method of one path: who may call it, what it takes, and what answers it.

use http::Method;
use serde_json::Value;

use super::{Answer, Call};
use crate::account::Limit;
use crate::oauth::Action;
use crate::request::Request;
use crate::resources::field::{field, number, text};
use crate::resources::{Field, IdStyle, Kind, Occasion, Role, Service, Shape};

pub(super) type Handler = fn(&mut Call<'_>) -> Answer;
/// The placeholders of a path, each with the text that stood for it.
pub(super) type Captures<'a> = Vec<(&'static Field, &'a str)>;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Access {
    /// Credentials that may read or write the scope, for a user with the role.
    Scoped,
    /// As `Scoped`, or no credentials at all.
    Anyone,
    /// Any live token with a valid scope.
    OwnToken,
}

#[derive(Clone)]
pub(crate) enum Body {
    None,
    Json { fields: Vec<Field>, occasion: Occasion, example: Value },
    Bytes,
    Multipart,
}

/// How a list goes on.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Pages {
    CursorOrOffset,
    Cursor,
    Offset,
    ExportByCursor,
    ExportByTime,
    NewestFirst,
}

/// What a success brings.
#[derive(Clone, Copy)]
pub(crate) enum Outcome {
    Nothing,
    /// A record of the operation's kind.
    Record,
    /// A list under this name.
    Page(&'static str, Pages),
    Job,
    /// A file's bytes.
    File,
    /// Something else, in words.
    Other(&'static str),
}

#[derive(Clone)]
enum Segment {
    Literal(String),
    Placeholder(Box<Field>),
}

#[derive(Clone)]
pub(crate) struct Operation {
    pub(crate) method: Method,
    pub(crate) path: String,
    segments: Vec<Segment>,
    /// Zendesk's, where it has published one.
    pub(crate) id: &'static str,
    localized_id: Option<&'static str>,
    pub(crate) summary: String,
    pub(crate) about: &'static str,
    /// What it is filed under, and what it works on unless its handler knows better.
    pub(crate) kind: Kind,
    pub(crate) tag: Option<&'static str>,
    pub(crate) service: Service,
    pub(crate) access: Access,
    pub(crate) scope: Option<&'static str>,
    pub(crate) role: Role,
    pub(crate) limit: Option<Limit>,
    pub(crate) parameters: Vec<Field>,
    pub(crate) headers: Vec<Field>,
    pub(crate) body: Body,
    pub(crate) status: u16,
    pub(crate) outcome: Outcome,
    pub(super) handler: Handler,
}

impl Kind {
    /// An operation with this resource's scope and roles. `route` is a method and a path below
    /// `/api/v2`, or from the root if it begins with `/`.
    pub(super) fn route(
        self,
        route: &str,
        id: &'static str,
        summary: impl Into<String>,
        handler: Handler,
    ) -> Operation {
        let (method, path) = route.split_once(' ').expect("a route is a method and a path");
        let method: Method = method.parse().expect("a route begins with a method");
        let path = if path.starts_with('/') { path.to_owned() } else { format!("/api/v2/{path}") };
        let role = if method == Method::GET { self.reader } else { self.writer };
        let is_public = self.service == Service::HelpCenter && role == Role::EndUser;
        Operation {
            method,
            segments: segments(&path, self),
            path,
            id,
            localized_id: None,
            summary: summary.into(),
            about: "",
            kind: self,
            tag: None,
            service: self.service,
            access: if is_public { Access::Anyone } else { Access::Scoped },
            scope: self.scope,
            role,
            limit: None,
            parameters: Vec::new(),
            headers: Vec::new(),
            body: Body::None,
            status: 200,
            outcome: Outcome::Record,
            handler,
        }
    }
}

impl Operation {
    /// What a token's scope must allow.
    pub(crate) fn action(&self) -> Action {
        if self.method == Method::GET { Action::Read } else { Action::Write }
    }

    pub(super) fn about(self, about: &'static str) -> Self {
        Self { about, ..self }
    }

    pub(super) fn tag(self, tag: &'static str) -> Self {
        Self { tag: Some(tag), ..self }
    }

    pub(super) fn access(self, access: Access) -> Self {
        Self { access, ..self }
    }

    pub(super) fn scope(self, scope: Option<&'static str>) -> Self {
        Self { scope, ..self }
    }

    pub(super) fn role(self, role: Role) -> Self {
        Self { role, ..self }
    }

    pub(super) fn limit(self, limit: Limit) -> Self {
        Self { limit: Some(limit), ..self }
    }

    pub(super) fn localized(self, localized_id: Option<&'static str>) -> Self {
        Self { localized_id, ..self }
    }

    pub(super) fn query(mut self, parameters: impl IntoIterator<Item = Field>) -> Self {
        self.parameters.extend(parameters);
        self
    }

    pub(super) fn header(mut self, header: Field) -> Self {
        self.headers.push(header);
        self
    }

    pub(super) fn body(self, body: Body) -> Self {
        Self { body, ..self }
    }

    pub(super) fn json(
        self,
        occasion: Occasion,
        fields: impl IntoIterator<Item = Field>,
        example: Value,
    ) -> Self {
        self.body(Body::Json { fields: fields.into_iter().collect(), occasion, example })
    }

    /// Takes a record of its kind in the envelope.
    pub(super) fn takes_record(self, occasion: Occasion) -> Self {
        let resource = self.kind.resource();
        let [create, update] = &resource.examples;
        let example = if occasion == Occasion::Update { update } else { create };
        let envelope = field(resource.singular, Shape::Record(self.kind)).required();
        self.json(occasion, [envelope], serde_json::json!({ resource.singular: example }))
    }

    pub(super) fn gives(self, status: u16, outcome: Outcome) -> Self {
        Self { status, outcome, ..self }
    }

    pub(super) fn tells(self, what: &'static str) -> Self {
        Self { outcome: Outcome::Other(what), ..self }
    }

    pub(super) fn lists(self, name: &'static str, pages: Pages) -> Self {
        let cursor = [
            number("page[size]").about(
                "Chooses cursor paging. Follow `links.next` while `meta.has_more` is true; \
                 the last page may have a link too.",
            ),
            text("page[after]").about("The `meta.after_cursor` of the page before."),
            text("page[before]").about("The `meta.before_cursor` of the page after."),
        ];
        let offset = [
            number("page")
                .about("The page's number in offset paging, which ends at 10,000 records."),
            number("per_page").about("The page's size in offset paging."),
        ];
        let operation = self.gives(200, Outcome::Page(name, pages));
        match pages {
            Pages::CursorOrOffset => operation.query(cursor).query(offset),
            Pages::Cursor => operation.query(cursor),
            Pages::Offset => operation.query(offset),
            Pages::NewestFirst => operation.query(cursor).query([
                text("cursor")
                    .about("Without `page[size]` the newest come first; go on by `before_url`."),
                number("limit").about("The page's size, without `page[size]`."),
            ]),
            Pages::ExportByCursor | Pages::ExportByTime => operation,
        }
    }

    pub(crate) fn placeholders(&self) -> impl Iterator<Item = &Field> {
        self.segments.iter().filter_map(|segment| match segment {
            Segment::Placeholder(field) => Some(&**field),
            Segment::Literal(_) => None,
        })
    }

    /// Whether it is the twin without a locale, which only staff may call.
    pub(super) fn needs_locale(&self) -> bool {
        self.localized_id.is_some()
    }

    /// Itself, and its twin with a locale in the path if it has one.
    pub(super) fn with_localized(self) -> impl Iterator<Item = Self> {
        let twin = self.localized_id.map(|id| {
            let path = self.path.replacen("/help_center/", "/help_center/{locale}/", 1);
            let summary = format!("{}, in one locale", self.summary);
            Self {
                id,
                localized_id: None,
                segments: segments(&path, self.kind),
                path,
                summary,
                ..self.clone()
            }
        });
        [self].into_iter().chain(twin)
    }

    fn capture<'a>(&'static self, path: &[&'a str]) -> Option<Captures<'a>> {
        let mut captures = Vec::new();
        for (segment, &text) in self.segments.iter().zip(path) {
            match segment {
                Segment::Literal(literal) if literal == text => {}
                Segment::Placeholder(field) if fits(field, text) => captures.push((&**field, text)),
                _ => return None,
            }
        }
        Some(captures)
    }
}

/// The operation that a request asks for. A word in a path wins over a placeholder.
pub(super) fn find<'a>(
    operations: &'static [Operation],
    request: &Request<'a>,
) -> Option<(&'static Operation, Captures<'a>)> {
    let path: Vec<_> = request.route_path().split('/').collect();
    operations
        .iter()
        .filter(|operation| {
            operation.segments.len() == path.len() && operation.method == request.method
        })
        .filter_map(|operation| Some((operation, operation.capture(&path)?)))
        .min_by_key(|(_, captures)| captures.len())
}

/// Only digits are a numeric id, so `tickets/recent` is a route that the mock lacks, not a missing
/// ticket.
fn fits(placeholder: &Field, text: &str) -> bool {
    let is_number = !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit());
    match placeholder.shape {
        Shape::Id(kind) if kind.id_style != IdStyle::Number => !text.is_empty(),
        Shape::Id(_) | Shape::Number => is_number,
        _ if placeholder.name == "locale" => {
            text.split('-').next().is_some_and(|language| matches!(language.len(), 2 | 3))
        }
        _ => !text.is_empty(),
    }
}

fn segments(path: &str, kind: Kind) -> Vec<Segment> {
    let segment = |text: &str| match text.strip_prefix('{').and_then(|text| text.strip_suffix('}'))
    {
        Some(name) => Segment::Placeholder(Box::new(placeholder(name, kind))),
        None => Segment::Literal(text.to_owned()),
    };
    path.split('/').map(segment).collect()
}

/// What a name in a path stands for: the resource's own id, one of its fields, or another's id.
fn placeholder(name: &str, kind: Kind) -> Field {
    const OTHERS: [(&str, Shape); 5] = [
        ("locale", Shape::Text),
        ("token", Shape::Text),
        ("job_status_id", Shape::Text),
        ("oauth_token_id", Shape::Number),
        ("request_id", Shape::Id(Kind::Ticket)),
    ];
    let id_of = |kind: Kind| {
        let id_name = kind.resource().id_name.as_str();
        (id_name == name).then(|| field(id_name, Shape::Id(kind)))
    };
    id_of(kind)
        .or_else(|| {
            OTHERS
                .into_iter()
                .find(|(other, _)| *other == name)
                .map(|(name, shape)| field(name, shape))
        })
        .or_else(|| kind.field(name).map(|own| field(own.name, own.shape.clone())))
        .or_else(|| Kind::ALL.iter().copied().find_map(id_of))
        .expect("every placeholder is an id or a field")
}
