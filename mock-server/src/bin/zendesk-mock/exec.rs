//! `exec`: runs a command whose calls to Zendesk reach the mock.

use std::ffi::OsString;
use std::io::{self, ErrorKind};
use std::net::{Ipv4Addr, Ipv6Addr, SocketAddr};
use std::path::Path;
use std::process::{ExitCode, ExitStatus};
use std::{env, fs};

use tokio::process::{Child, Command};

use crate::signals::{Signal, Signals};
use crate::tls::Front;

/// Where OpenSSL, curl, Python's requests and Node look for authorities.
const AUTHORITY_VARIABLES: [&str; 4] =
    ["SSL_CERT_FILE", "CURL_CA_BUNDLE", "REQUESTS_CA_BUNDLE", "NODE_EXTRA_CA_CERTS"];

/// Ends with the command's status, or as a shell does if it cannot be started.
pub(crate) async fn run(
    words: &[OsString],
    front: &Front,
    scratch: &Path,
    signals: &mut Signals,
) -> io::Result<ExitCode> {
    let Some((program, arguments)) = words.split_first() else { return Ok(ExitCode::SUCCESS) };
    let mut command = Command::new(program);
    lead_to_mock(command.args(arguments), front, scratch)?;
    let mut child = match command.spawn() {
        Ok(child) => child,
        Err(cause) => {
            eprintln!(
                "error: cannot run {}: {cause}; check the command after `--`",
                program.display()
            );
            return Ok(ExitCode::from(if cause.kind() == ErrorKind::NotFound { 127 } else { 126 }));
        }
    };

    // The mock stays up until the command has ended, for it may call Zendesk on its way out.
    loop {
        tokio::select! {
            status = child.wait() => return Ok(exit_code(status?)),
            signal = signals.next() => pass_on(signal, &child),
        }
    }
}

fn lead_to_mock(command: &mut Command, front: &Front, scratch: &Path) -> io::Result<()> {
    let url = format!("http://{}", reachable(front.address));
    command.env("ZENDESK_MOCK_URL", &url);
    command.envs(["HTTPS_PROXY", "https_proxy"].map(|name| (name, &url)));
    // An inherited list might let a call through to the real Zendesk.
    command.envs(["NO_PROXY", "no_proxy"].map(|name| (name, "localhost,127.0.0.1,::1")));
    command.envs(AUTHORITY_VARIABLES.map(|name| (name, &front.certificate)));

    let script = scratch.join("redirect.cjs");
    fs::write(&script, include_str!("redirect.cjs"))?;
    let mut options = env::var_os("NODE_OPTIONS").unwrap_or_default();
    options.push(format!(" --require {}", serde_json::json!(script.to_string_lossy())));
    command.env("NODE_OPTIONS", options).env("NODE_USE_ENV_PROXY", "1");
    Ok(())
}

fn reachable(mut address: SocketAddr) -> SocketAddr {
    if address.ip().is_unspecified() {
        address.set_ip(if address.is_ipv4() {
            Ipv4Addr::LOCALHOST.into()
        } else {
            Ipv6Addr::LOCALHOST.into()
        });
    }
    address
}

#[cfg(unix)]
fn exit_code(status: ExitStatus) -> ExitCode {
    use std::os::unix::process::ExitStatusExt;

    let code = status.code().or(status.signal().map(|signal| 128 + signal));
    code.and_then(|code| u8::try_from(code).ok()).map_or(ExitCode::FAILURE, ExitCode::from)
}

#[cfg(not(unix))]
fn exit_code(status: ExitStatus) -> ExitCode {
    status.code().and_then(|code| u8::try_from(code).ok()).map_or(ExitCode::FAILURE, ExitCode::from)
}

#[cfg(unix)]
fn pass_on(signal: Signal, child: &Child) {
    use std::io::IsTerminal;

    use rustix::process::{self, Pid};

    let signal = match signal {
        // A terminal has sent it to the command already.
        Signal::Interrupt if io::stdin().is_terminal() => return,
        Signal::Interrupt => process::Signal::INT,
        Signal::Terminate => process::Signal::TERM,
    };
    if let Some(pid) = child.id().and_then(|id| Pid::from_raw(id.try_into().ok()?)) {
        // It fails only if the command has just ended.
        let _ = process::kill_process(pid, signal);
    }
}

/// The console has sent it to the command already.
#[cfg(not(unix))]
fn pass_on(_: Signal, _: &Child) {}
