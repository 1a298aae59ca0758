use std::path::PathBuf;

use futures_util::future::try_join_all;
use futures_util::{StreamExt, stream};
use httptask_runtime::console::Console;
use httptask_runtime::error::{BAD_USAGE, Error, FAILED};
use httptask_runtime::network::NetworkOptions;
use httptask_runtime::source::Source;

use crate::discovery;
use crate::testing::{ENDINGS, Loader, Report, Runner, TestFile};

const CASES_PER_MOCK: usize = 8;
const MAX_MOCKS: usize = 4;

#[derive(clap::Args)]
pub(crate) struct Test {
    /// Test files, or folders to look for *.test.yaml in
    #[arg(required = true, value_name = "PATH")]
    paths: Vec<PathBuf>,
    /// Also write the results as JUnit XML
    #[arg(long, value_name = "FILE")]
    junit: Option<PathBuf>,
    /// Run only the cases whose name or file contains TEXT
    #[arg(long, value_name = "TEXT")]
    filter: Option<String>,
    /// Fail on warnings too
    #[arg(long)]
    strict: bool,
    /// Try each passing case again, with each of five faults on its requests to Zendesk
    #[arg(long)]
    faults: bool,
    /// List the faults that stopped a run
    #[arg(short, long)]
    verbose: bool,
    #[command(flatten)]
    network: NetworkOptions,
}

impl Test {
    pub(crate) async fn run(self, console: &Console) -> Result<(), Error> {
        let console = console.annotating_in_ci();
        let mut report = Report::new(&console, self.strict, self.verbose);
        let result = self.run_cases(&console, &mut report).await;
        // Written whatever happened, so that CI never shows the report of an earlier run.
        if let Err(error) = &result {
            report.could_not_run(error);
        }
        if let Some(path) = &self.junit {
            report.write_junit(path)?;
        }
        let broken_files = result?;
        match report.summarize(broken_files, self.faults) {
            true => Ok(()),
            false if broken_files > 0 => Err(Error::Reported(BAD_USAGE)),
            false => Err(Error::Reported(FAILED)),
        }
    }

    /// Gives the number of test files that could not be run.
    async fn run_cases(&self, console: &Console, report: &mut Report) -> Result<usize, Error> {
        let mut loader = Loader::default();
        let found = discovery::files(&self.paths, &ENDINGS)?;
        let files: Vec<_> = found
            .iter()
            .filter_map(|found| TestFile::load(Source::load(&found.path), &mut loader))
            .collect();
        loader.review();
        for complaint in &loader.complaints {
            report.complain(complaint);
        }
        // A workflow that no step runs may be broken too.
        let broken_files = (found.len() - files.len()).max(loader.tally().0.min(1));

        let filter = self.filter.as_deref().unwrap_or_default().to_lowercase();
        let cases = files.iter().flat_map(|file| file.cases.iter().map(move |case| (file, case)));
        let cases: Vec<_> = cases
            .filter(|(file, case)| {
                [&file.source.name, &case.name]
                    .iter()
                    .any(|name| name.to_lowercase().contains(&filter))
            })
            .collect();
        if cases.is_empty() && broken_files > 0 {
            return Err(Error::Reported(BAD_USAGE));
        }
        if cases.is_empty() {
            let mend = if files.is_empty() {
                "Test files end in .test.yaml."
            } else {
                "No case's name or file contains the text of --filter."
            };
            return Err(Error::usage("no tests were found", mend));
        }

        // With a few mocks, one case computes while another waits for its answer. A mapped server
        // would notice that, so then the cases go one by one.
        let width = if self.network.maps_a_host() {
            1
        } else {
            (cases.len() / CASES_PER_MOCK).clamp(1, MAX_MOCKS)
        };
        let runners =
            try_join_all((0..width).map(|_| Runner::start(&self.network, console, self.faults)))
                .await?;
        // Results are taken in order, so a runner's last case has ended before its next one starts.
        let running = cases.into_iter().zip(runners.iter().cycle()).map(
            |((file, case), runner)| async move { (file, case, runner.run(file, case).await) },
        );
        let mut verdicts = stream::iter(running).buffered(width);
        while let Some((file, case, verdict)) = verdicts.next().await {
            report.add(file, case, verdict);
        }
        if self.filter.is_none() && broken_files == 0 {
            report.add_coverage();
        }
        Ok(broken_files)
    }
}
