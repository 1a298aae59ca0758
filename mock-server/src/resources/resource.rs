//! All that there is to say about one kind of record.

use serde_json::Value;

use super::Role;
use super::field::{Field, number, text, time, unemulated};

/// What a plain operation does. One piece of code does each for every resource.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Verb {
    List,
    ListActive,
    Count,
    Show,
    ShowMany,
    Create,
    Update,
    Patch,
    Delete,
    Upsert,
    CreateMany,
    UpdateMany,
    DestroyMany,
    UpsertMany,
}

#[derive(Clone, Copy)]
pub(crate) struct Plain {
    pub(crate) verb: Verb,
    /// Zendesk's operation id.
    pub(crate) id: &'static str,
    /// In place of the resource's. Each placeholder in it is the name of a field.
    pub(crate) path: Option<&'static str>,
    /// The id of the same operation with a locale in its path.
    pub(crate) localized: Option<&'static str>,
    /// In place of the resource's.
    pub(crate) role: Option<Role>,
}

impl Verb {
    pub(super) fn named(self, id: &'static str) -> Plain {
        Plain { verb: self, id, path: None, localized: None, role: None }
    }
}

impl Plain {
    pub(super) fn at(self, path: &'static str) -> Self {
        Self { path: Some(path), ..self }
    }

    pub(super) fn localized(self, id: &'static str) -> Self {
        Self { localized: Some(id), ..self }
    }

    pub(super) fn by(self, role: Role) -> Self {
        Self { role: Some(role), ..self }
    }
}

/// A query parameter that narrows a list.
pub(crate) struct Filter {
    pub(crate) parameter: &'static str,
    pub(crate) field: &'static str,
    pub(crate) test: Test,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Test {
    /// The field has the value, or one of those under `name[]`.
    Is,
    /// The field has all of the values, which have commas between.
    HasAll,
    StartsWith,
    Since,
    Until,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Paging {
    /// By cursor with `page[size]`, and otherwise by offset.
    Either,
    Cursor,
    /// By cursor with `page[size]`, and otherwise all at once, by position.
    CursorOrWhole,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum IdStyle {
    Number,
    Digits,
    Ulid,
    Uuid,
}

impl IdStyle {
    pub(crate) fn spell(self, id: u64) -> Value {
        match self {
            Self::Number => id.into(),
            Self::Digits => id.to_string().into(),
            Self::Ulid => format!("01J{id:023}").into(),
            Self::Uuid => format!("00000000-0000-4000-8000-{id:012}").into(),
        }
    }
}

/// Help Center pages in a way of its own, and has a rate limit of its own.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Service {
    Support,
    HelpCenter,
}

pub(crate) struct Resource {
    /// As prose calls it.
    pub(crate) noun: &'static str,
    /// The key of its records in the config.
    pub(crate) section: &'static str,
    /// The envelopes of one record and of a list.
    pub(crate) singular: &'static str,
    pub(crate) plural: &'static str,
    /// Below `/api/v2`.
    pub(crate) path: &'static str,
    /// The placeholder of its id in a path.
    pub(crate) id_name: String,
    pub(crate) id_style: IdStyle,
    pub(crate) about: &'static str,
    pub(crate) service: Service,
    /// Without one, it takes a plain `read` or `write`.
    pub(crate) scope: Option<&'static str>,
    pub(crate) reader: Role,
    pub(crate) writer: Role,
    pub(crate) fields: Vec<Field>,
    pub(crate) operations: Vec<Plain>,
    pub(crate) filters: Vec<Filter>,
    /// Query parameters that Zendesk takes and the mock does not, with spaces between.
    pub(crate) unemulated_parameters: &'static str,
    pub(crate) paging: Paging,
    /// The fields that `sort` takes, and those that `sort_by` does.
    pub(crate) sort: &'static [&'static str],
    pub(crate) sort_by: &'static [&'static str],
    pub(crate) created_status: u16,
    pub(crate) updated_status: u16,
    /// Whether Zendesk acts on such a record by itself, which the mock never does.
    pub(crate) fires: bool,
    /// What a create may send, and what an update may.
    pub(crate) examples: [Value; 2],
}

