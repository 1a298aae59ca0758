//! Running in this process: a whole workflow, or one task as a test request.

mod destination;
mod examples;
mod host;
mod progress;
pub(crate) mod test_request;
pub(crate) mod trace;

pub(crate) use self::destination::Destination;
pub(crate) use self::examples::Examples;
pub(crate) use self::host::{Driver, LocalHost, Showing, warning_at};
pub(crate) use self::progress::Progress;
