use serde::de::DeserializeOwned;
use serde_json::{Map, Value};

use super::Refusal;
use crate::lenient;
use crate::records::Invalid;
use crate::request::Request;

/// What a request sends to create or change a record. Fields that nobody asks for are ignored, as
/// Zendesk ignores them.
pub(super) struct Fields(Map<String, Value>);

impl Fields {
    /// Reads the object that the body holds under `name`.
    pub(super) fn read(request: &Request<'_>, name: &str) -> Result<Self, Refusal> {
        let refuse = |error, reason| Refusal::BadRequest { error, reason };
        if !request.declares_json() {
            return Err(refuse(
                "ParameterMissing",
                "the body needs `Content-Type: application/json`".into(),
            ));
        }
        let mut body: Value = serde_json::from_slice(request.body)
            .map_err(|error| refuse("InvalidJSON", format!("the body is not JSON: {error}")))?;
        match body.get_mut(name).map(Value::take) {
            Some(Value::Object(fields)) => Ok(Self(fields)),
            _ => {
                Err(refuse("ParameterMissing", format!("the body needs an object under `{name}`")))
            }
        }
    }

    /// A field's value, unless it is absent or null.
    pub(super) fn get<T: DeserializeOwned>(
        &self,
        name: &'static str,
    ) -> Result<Option<T>, Invalid> {
        let value = self.0.get(name).filter(|value| !value.is_null());
        let value = value.map(lenient::read).transpose();
        value.map_err(|_| Invalid::new(name, "is not a value that this field takes"))
    }

    pub(super) fn object(&self, name: &'static str) -> Result<Option<Self>, Invalid> {
        Ok(self.get(name)?.map(Self))
    }

    /// Sets a field that always has a value. Null leaves it alone.
    pub(super) fn set<T: DeserializeOwned>(
        &self,
        name: &'static str,
        field: &mut T,
    ) -> Result<(), Invalid> {
        if let Some(value) = self.get(name)? {
            *field = value;
        }
        Ok(())
    }

    /// Sets a field that null clears.
    pub(super) fn set_or_clear<T: DeserializeOwned>(
        &self,
        name: &'static str,
        field: &mut Option<T>,
    ) -> Result<(), Invalid> {
        if self.0.contains_key(name) {
            *field = self.get(name)?;
        }
        Ok(())
    }

    /// Sets the keys that were sent, and keeps the others.
    pub(super) fn merge(
        &self,
        name: &'static str,
        field: &mut Map<String, Value>,
    ) -> Result<(), Invalid> {
        field.extend(self.get::<Map<_, _>>(name)?.unwrap_or_default());
        Ok(())
    }
}
