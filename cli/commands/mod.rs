//! The commands: their options, and what they print.

mod catalogue;
mod check;
mod connection;
mod editor;
mod run;
mod scopes;
mod test;
mod test_request;
mod ui;

use clap::{Parser, Subcommand};
use httptask_runtime::console::Console;
use httptask_runtime::error::Error;

const AFTER_HELP: &str = "\
Start here:
  httptask add CreateTokenForGrantType --to first.yaml
  httptask test-request first.yaml --mock -i subdomain=acme

Environment:
  HTTPTASK_SECRET_<NAME>  The secret NAME
  HTTPTASK_STORE          Where connections live: a folder, or a postgres:// URL
  HTTPTASK_KEY            The key that encrypts them: 32 bytes in base64
  HTTPTASK_SPECS          OpenAPI documents for search, show, add and ui

Exit status:
  0 success                        2 a bad file or bad usage; nothing was sent
  1 a request, run or test failed  3 a connection must be authorized again";

/// Declarative HTTP tasks for workflows that call Zendesk, with a mock to test them against.
#[derive(Parser)]
#[command(name = "httptask", version, after_help = AFTER_HELP)]
pub(crate) struct Arguments {
    #[command(subcommand)]
    pub(crate) command: Command,
    /// Print secrets and tokens, which are otherwise masked
    #[arg(long, global = true, display_order = 100)]
    pub(crate) reveal: bool,
}

#[derive(Subcommand)]
pub(crate) enum Command {
    /// Send one task's request, and show it with its response
    TestRequest(test_request::TestRequest),
    /// Run a workflow, and print its output
    Run(run::Run),
    /// Run every *.test.yaml against the mock
    Test(test::Test),
    /// Find the mistakes in workflows and test files, without sending anything
    Check(check::Check),
    /// Print the least scope that a workflow needs
    Scopes(scopes::Scopes),
    /// Find an API operation
    Search(catalogue::Search),
    /// Print an operation's reference
    Show(catalogue::Show),
    /// Prepare the task for an operation, and append it to a workflow
    Add(catalogue::Add),
    /// Search, test and add operations in a local web page
    Ui(ui::Ui),
    /// Manage stored grants, which renew themselves
    Connection(connection::Connection),
    /// Print the JSON Schema of workflows or test files, for editors
    Schema(editor::Schema),
    /// Print a shell's completion script
    Completions(editor::Completions),
}

impl Command {
    pub(crate) async fn run(self, console: &Console) -> Result<(), Error> {
        match self {
            Self::TestRequest(command) => command.run(console).await,
            Self::Run(command) => command.run(console).await,
            Self::Test(command) => command.run(console).await,
            Self::Check(command) => command.run(console).await,
            Self::Scopes(command) => command.run(console).await,
            Self::Search(command) => command.run(console).await,
            Self::Show(command) => command.run(console).await,
            Self::Add(command) => command.run(console).await,
            Self::Ui(command) => command.run(console).await,
            Self::Connection(command) => command.run(console).await,
            Self::Schema(command) => command.run(console),
            Self::Completions(command) => command.run(console),
        }
    }
}
