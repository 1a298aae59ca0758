//! Secrets in a JSON value.

use std::borrow::Cow;
use std::cell::Cell;
use std::rc::Rc;

use httptask_data::json::{Tree, View};
use serde::{Serialize, Serializer};
use serde_json::Number;

use super::names::{self, is_sensitive};
use super::search::Secrets;
use super::{MASK, Masker};

/// A value that serializes with its secrets masked.
pub struct Masked<T> {
    masker: Masker,
    tree: T,
    has_masked: Rc<Cell<bool>>,
}

/// A part of that value, and the name that it stands under, as itself or in a list.
struct Part<'m, T> {
    name: &'m str,
    tree: T,
    secrets: &'m Secrets,
    has_masked: &'m Cell<bool>,
}

impl<T> Masked<T> {
    pub(super) fn new(masker: &Masker, tree: T) -> Self {
        Self { masker: masker.clone(), tree, has_masked: Rc::default() }
    }

    /// Itself, or one of its items.
    #[must_use]
    pub fn part(&self, tree: T) -> Self {
        Self { masker: self.masker.clone(), tree, has_masked: self.has_masked.clone() }
    }

    /// Whether anything was masked so far, in it or in an item.
    pub fn has_masked(&self) -> bool {
        self.has_masked.get()
    }
}

impl<'a, T: Tree<'a>> Serialize for Masked<T> {
    fn serialize<S: Serializer>(&self, to: S) -> Result<S::Ok, S::Error> {
        let secrets = &self.masker.indexed();
        Part { name: "", tree: self.tree, secrets, has_masked: &self.has_masked }.serialize(to)
    }
}

impl<T> Part<'_, T> {
    fn text<'t>(&self, name: &str, text: &'t str) -> Cow<'t, str> {
        let secret = is_sensitive(name).then(|| names::without_scheme(name, text));
        let masked =
            match secret.filter(|secret| !secret.is_empty() && !names::is_placeholder(secret)) {
                Some(secret) => {
                    self.secrets.masked(&text.replacen(secret, MASK, 1)).into_owned().into()
                }
                None => self.secrets.masked(text),
            };
        if matches!(&masked, Cow::Owned(masked) if masked != text) {
            self.has_masked.set(true);
        }
        masked
    }

    fn is_secret(&self, number: &Number) -> bool {
        is_sensitive(self.name)
            || (self.secrets.may_be_a_number() && self.secrets.masked(&number.to_string()) == MASK)
    }
}

impl<'a, T: Tree<'a>> Serialize for Part<'_, T> {
    fn serialize<S: Serializer>(&self, to: S) -> Result<S::Ok, S::Error> {
        match self.tree.view() {
            View::Text(text) => to.serialize_str(&self.text(self.name, text)),
            View::Number(number) if self.is_secret(&number) => {
                self.has_masked.set(true);
                to.serialize_str(MASK)
            }
            View::List(items) => to.collect_seq(items.map(|tree| Part { tree, ..*self })),
            View::Map(members) => to.collect_map(
                members.map(|(name, tree)| (self.text("", name), Part { name, tree, ..*self })),
            ),
            View::Number(_) | View::Bool(_) | View::Null => self.tree.serialize(to),
        }
    }
}

/// Visits each string and number that stands under a sensitive name, as itself or in a list.
pub(super) fn for_each_named<'a, T: Tree<'a>>(
    name: &str,
    tree: T,
    visit: &mut impl FnMut(&str, &str),
) {
    match tree.view() {
        View::Map(members) => {
            for (name, member) in members {
                let is_a_grants_code = name == "code" && has_member(tree, "grant_type");
                for_each_named(if is_a_grants_code { "secret" } else { name }, member, visit);
            }
        }
        View::List(items) => {
            for item in items {
                for_each_named(name, item, visit);
            }
        }
        View::Text(text) if is_sensitive(name) => visit(name, text),
        View::Number(number) if is_sensitive(name) => visit(name, &number.to_string()),
        _ => {}
    }
}

fn has_member<'a>(tree: impl Tree<'a>, wanted: &str) -> bool {
    match tree.view() {
        View::Map(mut members) => members.any(|(name, _)| name == wanted),
        _ => false,
    }
}
