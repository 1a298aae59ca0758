//! Opens sessions, on the first of the hosts that takes writes.

use std::path::Path;
use std::time::Duration;

use tokio_postgres::config::{SslMode, SslNegotiation, TargetSessionAttrs};
use tokio_postgres::{Client, Config};
use tokio_postgres_rustls::MakeRustlsConnect;

use super::parameters::Parameters;
use crate::connection::store::Outcome;
use crate::wire::failure::causes;
use crate::wire::tls::{self, Trust};

const CONNECT_TIMEOUT: i64 = 10;
const SOCKET_FOLDERS: [&str; 2] = ["/var/run/postgresql", "/tmp"];
/// Either side gives the other up after 50 seconds of silence, and the lock ends with the session.
const KEEPALIVES: &str =
    "keepalives_idle=20 keepalives_interval=10 keepalives_retries=3 tcp_user_timeout=50000";
/// A role's own settings must not end the lock or the wait for it, or weaken a write.
const SESSION_SETTINGS: &str = "
    SELECT set_config(name, wanted, false) FROM pg_settings JOIN (VALUES
        ('synchronous_commit', 'on'), ('statement_timeout', '0'), ('lock_timeout', '0'),
        ('idle_session_timeout', '0'), ('transaction_timeout', '0'), ('tcp_keepalives_idle', '20'),
        ('tcp_keepalives_interval', '10'), ('tcp_keepalives_count', '3'), ('tcp_user_timeout', '50000')
    ) AS settings (name, wanted) USING (name)";

pub(super) struct Server {
    hosts: Vec<Host>,
    tls: tls::Settings,
    /// For all of one host's handshake.
    timeout: Duration,
    /// With no credentials.
    pub(super) name: String,
}

struct Host {
    name: String,
    config: Config,
    /// The ways to try, in order.
    modes: &'static [SslMode],
}

impl Server {
    pub(super) fn new(mut parameters: Parameters) -> Outcome<Self> {
        let (tls, modes) = read_tls(&mut parameters)?;
        let timeout = match parameters
            .take("connect_timeout")
            .map_or(Ok(CONNECT_TIMEOUT), |seconds| seconds.trim().parse())
        {
            Ok(seconds @ 1..) => Duration::from_secs(seconds.unsigned_abs()),
            Ok(_) => Duration::MAX,
            Err(_) => return Err("`connect_timeout` is not a number of seconds".to_owned()),
        };
        if parameters.take("target_session_attrs").is_some_and(|kind| {
            !["any", "read-write", "primary", "prefer-standby"].contains(&&*kind)
        }) {
            return Err("`target_session_attrs` must allow a server that takes writes".to_owned());
        }
        // Only one of the hosts takes writes, so their order makes no difference.
        parameters.take("load_balance_hosts");

        let [names, addresses, ports] = ["host", "hostaddr", "port"]
            .map(|keyword| parameters.take(keyword).unwrap_or_default());
        let [names, addresses, ports] = [&names, &addresses, &ports]
            .map(|list| list.split(',').map(str::trim).collect::<Vec<_>>());
        let count = names.len().max(addresses.len());
        if ports.len() != 1 && ports.len() != count {
            return Err(format!("it has {} ports for {count} hosts", ports.len()));
        }
        let probes =
            parameters.take("keepalives_count").map(|count| format!("keepalives_retries={count}"));
        let common = format!("{KEEPALIVES} {} {}", probes.unwrap_or_default(), parameters.rest());
        let mut common: Config = common.parse().map_err(|error| causes(&error))?;
        common.target_session_attrs(TargetSessionAttrs::ReadWrite);
        if common.get_ssl_negotiation() == SslNegotiation::Direct && modes != [SslMode::Require] {
            return Err("`sslnegotiation=direct` needs `sslmode=require` or stronger".to_owned());
        }

        let hosts = (0..count).map(|place| {
            let at =
                |list: &[&str]| list.get(place).map_or_else(String::new, |text| (*text).to_owned());
            Host::new(
                &common,
                [&at(&names), &at(&addresses), ports.get(place).unwrap_or(&ports[0])],
                modes,
            )
        });
        let hosts = hosts.collect::<Outcome<Vec<_>>>()?;
        let places: Vec<_> = hosts.iter().map(|host| &*host.name).collect();
        let name =
            format!("postgres://{}/{}", places.join(","), common.get_dbname().unwrap_or_default());
        Ok(Self { hosts, tls, timeout, name })
    }

    pub(super) async fn connect(&self) -> Outcome<Client> {
        let mut refusals = Vec::new();
        for host in &self.hosts {
            let cause = match tokio::time::timeout(self.timeout, self.connect_to(host)).await {
                Ok(Ok(client)) => return Ok(client),
                Ok(Err(cause)) => cause,
                Err(_) => {
                    format!("it did not answer within {:?} (`connect_timeout`)", self.timeout)
                }
            };
            refusals.push(if self.hosts.len() == 1 {
                cause
            } else {
                format!("{}: {cause}", host.name)
            });
        }
        Err(refusals.join("; "))
    }

