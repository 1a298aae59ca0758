//! The connection to Temporal, by the flags, variables and profiles of Temporal's own tools.

use std::collections::HashMap;

use httptask_runtime::error::Error;
use temporalio_client::{Client, ClientOptions, Connection, ConnectionOptions};
use temporalio_common::envconfig::load_client_config_profile;

use crate::codec;

#[derive(clap::Args)]
#[command(next_help_heading = "Temporal")]
pub(crate) struct ServerOptions {
    /// The server, as HOST:PORT [env: TEMPORAL_ADDRESS] [default: localhost:7233]
    #[arg(long)]
    address: Option<String>,
    /// The namespace [env: TEMPORAL_NAMESPACE] [default: default]
    #[arg(long, short)]
    namespace: Option<String>,
    /// The task queue
    #[arg(long, short, env = "TEMPORAL_TASK_QUEUE", default_value = "httptask")]
    pub(crate) task_queue: String,
    /// An API key, which turns TLS on. Prefer the variable: arguments show in `ps` [env: TEMPORAL_API_KEY]
    #[arg(long, value_name = "KEY")]
    api_key: Option<String>,
    /// Use TLS, or with `=false` do not [env: TEMPORAL_TLS]
    #[arg(long, num_args = 0..=1, require_equals = true, default_missing_value = "true")]
    tls: Option<bool>,
    /// The client's certificate [env: TEMPORAL_TLS_CLIENT_CERT_PATH]
    #[arg(long, value_name = "FILE")]
    tls_cert_path: Option<String>,
    /// The client's private key [env: TEMPORAL_TLS_CLIENT_KEY_PATH]
    #[arg(long, value_name = "FILE")]
    tls_key_path: Option<String>,
    /// The server's certificate authority [env: TEMPORAL_TLS_SERVER_CA_CERT_PATH]
    #[arg(long, value_name = "FILE")]
    tls_ca_path: Option<String>,
    /// The name in the server's certificate [env: TEMPORAL_TLS_SERVER_NAME]
    #[arg(long, value_name = "NAME")]
    tls_server_name: Option<String>,
}

impl ServerOptions {
    pub(crate) async fn connect(&self) -> Result<Client, Error> {
        let converter = codec::data_converter()?;
        let unusable = |cause| {
            Error::usage(
                format!("Temporal's settings cannot be used: {cause}"),
                "See the flags in --help.",
            )
        };
        let profile = load_client_config_profile(Default::default(), Some(&self.variables()))
            .map_err(unusable)?;
        let options = ClientOptions::new(profile.namespace.as_deref().unwrap_or("default"))
            .data_converter(converter)
            .build();
        let address = profile.address.clone().unwrap_or_else(|| "localhost:7233".to_owned());
        let connection =
            Connection::connect(ConnectionOptions::try_from(profile).map_err(unusable)?).await;
        let connection = connection
            .map_err(|cause| failure(&format!("cannot reach Temporal at {address}"), &cause))?;
        Client::new(connection, options).map_err(|cause| failure("cannot use Temporal", &cause))
    }

    /// The environment, with each flag in the place of its variable.
    fn variables(&self) -> HashMap<String, String> {
        let flags = [
            ("TEMPORAL_ADDRESS", &self.address),
            ("TEMPORAL_NAMESPACE", &self.namespace),
            ("TEMPORAL_API_KEY", &self.api_key),
            ("TEMPORAL_TLS", &self.tls.map(|tls| tls.to_string())),
            ("TEMPORAL_TLS_CLIENT_CERT_PATH", &self.tls_cert_path),
            ("TEMPORAL_TLS_CLIENT_KEY_PATH", &self.tls_key_path),
            ("TEMPORAL_TLS_SERVER_CA_CERT_PATH", &self.tls_ca_path),
            ("TEMPORAL_TLS_SERVER_NAME", &self.tls_server_name),
        ];
        let environment = std::env::vars_os()
            .filter_map(|(name, value)| name.into_string().ok().zip(value.into_string().ok()));
        environment
            .chain(
                flags
                    .into_iter()
                    .filter_map(|(name, value)| Some((name.to_owned(), value.clone()?))),
            )
            .collect()
    }
}

/// One of the SDK's errors. Its first cause says the most, and the layers above it repeat that.
pub(crate) fn failure(what: &str, error: &(dyn std::error::Error + 'static)) -> Error {
    let cause =
        std::iter::successors(Some(error), |cause| (*cause).source()).last().unwrap_or(error);
    Error::failure(format!("{what}: {cause}"))
}

pub(crate) fn cannot_start(cause: &(dyn std::error::Error + 'static)) -> Error {
    failure("cannot start", cause)
}
