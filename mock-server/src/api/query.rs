//! A request's query, which remembers what has been read of it.

use std::cell::Cell;

use crate::request::Request;

pub(super) struct Query(Vec<Parameter>);

struct Parameter {
    name: String,
    value: String,
    is_read: Cell<bool>,
}

impl Query {
    /// A parameter without a value counts as absent.
    pub(super) fn of(request: &Request<'_>) -> Self {
        let pairs = request.url.query_pairs().into_owned().filter(|(_, value)| !value.is_empty());
        Self(
            pairs
                .map(|(name, value)| Parameter { name, value, is_read: Cell::new(false) })
                .collect(),
        )
    }

    pub(super) fn all(&self, name: &str) -> Vec<&str> {
        let mut values = Vec::new();
        for parameter in self.0.iter().filter(|parameter| parameter.name == name) {
            parameter.is_read.set(true);
            values.push(parameter.value.as_str());
        }
        values
    }

    /// The last value, as Rails has it. Earlier ones stay unread.
    pub(super) fn get(&self, name: &str) -> Option<&str> {
        let parameter = self.0.iter().rfind(|parameter| parameter.name == name)?;
        parameter.is_read.set(true);
        Some(&parameter.value)
    }

    /// A look that does not count as a use.
    pub(super) fn peek(&self, name: &str) -> Option<&str> {
        self.0.iter().rfind(|parameter| parameter.name == name).map(|parameter| &*parameter.value)
    }

    /// The items of a value with commas between.
    pub(super) fn list(&self, name: &str) -> Option<Vec<&str>> {
        Some(self.get(name)?.split(',').map(str::trim).filter(|item| !item.is_empty()).collect())
    }

    pub(super) fn unread(&self) -> impl Iterator<Item = &str> {
        self.0.iter().filter(|parameter| !parameter.is_read.get()).map(|parameter| &*parameter.name)
    }

    pub(super) fn is_repeated(&self, name: &str) -> bool {
        self.0.iter().filter(|parameter| parameter.name == name).nth(1).is_some()
    }
}