    async fn connect_to(&self, host: &Host) -> Outcome<Client> {
        let mut tls = self.tls.config().map_err(|error| error.to_string())?;
        tls.alpn_protocols = vec![b"postgresql".to_vec()];
        let mut first_refusal = None;
        for &mode in host.modes {
            match host
                .config
                .clone()
                .ssl_mode(mode)
                .connect(MakeRustlsConnect::new(tls.clone()))
                .await
            {
                Ok((client, connection)) => {
                    tokio::spawn(connection);
                    return client
                        .batch_execute(SESSION_SETTINGS)
                        .await
                        .map(|()| client)
                        .map_err(failed);
                }
                Err(error) => drop(first_refusal.get_or_insert(error)),
            }
        }
        Err(first_refusal.map(failed).unwrap_or_default())
    }
}

impl Host {
    fn new(
        common: &Config,
        [name, address, port]: [&str; 3],
        modes: &'static [SslMode],
    ) -> Outcome<Self> {
        let mut config = common.clone();
        let port = if port.is_empty() { Ok(5432) } else { port.parse() };
        let port = port.map_err(|_| {
            "a port is not a number; in a URL, percent-encode any `/`, `?` or `@` of the password"
        })?;
        let name = match (name, address) {
            ("", "") => SOCKET_FOLDERS
                .into_iter()
                .find(|folder| Path::new(folder).join(format!(".s.PGSQL.{port}")).exists())
                .unwrap_or(SOCKET_FOLDERS[0]),
            ("", address) => address,
            (name, _) => name,
        };
        config.host(name).port(port);
        if !address.is_empty() {
            config.hostaddr(address.parse().map_err(|_| "`hostaddr` is not an IP address")?);
        }
        let is_a_socket = name.starts_with('/') && address.is_empty();
        Ok(Self {
            name: format!("{name}:{port}"),
            config,
            modes: if is_a_socket { &[SslMode::Disable] } else { modes },
        })
    }
}

fn read_tls(parameters: &mut Parameters) -> Outcome<(tls::Settings, &'static [SslMode])> {
    let read = |keyword: &str, path: &str| {
        std::fs::read(path).map_err(|cause| format!("{keyword} {path}: {cause}"))
    };
    let (mode, roots) = (parameters.take("sslmode"), parameters.take("sslrootcert"));
    let (mut tls, uses_tls) = (tls::Settings::default(), mode.as_deref() != Some("disable"));
    if let Some(path) = roots.as_deref().filter(|path| *path != "system" && uses_tls) {
        tls.trust(&read("sslrootcert", path)?)
            .map_err(|_| format!("sslrootcert {path} holds no PEM certificate"))?;
        tls.reach = Trust::OnlyOwn;
    }
    if let Some(chain) = parameters.take("sslcert").filter(|_| uses_tls) {
        let key = parameters.take("sslkey").unwrap_or_else(|| chain.clone());
        tls.identify(&read("sslcert", &chain)?, &read("sslkey", &key)?)
            .map_err(|problem| problem.to_string())?;
    }
    parameters.take("sslkey");

    let modes: &[_] =
        match (mode.as_deref(), roots.as_deref()) {
            (Some("require" | "verify-ca" | "verify-full"), _) | (None, Some("system")) => {
                &[SslMode::Require]
            }
            (Some("disable" | "allow" | "prefer"), Some("system")) => {
                return Err("`sslrootcert=system` needs `sslmode=verify-full`".to_owned());
            }
            (Some("disable"), _) => &[SslMode::Disable],
            (Some("allow"), _) => &[SslMode::Disable, SslMode::Require],
            // A certificate that fails the user's own authority is no reason to go on in the clear.
            (None | Some("prefer"), Some(_)) => &[SslMode::Prefer],
            (None | Some("prefer"), None) => &[SslMode::Prefer, SslMode::Disable],
            (Some(_), _) => return Err(
                "`sslmode` is none of disable, allow, prefer, require, verify-ca and verify-full"
                    .to_owned(),
            ),
        };
    if modes.len() > 1 && roots.is_none() {
        tls.reach = Trust::Anyone;
    }
    Ok((tls, modes))
}

pub(super) fn failed(error: tokio_postgres::Error) -> String {
    let cause = causes(&error);
    if matches!(tls::cause(&error), Some(rustls::Error::InvalidCertificate(_))) {
        format!("{cause} (name its authority with `sslrootcert=FILE` in the URL)")
    } else {
        cause
    }
}
