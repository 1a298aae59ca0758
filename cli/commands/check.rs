use std::path::PathBuf;

use httptask_runtime::console::{Console, GOOD, count};
use httptask_runtime::error::{BAD_USAGE, Error};
use httptask_runtime::source::Source;

use crate::discovery;
use crate::testing::{self, Loader, TestFile};

#[derive(clap::Args)]
pub(crate) struct Check {
    /// Workflows, test files, or folders of them
    #[arg(required = true, value_name = "PATH")]
    paths: Vec<PathBuf>,
    /// Fail on warnings too
    #[arg(long)]
    strict: bool,
}

impl Check {
    pub(crate) async fn run(self, console: &Console) -> Result<(), Error> {
        let console = console.annotating_in_ci();
        let mut loader = Loader::default();
        let mut files = 0;
        for found in discovery::files(&self.paths, &[".yaml", ".yml"])? {
            let source = Source::load(&found.path);
            let has =
                |key: &str| source.as_ref().is_ok_and(|source| source.value.get(key).is_some());
            if discovery::has_ending(&found.path, &testing::ENDINGS) || (has("cases") && !has("do"))
            {
                TestFile::load(source, &mut loader);
            } else if found.is_named
                || source.is_err()
                || ["document", "do", "call"].into_iter().any(has)
            {
                loader.workflow(&found.path, || source);
            } else {
                // Some other YAML in the folder, such as an input.
                continue;
            }
            files += 1;
        }
        if files == 0 {
            return Err(Error::usage(
                "there is no workflow or test file there",
                "They end in .yaml or .yml.",
            ));
        }

        loader.review_with_documents().await;
        for complaint in &loader.complaints {
            console.report(complaint);
        }
        let (errors, warnings) = loader.tally();
        let tally = format!(
            "{}: {}, {}",
            count(files, "file"),
            count(errors, "error"),
            count(warnings, "warning")
        );
        if errors > 0 || (self.strict && warnings > 0) {
            console.err(&tally);
            return Err(Error::Reported(BAD_USAGE));
        }
        console.out(&format!("{GOOD}ok{GOOD:#} {tally}"));
        Ok(())
    }
}
