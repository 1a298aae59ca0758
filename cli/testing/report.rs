//! The results of a test run, for the terminal and as JUnit XML.

use std::path::Path;
use std::time::Instant;

use httptask_runtime::console::{BAD, Console, FAINT, GOOD, STRONG, indent, plain};
use httptask_runtime::error::Error;
use quick_junit::{NonSuccessKind, TestCase, TestCaseStatus, TestSuite};

use super::arrival::Arrival;
use super::file::{Case, TestFile};
use super::runner::Verdict;

const JOURNAL_LINES: usize = 40;

pub(crate) struct Report {
    console: Console,
    started: Instant,
    suites: Vec<TestSuite>,
}

impl Report {
    pub(crate) fn new(console: &Console) -> Self {
        Self { console: console.clone(), started: Instant::now(), suites: Vec::new() }
    }

    pub(crate) fn add(&mut self, file: &TestFile, case: &Case, verdict: Verdict) {
        let console = &self.console;
        let (suite, name) = (console.clean(&file.source.name), console.clean(&case.name));
        if self.suites.last().is_none_or(|last| last.name.as_str() != suite) {
            console.out(&format!("{STRONG}{suite}{STRONG:#}"));
            self.suites.push(TestSuite::new(&*suite));
        }
        let mut status = TestCaseStatus::success();
        match verdict.failure {
            None => console.out(&format!("  {GOOD}ok{GOOD:#}      {name}")),
            Some(failure) => {
                let message = console.clean(&failure.finding.message);
                let mistake = Error::Mistakes(file.source.clone(), vec![failure.finding]);
                let parts = [console.draw(&mistake)]
                    .into_iter()
                    .chain(failure.cause.map(|cause| console.draw(&cause)));
                let details = parts
                    .chain([self.draw_journal(&failure.journal)])
                    .collect::<Vec<_>>()
                    .join("\n");
                console.out(&format!("  {BAD}FAILED{BAD:#}  {name}\n\n{}\n", indent(&details, 4)));
                console.annotate(&mistake);
                status = TestCaseStatus::non_success(NonSuccessKind::Failure);
                status.set_message(message).set_description(plain(&details));
            }
        }
        let mut result = TestCase::new(name, status);
        result.set_classname(suite).set_time(verdict.elapsed);
        self.suites.last_mut().expect("it was added above").add_test_case(result);
    }

    /// Records a mistake that kept the cases from running.
    pub(crate) fn could_not_run(&mut self, error: &Error) {
        let name = match error {
            Error::Mistakes(source, findings)
                if findings.iter().any(|finding| finding.is_error()) =>
            {
                self.console.clean(&source.name)
            }
            Error::Problem { .. } => "httptask test".to_owned(),
            _ => return,
        };
        let mut status = TestCaseStatus::non_success(NonSuccessKind::Error);
        status.set_message("could not be run").set_description(plain(&self.console.draw(error)));
        self.suites.push_mut(TestSuite::new(&*name)).add_test_case(TestCase::new(name, status));
    }

    /// Prints the tally, and says whether every case passed.
    pub(crate) fn summarize(&self) -> bool {
        let (total, failed) = self
            .suites
            .iter()
            .fold((0, 0), |(total, failed), suite| (total + suite.tests, failed + suite.failures));
        let style = if failed == 0 { GOOD } else { BAD };
        self.console.out(&format!("\n{style}{} passed, {failed} failed{style:#}", total - failed));
        failed == 0
    }

    pub(crate) fn write_junit(&self, path: &Path) -> Result<(), Error> {
        let mut report = quick_junit::Report::new("httptask");
        report.set_time(self.started.elapsed()).add_test_suites(self.suites.clone());
        let folder = path.parent().map_or(Ok(()), std::fs::create_dir_all);
        let written = folder.and_then(|()| {
            let xml = report.to_string().map_err(std::io::Error::other)?;
            // Of the characters that XML cannot hold, the writer drops only the controls.
            std::fs::write(path, xml.replace(['\u{fffe}', '\u{ffff}'], "\u{fffd}"))
        });
        written.map_err(|cause| Error::failure(format!("cannot write {}: {cause}", path.display())))
    }

    fn draw_journal(&self, journal: &[Arrival]) -> String {
        let skipped = journal.len().saturating_sub(JOURNAL_LINES);
        let mut lines = vec![format!(
            "{STRONG}the mock's journal{STRONG:#}:{}",
            if journal.is_empty() { " no requests" } else { "" }
        )];
        lines.extend(
            (skipped > 0).then(|| format!("  {FAINT}({skipped} earlier requests){FAINT:#}")),
        );
        for Arrival { host, method, path, is_stubbed, status, reason, .. } in &journal[skipped..] {
            let reason = reason.as_ref().map(|reason| format!(": {reason}")).unwrap_or_default();
            lines.push(self.console.clean(&format!(
                "  {method} {}{path} -> {status}{reason}",
                if *is_stubbed { host } else { "" }
            )));
        }
        lines.join("\n")
    }
}