impl Resource {
    /// One that agents read and admins write, and whose path is its plural.
    pub(super) fn new(noun: &'static str, singular: &'static str, plural: &'static str) -> Self {
        let common = |field: Field| Field { is_stored: false, ..field.read_only() };
        Self {
            noun,
            section: plural,
            singular,
            plural,
            path: plural,
            id_name: format!("{singular}_id"),
            id_style: IdStyle::Number,
            about: "",
            service: Service::Support,
            scope: None,
            reader: Role::Agent,
            writer: Role::Admin,
            fields: vec![
                common(number("id")),
                text("url").derived(),
                common(time("created_at")),
                common(time("updated_at")),
            ],
            operations: Vec::new(),
            filters: Vec::new(),
            unemulated_parameters: "",
            paging: Paging::Either,
            sort: &[],
            sort_by: &[],
            created_status: 201,
            updated_status: 200,
            fires: false,
            examples: Default::default(),
        }
    }

    pub(crate) fn field(&self, name: &str) -> Option<&Field> {
        self.fields.iter().find(|field| field.name == name)
    }

    /// The noun with `a` or `an`.
    pub(crate) fn one(&self) -> String {
        let article = if self.noun.starts_with(['a', 'e', 'i', 'o']) { "an" } else { "a" };
        format!("{article} {}", self.noun)
    }

    /// The noun in the plural.
    pub(crate) fn many(&self) -> String {
        match self.noun.strip_suffix('y') {
            Some(stem) => format!("{stem}ies"),
            None if self.noun.ends_with('s') => format!("{}es", self.noun),
            None => format!("{}s", self.noun),
        }
    }

    pub(super) fn about(self, about: &'static str) -> Self {
        Self { about, ..self }
    }

    pub(super) fn at(self, path: &'static str) -> Self {
        Self { path, ..self }
    }

    pub(super) fn section(self, section: &'static str) -> Self {
        Self { section, ..self }
    }

    pub(super) fn id_name(self, name: &str) -> Self {
        Self { id_name: name.to_owned(), ..self }
    }

    pub(super) fn text_ids(mut self, id_style: IdStyle) -> Self {
        self.fields[0] = text("id").read_only().unique();
        Self { id_style, ..self }
    }

    pub(super) fn scope(self, scope: &'static str) -> Self {
        Self { scope: Some(scope), ..self }
    }

    pub(super) fn roles(self, reader: Role, writer: Role) -> Self {
        Self { reader, writer, ..self }
    }

    pub(super) fn fields(mut self, fields: impl IntoIterator<Item = Field>) -> Self {
        self.fields.extend(fields);
        self
    }

    /// Fields of one sort, whose `names` have spaces between.
    pub(super) fn each(self, names: &'static str, field: fn(&'static str) -> Field) -> Self {
        self.fields(names.split_whitespace().map(field))
    }

    pub(super) fn unemulated(self, fields: &'static str, parameters: &'static str) -> Self {
        Self { unemulated_parameters: parameters, ..self.fields(unemulated(fields)) }
    }

    pub(super) fn serves(mut self, operations: impl IntoIterator<Item = Plain>) -> Self {
        self.operations.extend(operations);
        self
    }

    /// Takes the ids of list, create, show, update and delete.
    pub(super) fn serves_all(self, ids: [&'static str; 5]) -> Self {
        let verbs = [Verb::List, Verb::Create, Verb::Show, Verb::Update, Verb::Delete];
        self.serves(verbs.into_iter().zip(ids).map(|(verb, id)| verb.named(id)))
    }

    pub(super) fn filter(
        mut self,
        parameter: &'static str,
        field: &'static str,
        test: Test,
    ) -> Self {
        self.filters.push(Filter { parameter, field, test });
        self
    }

    /// A filter that has the name of its field.
    pub(super) fn filter_by(self, field: &'static str) -> Self {
        self.filter(field, field, Test::Is)
    }

    pub(super) fn paging(self, paging: Paging) -> Self {
        Self { paging, ..self }
    }

    pub(super) fn sorts(self, sort: &'static [&str], sort_by: &'static [&str]) -> Self {
        Self { sort, sort_by, ..self }
    }

    pub(super) fn statuses(self, created_status: u16, updated_status: u16) -> Self {
        Self { created_status, updated_status, ..self }
    }

    pub(super) fn fires(self) -> Self {
        Self { fires: true, ..self }
    }

    pub(super) fn examples(self, create: Value, update: Value) -> Self {
        Self { examples: [create, update], ..self }
    }
}
