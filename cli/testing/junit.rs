//! The results as JUnit XML.

use std::path::Path;
use std::time::{Duration, Instant};

use httptask_runtime::console::without_colours;
use httptask_runtime::error::Error;
use quick_junit::{NonSuccessKind, TestCase, TestCaseStatus, TestSuite};

/// All text that it is given is clean already.
pub(super) struct Junit {
    started: Instant,
    suites: Vec<TestSuite>,
}

/// A line that says what is wrong, and all of it as the terminal shows it.
pub(super) struct Complaint {
    pub(super) message: String,
    pub(super) details: String,
}

impl Junit {
    pub(super) fn new() -> Self {
        Self { started: Instant::now(), suites: Vec::new() }
    }

    pub(super) fn add_case(
        &mut self,
        [file, name]: [&str; 2],
        elapsed: Duration,
        failure: Option<Complaint>,
        warnings: &str,
    ) {
        let status = failure.map_or_else(TestCaseStatus::success, |failure| {
            failure.status(NonSuccessKind::Failure)
        });
        let mut case = TestCase::new(name, status);
        case.set_classname(file).set_time(elapsed);
        if !warnings.is_empty() {
            case.set_system_err(without_colours(warnings));
        }
        self.suite(file).add_test_case(case);
    }

    /// Records a mistake that kept cases from running.
    pub(super) fn add_error(&mut self, file: &str, error: Complaint) {
        self.suite(file).add_test_case(TestCase::new(file, error.status(NonSuccessKind::Error)));
    }

    /// Records warnings that belong to no one case.
    pub(super) fn add_warnings(&mut self, file: &str, warnings: &str) {
        let suite = self.suite(file);
        let earlier = suite.system_err.as_deref().unwrap_or_default();
        suite.set_system_err(format!("{earlier}{}", without_colours(warnings)));
    }

    fn suite(&mut self, name: &str) -> &mut TestSuite {
        match self.suites.iter().rposition(|suite| suite.name.as_str() == name) {
            Some(place) => &mut self.suites[place],
            None => self.suites.push_mut(TestSuite::new(name)),
        }
    }

    pub(super) fn write(&self, path: &Path) -> Result<(), Error> {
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
}

impl Complaint {
    fn status(self, kind: NonSuccessKind) -> TestCaseStatus {
        let mut status = TestCaseStatus::non_success(kind);
        status.set_message(self.message).set_description(without_colours(&self.details));
        status
    }
}
