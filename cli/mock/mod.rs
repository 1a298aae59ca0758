//! The mock Zendesk inside this process, for `--mock` and `test`.

mod clock;
pub(crate) mod consumables;
mod remarks;
mod sandbox;
mod supplier;

pub(crate) use self::remarks::Remarks;
pub(crate) use self::sandbox::Sandbox;
pub(crate) use self::supplier::{CHECKS, Supplier};
