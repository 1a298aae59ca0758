use std::path::PathBuf;

use httptask_runtime::console::Console;
use httptask_runtime::error::Error;
use httptask_runtime::source::Source;
use httptask_runtime::workflow::{Checks, WorkflowFile};

use crate::review::{LeastScope, Review};

#[derive(clap::Args)]
pub(crate) struct Scopes {
    /// A workflow, or one bare task
    file: PathBuf,
}

impl Scopes {
    pub(crate) async fn run(self, console: &Console) -> Result<(), Error> {
        let file = WorkflowFile::read(Source::load(&self.file)?, Checks::default())?;
        let mut review = Review::of(&file);
        let mistakes = review.load_documents().await;
        if mistakes.iter().any(|finding| finding.is_error()) {
            return Err(Error::Mistakes(file.source.clone(), mistakes));
        }

        let LeastScope { names, unjudged } = review.least_scope();
        if names.is_empty() && unjudged.is_empty() {
            console.note("no call here needs a particular scope");
        }
        console.report(&Error::Mistakes(file.source.clone(), unjudged));
        console.out(&names.join(" "));
        Ok(())
    }
}
