use clap::{Parser, Subcommand};

use crate::commands;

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
    TestRequest(commands::TestRequest),
    /// Run a workflow, and print its output as JSON
    Run(commands::Run),
    /// Run every *.test.yaml against the mock
    Test(commands::Test),
    /// Find the mistakes in workflows and test files, without sending anything
    Check(commands::Check),
    /// Find an API operation
    Search(commands::Search),
    /// Print an operation's reference
    Show(commands::Show),
    /// Prepare the task for an operation, and append it to a workflow
    Add(commands::Add),
    /// Search, test and add operations in a local web page
    Ui(commands::Ui),
    /// Manage stored grants, which renew themselves
    Connection(commands::Connection),
    /// Print the JSON Schema of workflows or test files, for editors
    Schema(commands::Schema),
    /// Print a shell's completion script
    Completions(commands::Completions),
}
