//! The `httptask` command.

mod catalogue;
mod commands;
mod discovery;
mod loopback;
mod mock;
mod pkce;
mod review;
mod run;
mod testing;
mod ui;
mod uri;

use std::process::ExitCode;

use clap::Parser;
use httptask_runtime::console::Console;
use httptask_runtime::error::Error;

use crate::commands::Arguments;

fn main() -> ExitCode {
    let Arguments { command, reveal } = Arguments::parse();
    let console = Console::new(reveal);
    let runtime = match tokio::runtime::Builder::new_current_thread().enable_all().build() {
        Ok(runtime) => runtime,
        Err(cause) => {
            return console.conclude(Err(Error::failure(format!("cannot start: {cause}"))));
        }
    };
    let result = tokio::task::LocalSet::new().block_on(&runtime, command.run(&console));
    // A thread may still be waiting for a lock that nobody wants any more.
    runtime.shutdown_background();
    console.conclude(result)
}
