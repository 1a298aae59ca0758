//! The inside of the `httptask` command, which `httptask-worker` shares. It is not an API: from
//! Rust, use `httptask-plugin`, `httptask-interpreter` and `zendesk-mock`.

#![doc(hidden)]

mod arguments;
mod catalogue;
mod commands;
pub mod console;
mod diagnostic;
mod discovery;
pub mod error;
pub mod host;
pub mod input;
pub mod interrupt;
mod loopback;
pub mod network;
mod pkce;
mod progress;
mod rehearsal;
mod sandbox;
pub mod secrets;
pub mod source;
mod testing;
mod trial;
mod ui;
mod virtual_clock;
pub mod workflow;
mod world;

use std::process::ExitCode;

use clap::Parser;

use crate::arguments::{Arguments, Command};
use crate::console::Console;
use crate::error::Error;

pub fn main() -> ExitCode {
    let Arguments { command, reveal } = Arguments::parse();
    let console = Console::new(reveal);
    let runtime = match tokio::runtime::Builder::new_current_thread().enable_all().build() {
        Ok(runtime) => runtime,
        Err(cause) => {
            return console.conclude(Err(Error::failure(format!("cannot start: {cause}"))));
        }
    };
    let result = tokio::task::LocalSet::new().block_on(&runtime, dispatch(command, &console));
    // A thread may still be waiting for a lock that nobody wants any more.
    runtime.shutdown_background();
    console.conclude(result)
}

async fn dispatch(command: Command, console: &Console) -> Result<(), Error> {
    match command {
        Command::TestRequest(command) => command.run(console).await,
        Command::Run(command) => command.run(console).await,
        Command::Test(command) => command.run(console).await,
        Command::Check(command) => command.run(console),
        Command::Search(command) => command.run(console).await,
        Command::Show(command) => command.run(console).await,
        Command::Add(command) => command.run(console).await,
        Command::Ui(command) => command.run(console).await,
        Command::Connection(command) => command.run(console).await,
        Command::Schema(command) => command.run(console),
        Command::Completions(command) => command.run(console),
    }
}
