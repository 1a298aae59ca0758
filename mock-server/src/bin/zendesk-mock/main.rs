//! The `zendesk-mock` command.

mod config_file;
mod log;

use std::error::Error;
use std::io::{self, Write};
use std::net::{IpAddr, Ipv4Addr, SocketAddr};
use std::path::PathBuf;
use std::process::ExitCode;

use clap::{Parser, ValueEnum};
use zendesk_mock::{Builder, Config, Consent, ZendeskMock};

use crate::log::Log;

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

/// A mock of Zendesk's OAuth and Support APIs.
///
/// The first line on stdout is `listening on URL`. Each request is logged on stderr.
#[derive(Parser)]
#[command(version, after_help = AFTER_HELP)]
struct Arguments {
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
    /// Print the JSON Schema of the config file, and exit
    #[arg(long, exclusive = true)]
    config_schema: bool,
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

impl Arguments {
    fn builder(&self) -> Result<Builder, config_file::Mistake> {
        let config = self.config.as_deref().map(config_file::read).transpose()?;
        let builder = ZendeskMock::builder()
            .config(config.unwrap_or_default())
            .bind(SocketAddr::new(self.bind, self.port))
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
    let (error, status) = match arguments.builder() {
        Err(mistake) => (mistake.to_string(), 2),
        Ok(builder) => match serve(builder, arguments.quiet).await {
            Ok(()) => return ExitCode::SUCCESS,
            Err(error) => (error.to_string(), 1),
        },
    };
    eprintln!("error: {error}");
    ExitCode::from(status)
}

async fn serve(builder: Builder, quiet: bool) -> Result<(), Box<dyn Error>> {
    // Whoever reads the first line may send a signal at once, so the handlers come before it.
    let stop = stop_signal()?;
    let log = Log::start();
    let builder = if quiet { builder } else { builder.observe(log.observer()) };
    let mock = builder.start_standalone().await.map_err(|error| match error {
        zendesk_mock::Error::Listen { .. } => format!("{error}; try another --port or --bind"),
        _ => error.to_string(),
    })?;
    log.take_over_wiremock_panics(quiet);
    print(format_args!("listening on http://{}", mock.address()));
    tokio::select! {
        never = mock.keep_alive() => match never {},
        () = stop => log.finish(),
    }
    Ok(())
}

/// A closed stdout is no reason to stop, as it would be for `println!`.
fn print(line: std::fmt::Arguments<'_>) {
    let _ = writeln!(io::stdout(), "{line}");
}

#[cfg(unix)]
fn stop_signal() -> io::Result<impl Future<Output = ()>> {
    use tokio::signal::unix::{SignalKind, signal};

    let mut interrupt = signal(SignalKind::interrupt())?;
    let mut terminate = signal(SignalKind::terminate())?;
    Ok(async move {
        tokio::select! {
            _ = interrupt.recv() => {}
            _ = terminate.recv() => {}
        }
    })
}

#[cfg(windows)]
fn stop_signal() -> io::Result<impl Future<Output = ()>> {
    let mut interrupt = tokio::signal::windows::ctrl_c()?;
    Ok(async move {
        interrupt.recv().await;
    })
}
