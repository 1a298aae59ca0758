//! The people that a ticket names: its requester, its followers and its CCs.

use std::collections::BTreeSet;

use serde_json::Value;

use super::writer::{Draft, is_blank};
use super::{Invalid, Row, Writer, items};
use crate::lenient;
use crate::resources::{Kind, Role};

/// The keys of a collaborator.
const PERSON: [&str; 2] = ["name", "email"];

/// A user who is named by id or address, and who need not exist yet.
enum Person {
    Known(u64),
    New { name: String, email: String },
}

/// What a write asks for. It is all checked before any user is made, so that a refused ticket
/// leaves none behind.
pub(super) struct People {
    requester: Option<Person>,
    replaces_collaborators: bool,
    joining: Vec<Person>,
    leaving: BTreeSet<u64>,
}

impl Writer<'_> {
    pub(super) fn read_people(&self, input: &Value) -> Result<People, Invalid> {
        let requester = match &input["requester"] {
            Value::Null => None,
            sent if is_blank(&sent["email"]) => return Err(Invalid::blank("email")),
            sent => match self.person("email", &sent["email"], &sent["name"])? {
                Person::New { .. } if is_blank(&sent["name"]) => {
                    return Err(Invalid::blank("name"));
                }
                person => Some(person),
            },
        };

        let (mut joining, mut leaving) = (Vec::new(), BTreeSet::new());
        for field in ["collaborators", "additional_collaborators"] {
            for sent in items(&input[field]) {
                for key in sent
                    .as_object()
                    .into_iter()
                    .flat_map(|sent| sent.keys())
                    .filter(|key| !PERSON.contains(&key.as_str()))
                {
                    self.remarks.unknown(&format!("{field}[].{key}"), key, PERSON.into_iter());
                }
                joining.push(self.person(
                    field,
                    sent.get("email").unwrap_or(sent),
                    &sent["name"],
                )?);
            }
        }
        for field in ["followers", "email_ccs"] {
            for sent in items(&input[field]) {
                let who =
                    sent.get("user_id").filter(|id| !id.is_null()).unwrap_or(&sent["user_email"]);
                match (self.person(field, who, &sent["user_name"])?, sent["action"] == "delete") {
                    (Person::Known(id), true) => drop(leaving.insert(id)),
                    (Person::New { .. }, true) => {}
                    (person, false) => joining.push(person),
                }
            }
        }
        Ok(People {
            requester,
            replaces_collaborators: input["collaborators"].is_array(),
            joining,
            leaving,
        })
    }

    fn person(&self, field: &'static str, who: &Value, name: &Value) -> Result<Person, Invalid> {
        if let Some(user) = lenient::read(who).ok().and_then(|id| self.records[Kind::User].get(id))
        {
            return Ok(Person::Known(user.id));
        }
        let email =
            who.as_str().ok_or_else(|| Invalid::new(field, "must name users by id or address"))?;
        if let Some(user) = self.records.user_by_email(email) {
            return Ok(Person::Known(user.id));
        }
        self.check_new_address(field, email)?;
        let name = name.as_str().or(email.split('@').next()).unwrap_or_default();
        Ok(Person::New { name: name.to_owned(), email: email.to_owned() })
    }

    pub(super) fn apply_people(&mut self, people: People, draft: &mut Draft) {
        if let Some(requester) = people.requester {
            let id = self.id_of(requester);
            self.remark_if_outweighed(draft, "requester_id", "requester", id);
            draft.row.set("requester_id", id);
        }

        if people.replaces_collaborators && draft.input["collaborator_ids"].is_array() {
            self.remarks.ignored("collaborator_ids", "`collaborators` takes its place");
        }

        // `collaborator_ids` is the followers and the CCs together, and either side may be sent.
        let mut ids: Vec<_> = if people.replaces_collaborators {
            Vec::new()
        } else if draft.changes("collaborator_ids") {
            draft.row.ids("collaborator_ids").collect()
        } else {
            draft.row.ids("follower_ids").chain(draft.row.ids("email_cc_ids")).collect()
        };
        for person in people.joining {
            ids.push(self.id_of(person));
        }
        ids.retain(|id| !people.leaving.contains(id));
        ids.sort_unstable();
        ids.dedup();

        let is_agent =
            |&id: &u64| self.records[Kind::User].ever(id).map(Row::role) >= Some(Role::Agent);
        let (followers, ccs): (Vec<u64>, Vec<u64>) = ids.iter().copied().partition(is_agent);
        draft.row.set("collaborator_ids", ids);
        draft.row.set("follower_ids", followers);
        draft.row.set("email_cc_ids", ccs);
    }

    /// For an id that was sent beside a `rival` field, which names another record.
    pub(super) fn remark_if_outweighed(
        &self,
        draft: &Draft,
        field: &str,
        rival: &str,
        winner: u64,
    ) {
        if draft.input[field].as_u64().is_some_and(|sent| sent != winner) {
            self.remarks.ignored(field, &format!("`{rival}` takes its place"));
        }
    }

    fn id_of(&mut self, person: Person) -> u64 {
        match person {
            Person::Known(id) => id,
            // The same newcomer may be named twice.
            Person::New { name, email } => match self.records.user_by_email(&email) {
                Some(user) => user.id,
                None => self.put(self.blank(Kind::User).with("name", name).with("email", email)).id,
            },
        }
    }
}
