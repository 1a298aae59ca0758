//! The HTTP task of httptask: declarative calls, Zendesk OAuth and stored connections.
