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
    #[command(flatten)]
    network: NetworkOptions,
}

impl Test {
    pub(crate) async fn run(self, console: &Console) -> Result<(), Error> {
        let console = console.annotating_in_ci();
        let mut report = Report::new(&console);
        let result = self.run_cases(&console, &mut report).await;
        // Written whatever happened, so that CI never shows the report of an earlier run.
        if let Err(error) = &result {
            report.could_not_run(error);
        }
        if let Some(path) = &self.junit {
            report.write_junit(path)?;
        }
        result?;
        if report.summarize() { Ok(()) } else { Err(Error::Reported(FAILED)) }
    }

    async fn run_cases(&self, console: &Console, report: &mut Report) -> Result<(), Error> {
        let mut loader = Loader::default();
        let found = discovery::files(&self.paths, &ENDINGS)?;
        let files: Vec<_> = found
            .iter()
            .filter_map(|found| TestFile::load(Source::load(&found.path), &mut loader))
            .collect();
        for complaint in &loader.complaints {
            console.report(complaint);
        }
        if loader.tally().0 > 0 {
            for complaint in &loader.complaints {
                report.could_not_run(complaint);
            }
            return Err(Error::Reported(BAD_USAGE));
        }

        let filter = self.filter.as_deref().unwrap_or_default().to_lowercase();
        let cases = files.iter().flat_map(|file| file.cases.iter().map(move |case| (file, case)));
        let cases: Vec<_> = cases
            .filter(|(file, case)| {
                [&file.source.name, &case.name]
                    .iter()
                    .any(|name| name.to_lowercase().contains(&filter))
            })
            .collect();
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
            try_join_all((0..width).map(|_| Runner::start(&self.network, console))).await?;
        // Results are taken in order, so a runner's last case has ended before its next one starts.
        let running = cases.into_iter().zip(runners.iter().cycle()).map(
            |((file, case), runner)| async move { (file, case, runner.run(file, case).await) },
        );
        let mut verdicts = stream::iter(running).buffered(width);
        while let Some((file, case, verdict)) = verdicts.next().await {
            report.add(file, case, verdict);
        }
        Ok(())
    }
}
