use std::io;
use std::net::SocketAddr;

/// Why the mock could not do as asked. The message never holds a secret, a code or a token.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The [`Config`](crate::Config) describes an account that cannot exist.
    #[error("{path}: {problem}")]
    #[non_exhaustive]
    Config {
        /// The setting at fault, such as `clients[0].secret`.
        path: String,
        /// What is wrong, and how to mend it.
        problem: String,
    },
    /// The [`Fault`](crate::Fault) could never happen.
    #[error("{0}")]
    Fault(String),
    /// Zendesk would refuse the [`Authorization`](crate::Authorization).
    #[error("{0}")]
    Authorization(String),
    /// The method or the address is malformed.
    #[error("{0}")]
    Request(String),
    /// The address is taken or is not this host's.
    #[error("cannot listen on {address}: {cause}")]
    #[non_exhaustive]
    Listen {
        /// The address asked for.
        address: SocketAddr,
        /// What the operating system said.
        cause: io::Error,
    },
}
