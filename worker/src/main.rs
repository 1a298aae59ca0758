//! `httptask-worker`: the interpreter as a Temporal workflow, and the plugin as its activities.

#[expect(
    dead_code,
    reason = "the macro makes a handle for `httptask.call`, which only other languages call"
)]
mod activities;
mod codec;
mod deadline;
mod host;
mod lease;
mod outcome;
mod replay;
mod serve;
mod server;
mod submit;
mod watch;
mod workflow;

use std::process::ExitCode;

use clap::Parser;
use httptask_runtime::console::Console;

/// Runs httptask workflows on Temporal. Every command needs HTTPTASK_KEY, which encrypts what Temporal stores.
#[derive(Parser)]
#[command(version)]
enum Command {
    /// Run workflows and their calls from a task queue, until stopped
    Serve(serve::Serve),
    /// Start a workflow, and print its output as `httptask run` would
    Submit(submit::Submit),
    /// Print a run's history, still encrypted, for `replay`
    History(replay::History),
    /// Check that this release can continue the runs in these histories
    Replay(replay::Replay),
}

#[tokio::main]
async fn main() -> ExitCode {
    let command = Command::parse();
    let console = Console::new(matches!(&command, Command::Submit(submit) if submit.reveal));
    console.conclude(match command {
        Command::Serve(command) => command.run(&console).await,
        Command::Submit(command) => command.run(&console).await,
        Command::History(command) => command.run(&console).await,
        Command::Replay(command) => command.run(&console).await,
    })
}
