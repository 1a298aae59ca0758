//! A field of a record, a body or a query: what it holds, and when it may be sent.

use serde_json::{Value, json};

use super::Kind;

/// What a value may be.
#[derive(Clone)]
pub(crate) enum Shape {
    Text,
    Number,
    Flag,
    Time,
    /// A list of words, or one text with spaces between them.
    Words,
    /// One of these, which sort in this order.
    Choice(&'static [&'static str]),
    Id(Kind),
    List(Box<Shape>),
    Object(Vec<Field>),
    /// An object with the fields of a resource.
    Record(Kind),
    /// An object with any keys.
    Map,
    Any,
}

impl Shape {
    /// The fields of an object, or of each object in a list.
    pub(crate) fn members(&self) -> Option<&[Field]> {
        match self {
            Self::Object(fields) => Some(fields),
            Self::Record(kind) => Some(&kind.fields),
            Self::List(item) => item.members(),
            _ => None,
        }
    }

    /// The kind of record that an id, or each id in a list, stands for.
    pub(crate) fn target(&self) -> Option<Kind> {
        match self {
            Self::Id(kind) => Some(*kind),
            Self::List(item) => item.target(),
            _ => None,
        }
    }
}

/// How a value arrives.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Occasion {
    Create,
    Update,
    BulkUpdate,
    /// A create, unless the record is found.
    Upsert,
    /// From the config, which may also set what the API only shows.
    Seed,
}

use Occasion::{BulkUpdate, Create, Seed, Update, Upsert};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Presence {
    Always,
    WhenSet,
    Never,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Lookup {
    None,
    Indexed,
    Unique,
}

/// What ties a field to the record whose id it holds.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Tie {
    /// The id must exist when it is set, and outlives its record.
    Checked,
    /// An unknown id gets only a remark: it may well exist in the account that a test stands for.
    Loose,
    /// The record goes when the other does.
    Owner,
}

#[derive(Clone)]
pub(crate) struct Field {
    pub(crate) name: &'static str,
    pub(crate) shape: Shape,
    pub(crate) about: &'static str,
    pub(crate) default: Value,
    /// For a parameter that a request can hardly do without: a value that works on a fresh mock.
    pub(crate) example: Value,
    /// The field whose value is shown while this one has none.
    pub(crate) fallback: Option<&'static str>,
    pub(crate) occasions: &'static [Occasion],
    pub(crate) presence: Presence,
    pub(crate) lookup: Lookup,
    pub(crate) tie: Tie,
    pub(crate) is_required: bool,
    pub(crate) is_stored: bool,
    pub(crate) is_emulated: bool,
}

pub(crate) fn field(name: &'static str, shape: Shape) -> Field {
    Field {
        name,
        default: match shape {
            Shape::Flag => json!(false),
            Shape::Words | Shape::List(_) => json!([]),
            _ => Value::Null,
        },
        shape,
        about: "",
        example: Value::Null,
        fallback: None,
        occasions: &[Create, Update, BulkUpdate, Seed],
        presence: Presence::Always,
        lookup: Lookup::None,
        tie: Tie::Checked,
        is_required: false,
        is_stored: true,
        is_emulated: true,
    }
}

pub(crate) fn text(name: &'static str) -> Field {
    field(name, Shape::Text)
}

pub(crate) fn number(name: &'static str) -> Field {
    field(name, Shape::Number)
}

pub(crate) fn flag(name: &'static str) -> Field {
    field(name, Shape::Flag)
}

pub(crate) fn time(name: &'static str) -> Field {
    field(name, Shape::Time)
}

pub(crate) fn words(name: &'static str) -> Field {
    field(name, Shape::Words)
}

pub(crate) fn map(name: &'static str) -> Field {
    field(name, Shape::Map)
}

pub(crate) fn choice(name: &'static str, choices: &'static [&'static str]) -> Field {
    field(name, Shape::Choice(choices))
}

pub(crate) fn id(name: &'static str, kind: Kind) -> Field {
    field(name, Shape::Id(kind))
}

pub(crate) fn list(name: &'static str, item: Shape) -> Field {
    field(name, Shape::List(Box::new(item)))
}

pub(crate) fn object(name: &'static str, fields: impl IntoIterator<Item = Field>) -> Field {
    field(name, Shape::Object(fields.into_iter().collect()))
}

/// The id of the record that this one belongs to.
pub(crate) fn owner(name: &'static str, kind: Kind) -> Field {
    Field { tie: Tie::Owner, ..id(name, kind).required().indexed() }
}

/// Names, with spaces between, that Zendesk takes and the mock does nothing with.
pub(crate) fn unemulated(names: &'static str) -> impl Iterator<Item = Field> {
    let about = "Zendesk takes it, and the mock does not emulate it.";
    let inert = move |name| Field { is_emulated: false, about, ..field(name, Shape::Any).input() };
    names.split_whitespace().map(inert)
}

impl Field {
    pub(crate) fn about(self, about: &'static str) -> Self {
        Self { about, ..self }
    }

    pub(crate) fn or(self, default: impl Into<Value>) -> Self {
        Self { default: default.into(), ..self }
    }

    pub(crate) fn example(self, example: impl Into<Value>) -> Self {
        Self { example: example.into(), ..self }
    }

    pub(crate) fn or_else(self, fallback: &'static str) -> Self {
        Self { fallback: Some(fallback), ..self }
    }

    pub(crate) fn required(self) -> Self {
        Self { is_required: true, ..self }
    }

    pub(crate) fn indexed(self) -> Self {
        Self { lookup: Lookup::Indexed, ..self }
    }

    pub(crate) fn unique(self) -> Self {
        Self { lookup: Lookup::Unique, ..self }
    }

    pub(crate) fn loose(self) -> Self {
        Self { tie: Tie::Loose, ..self }
    }

    pub(crate) fn when_set(self) -> Self {
        Self { presence: Presence::WhenSet, ..self }
    }

    pub(crate) fn hidden(self) -> Self {
        Self { presence: Presence::Never, ..self }
    }

    pub(crate) fn only(self, occasions: &'static [Occasion]) -> Self {
        Self { occasions, ..self }
    }

    /// It cannot change once the record exists.
    pub(crate) fn fixed(self) -> Self {
        self.only(&[Create, Seed])
    }

    pub(crate) fn read_only(self) -> Self {
        self.only(&[Seed])
    }

    /// It follows from other fields or records, so not even the config sets it.
    pub(crate) fn derived(self) -> Self {
        self.only(&[])
    }

    /// It steers a write, and is neither kept nor shown.
    pub(crate) fn input(self) -> Self {
        Self { is_stored: false, ..self.hidden().only(&[Create, Update, BulkUpdate]) }
    }

    pub(crate) fn is_taken(&self, occasion: Occasion) -> bool {
        self.is_emulated && self.suits(occasion)
    }

    pub(crate) fn suits(&self, occasion: Occasion) -> bool {
        self.occasions.contains(if occasion == Upsert { &Create } else { &occasion })
    }

    /// Whether Zendesk has it, and not only the mock's config or bookkeeping.
    pub(crate) fn is_public(&self) -> bool {
        self.presence != Presence::Never || self.occasions.iter().any(|&each| each != Seed)
    }
}
