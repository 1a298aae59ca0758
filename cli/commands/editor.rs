//! What editors and shells need.

use clap::{CommandFactory, ValueEnum};
use httptask_interpreter::Workflow;
use httptask_runtime::console::Console;
use httptask_runtime::error::Error;

use super::Arguments;
use crate::testing;

#[derive(clap::Args)]
pub(crate) struct Schema {
    /// The kind of file
    #[arg(value_enum)]
    kind: Kind,
}

#[derive(Clone, Copy, ValueEnum)]
enum Kind {
    Workflow,
    Test,
}

#[derive(clap::Args)]
pub(crate) struct Completions {
    /// The shell to complete for
    shell: clap_complete::Shell,
}

impl Schema {
    pub(crate) fn run(self, console: &Console) -> Result<(), Error> {
        let schema = match self.kind {
            Kind::Workflow => Workflow::schema(httptask_plugin::argument_schemas()),
            Kind::Test => testing::schema(),
        };
        console.out_verbatim(&format!("{schema:#}"));
        Ok(())
    }
}

impl Completions {
    pub(crate) fn run(self, console: &Console) -> Result<(), Error> {
        let mut script = Vec::new();
        clap_complete::generate(self.shell, &mut Arguments::command(), "httptask", &mut script);
        console.out_verbatim(String::from_utf8_lossy(&script).trim_end());
        Ok(())
    }
}
