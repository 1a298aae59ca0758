//! The `zendesk-mock` command.

mod config_file;
mod exec;
mod log;
mod signals;
mod tls;

use std::error::Error;
use std::ffi::OsString;
use std::future;
use std::io::{self, Write};
use std::net::{IpAddr, Ipv4Addr, SocketAddr};
use std::path::PathBuf;
use std::process::ExitCode;

use clap::{Args, Parser, Subcommand, ValueEnum};
use tempfile::TempDir;
use zendesk_mock::{Builder, Config, Consent, ZendeskMock};

use crate::log::Log;
use crate::signals::Signals;
use crate::tls::Front;

/// Tokens that stay, among requests that wiremock frees in batches, fragment glibc's heap.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

const AFTER_HELP: &str = "\
Built-in clients, each with the redirect URI http://localhost:8976/callback:
  demo           secret demo-secret; tokens expire only if asked to
  demo-expiring  secret demo-secret; tokens last 1800 s by default
  demo-public    no secret; PKCE is required

Control routes:
  GET  /__mock/health
  GET  /__mock/requests  the journal, with the true reason for each refusal
  POST /__mock/clock     {\"advance\": 121}
  POST /__mock/faults    {\"path\": \"/oauth/tokens\", \"status\": 503, \"times\": 2}
  POST /__mock/reset";

/// A mock of Zendesk's OAuth, Support and Help Center APIs.
///
/// The first line on stdout is `listening on URL`. Each request is logged on stderr.
#[derive(Parser)]
#[command(version, after_help = AFTER_HELP, args_conflicts_with_subcommands = true)]
struct Arguments {
    #[command(flatten)]
    options: Options,
    /// Print the JSON Schema of the config file, and exit
    #[arg(long, exclusive = true)]
    config_schema: bool,
    /// Print the OpenAPI description of all that the mock serves, and exit
    #[arg(long, exclusive = true)]
    openapi: bool,
    #[command(subcommand)]
    mode: Option<Mode>,
}

#[derive(Subcommand)]
enum Mode {
    /// Run a command whose calls to https://*.zendesk.com reach the mock, and end with its status
    ///
    /// The command gets HTTPS_PROXY and the mock's authority in its environment, and the address
    /// of the control routes as ZENDESK_MOCK_URL. Other HTTPS hosts are refused.
    Exec {
        #[command(flatten)]
        options: Options,
        /// The command and its arguments
        #[arg(required = true, trailing_var_arg = true)]
        command: Vec<OsString>,
    },
}

#[derive(Args)]
struct Options {
    /// The port to listen on; 0 takes a free one
    #[arg(long, default_value_t = 0)]
    port: u16,
    /// The IP address to listen on. Whoever can reach it can steer the mock
    #[arg(long, value_name = "ADDRESS", default_value_t = Ipv4Addr::LOCALHOST.into())]
    bind: IpAddr,
    /// Clients, records, tokens and switches, in YAML or JSON
    #[arg(long, value_name = "FILE")]
    config: Option<PathBuf>,
    /// Chooses the sequence of codes and tokens
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,
    /// How time passes
    #[arg(long, value_enum, ignore_case = true, default_value_t = ClockChoice::Real)]
    clock: ClockChoice,
    /// How the user answers an authorization request
    #[arg(long, value_enum, ignore_case = true, default_value_t = ConsentChoice::Allow)]
    consent: ConsentChoice,
    /// Do not log requests
    #[arg(long, short)]
    quiet: bool,
    /// Write an authority to DIR/ca.pem, and also take TLS and CONNECT for *.zendesk.com
    #[arg(long, value_name = "DIR")]
    tls: Option<PathBuf>,
}

#[derive(Clone, Copy, ValueEnum)]
enum ClockChoice {
    /// From the present time on
    Real,
    /// From 2026-10-01T00:00:00Z, and only by POST /__mock/clock
    Frozen,
}

#[derive(Clone, Copy, ValueEnum)]
enum ConsentChoice {
    /// Redirect at once with a code
    Allow,
    /// Redirect at once with access_denied
    Deny,
    /// Show a page with Allow and Deny buttons
    Page,
}

impl Options {
    fn builder(&self) -> Result<Builder, config_file::Mistake> {
        let config = self.config.as_deref().map(config_file::read).transpose()?;
        let builder = ZendeskMock::builder()
            .config(config.unwrap_or_default())
            .seed(self.seed)
            .consent(match self.consent {
                ConsentChoice::Allow => Consent::Allow,
                ConsentChoice::Deny => Consent::Deny,
                ConsentChoice::Page => Consent::Page,
            });
        Ok(match self.clock {
            ClockChoice::Real => builder.real_clock(),
            ClockChoice::Frozen => builder,
        })
    }
}

#[tokio::main(flavor = "current_thread")]
async fn main() -> ExitCode {
    let arguments = Arguments::parse();
    if arguments.config_schema {
        print(format_args!("{:#}", schemars::schema_for!(Config).as_value()));
        return ExitCode::SUCCESS;
    }
    if arguments.openapi {
        print(format_args!("{:#}", ZendeskMock::openapi()));
        return ExitCode::SUCCESS;
    }

    let (options, command) = match arguments.mode {
        Some(Mode::Exec { options, command }) => (options, Some(command)),
        None => (arguments.options, None),
    };
    let (error, status) = match options.builder() {
        Err(mistake) => (mistake.to_string(), 2),
        Ok(builder) => match serve(builder, &options, command).await {
            Ok(status) => return status,
            Err(error) => (error.to_string(), 1),
        },
    };
    eprintln!("error: {error}");
    ExitCode::from(status)
}

/// Serves until the command ends or, without one, until a signal comes.
async fn serve(
    builder: Builder,
    options: &Options,
    command: Option<Vec<OsString>>,
) -> Result<ExitCode, Box<dyn Error>> {
    // Whoever reads the first line may send a signal at once, so the handlers come before it.
    let mut signals = Signals::catch()?;
    let address = SocketAddr::new(options.bind, options.port);
    let scratch = command.as_ref().map(|_| tempfile::tempdir()).transpose()?;
    let front = match options.tls.as_deref().or(scratch.as_ref().map(TempDir::path)) {
        Some(folder) => Some(Front::open(address, folder).await?),
        None => None,
    };

    // Behind a front, the mock has a free port on loopback.
    let log = Log::start(options.quiet);
    let builder = if front.is_some() { builder } else { builder.bind(address) };
    let builder = if options.quiet { builder } else { builder.observe(log.observer()) };
    let mock = builder.start_standalone().await.map_err(|error| match error {
        zendesk_mock::Error::Listen { .. } => format!("{error}; try another --port or --bind"),
        _ => error.to_string(),
    })?;
    log.take_over_wiremock_panics();

    let inner = mock.address();
    let fronting = async {
        match &front {
            Some(front) => front.serve(inner, log.writer()).await,
            None => future::pending().await,
        }
    };
    let work = async {
        if let (Some(command), Some(front), Some(scratch)) = (&command, &front, &scratch) {
            return exec::run(command, front, scratch.path(), &mut signals).await;
        }
        print(format_args!(
            "listening on http://{}",
            front.as_ref().map_or(inner, |front| front.address)
        ));
        signals.next().await;
        Ok(ExitCode::SUCCESS)
    };
    let status = tokio::select! {
        never = mock.keep_alive() => match never {},
        never = fronting => match never {},
        status = work => status?,
    };
    log.finish();
    Ok(status)
}

/// A closed stdout is no reason to stop, as it would be for `println!`.
fn print(line: std::fmt::Arguments<'_>) {
    let _ = io::stdout().write_all(format!("{line}\n").as_bytes());
}
