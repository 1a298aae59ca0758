//! The results of a test run, as they come and in sum.

use std::collections::HashSet;
use std::path::Path;
use std::time::Duration;

use httptask_data::Finding;
use httptask_runtime::console::{BAD, Console, FAINT, GOOD, STRONG, count, indent};
use httptask_runtime::error::Error;

use super::arrival::Arrival;
use super::coverage::Coverage;
use super::doubts::Doubt;
use super::faults::{Ruling, Trial};
use super::file::{Case, TestFile};
use super::junit::{Complaint, Junit};
use super::runner::{Failure, Verdict};
use crate::run::warning_at;

const JOURNAL_LINES: usize = 40;

pub(crate) struct Report {
    console: Console,
    /// Warnings fail.
    is_strict: bool,
    /// The faults that stopped a run are listed.
    is_verbose: bool,
    junit: Junit,
    coverage: Coverage,
    heading: Option<String>,
    /// The file, pointer and message of each warning that has been shown.
    warned: HashSet<[String; 3]>,
    /// The places that were warned of before anything ran.
    foreseen: HashSet<[String; 2]>,
    tally: Tally,
}

#[derive(Default)]
struct Tally {
    passed: usize,
    failed: usize,
    survived: usize,
    stopped: usize,
    wrong: usize,
    left_out: usize,
}

impl Report {
    pub(crate) fn new(console: &Console, is_strict: bool, is_verbose: bool) -> Self {
        Self {
            console: console.clone(),
            is_strict,
            is_verbose,
            junit: Junit::new(),
            coverage: Coverage::default(),
            heading: None,
            warned: HashSet::new(),
            foreseen: HashSet::new(),
            tally: Tally::default(),
        }
    }

    /// Shows and records what is wrong with a file as a whole.
    pub(crate) fn complain(&mut self, complaint: &Error) {
        self.console.report(complaint);
        self.could_not_run(complaint);
        let Error::Mistakes(source, findings) = complaint else { return };
        for warning in findings.iter().filter(|finding| !finding.is_error()) {
            self.foreseen.insert([source.name.clone(), warning.pointer.clone()]);
            self.warned
                .insert([&source.name, &warning.pointer, &warning.message].map(String::clone));
        }
        if let Some(first) = findings.first().filter(|_| !findings.iter().any(Finding::is_error)) {
            let (file, details) = (self.console.clean(&source.name), self.console.draw(complaint));
            if self.is_strict {
                let failure = Complaint { message: self.console.clean(&first.message), details };
                self.junit.add_case([&file, "has no warnings"], Duration::ZERO, Some(failure), "");
            } else {
                self.junit.add_warnings(&file, &details);
            }
        }
    }

    /// Records a mistake that kept cases from running.
    pub(crate) fn could_not_run(&mut self, error: &Error) {
        let name = match error {
            Error::Mistakes(source, findings) if findings.iter().any(Finding::is_error) => {
                self.console.clean(&source.name)
            }
            Error::Problem { .. } => "httptask test".to_owned(),
            _ => return,
        };
        let details = self.console.draw(error);
        self.junit.add_error(&name, Complaint { message: "could not be run".to_owned(), details });
    }

    pub(crate) fn add(&mut self, file: &TestFile, case: &Case, verdict: Verdict) {
        self.coverage.add(case, &verdict);
        self.tally.left_out += verdict.left_out;
        let Verdict { elapsed, failure, mut doubts, trials, .. } = verdict;
        let (suite, name) = (self.console.clean(&file.source.name), self.console.clean(&case.name));
        if self.heading.as_ref() != Some(&suite) {
            self.console.out(&format!("{STRONG}{suite}{STRONG:#}"));
            self.heading = Some(suite.clone());
        }

        let (word, mistakes, journal) = match failure {
            Some(failure) => {
                let Failure { finding, cause, journal } = *failure;
                let mistake = Error::Mistakes(file.source.clone(), vec![finding]);
                self.console.annotate(&mistake);
                ("FAILED", [mistake].into_iter().chain(cause).collect(), Some(journal))
            }
            None => ("WRONG ", self.weigh(&trials, &file.source.name, &mut doubts), None),
        };
        let complaint = self.complaint(&mistakes, journal.as_deref());
        match &complaint {
            None => {
                self.tally.passed += 1;
                self.console.out(&format!("  {GOOD}ok{GOOD:#}      {name}"));
            }
            Some(Complaint { details, .. }) => {
                self.tally.failed += 1;
                self.console
                    .out(&format!("  {BAD}{word}{BAD:#}  {name}\n\n{}\n", indent(details, 4)));
            }
        }
        for Trial { cause, request, ruling, line, .. } in trials.iter().filter(|_| self.is_verbose)
        {
            if let Ruling::Stopped(why) = ruling {
                let stop = self
                    .console
                    .clean(&format!("{cause} stops the run at line {line}: {why} ({request})"));
                self.console.out(&format!("          {FAINT}{stop}{FAINT:#}"));
            }
        }

        let warnings = self.warn(doubts);
        let details =
            warnings.as_ref().map(|warnings| warnings.details.clone()).unwrap_or_default();
        let failure = complaint.or(warnings.filter(|_| self.is_strict));
        self.junit.add_case([&suite, &name], elapsed, failure, &details);
    }

    /// Counts `trials`, and gives an error for each way in which a task went wrong.
    fn weigh(&mut self, trials: &[Trial], test_file: &str, doubts: &mut Vec<Doubt>) -> Vec<Error> {
        let (mut mistakes, mut told) = (Vec::new(), HashSet::new());
        for Trial { cause, place: (source, task), step, line, ruling, .. } in trials {
            match ruling {
                Ruling::Survived => self.tally.survived += 1,
                Ruling::Stopped(_) => self.tally.stopped += 1,
                Ruling::Missed => {
                    let mut warning = warning_at(
                        task,
                        "a fault could not be tried here, since the case went otherwise \
                         the second time",
                    );
                    warning.mend("make the case repeat itself, or give it `faults: false`");
                    doubts.push((source.clone(), warning));
                }
                Ruling::Wrong { effect, mend, detail } => {
                    self.tally.wrong += 1;
                    if told.insert((task, *mend)) {
                        let detail =
                            detail.as_ref().map(|detail| format!("{detail}\n")).unwrap_or_default();
                        let mut finding = Finding::error(&**task, format!("{cause} {effect}"));
                        let lasting = format!(
                            "To keep it as a case, put this before the `run` at \
                             {test_file}:{line}, and check the account after it with an \
                             `api` step:"
                        );
                        finding.at_key().mend(*mend).note(format!("{detail}{lasting}\n{step}"));
                        self.console.annotate(
                            mistakes.push_mut(Error::Mistakes(source.clone(), vec![finding])),
                        );
                    }
                }
            }
        }
        mistakes
    }

    /// Shows those of a case's warnings that are new, and gives them all.
    fn warn(&mut self, doubts: Vec<Doubt>) -> Option<Complaint> {
        let (mut all, mut seen) = (Vec::new(), HashSet::new());
        for (source, finding) in doubts {
            let key = [&source.name, &finding.pointer, &finding.message].map(String::clone);
            let is_foreseen = self.foreseen.contains(&key[..2]);
            if seen.insert(key.clone()) {
                let warning = all.push_mut(Error::Mistakes(source, vec![finding]));
                if !is_foreseen && self.warned.insert(key) {
                    self.console.report(warning);
                }
            }
        }
        self.complaint(&all, None)
    }

    fn complaint(&self, mistakes: &[Error], journal: Option<&[Arrival]>) -> Option<Complaint> {
        let Error::Mistakes(_, findings) = mistakes.first()? else { return None };
        let drawn = mistakes.iter().map(|mistake| self.console.draw(mistake));
        let parts: Vec<_> =
            drawn.chain(journal.map(|journal| self.draw_journal(journal))).collect();
        Some(Complaint {
            message: self.console.clean(&findings.first()?.message),
            details: parts.join("\n"),
        })
    }

    /// Warns of the tasks that no case ran. That means something only if every case has run.
    pub(crate) fn add_coverage(&mut self) {
        for gaps in self.coverage.gaps().chunk_by(|(one, _), (next, _)| one.name == next.name) {
            let warnings = gaps.iter().map(|(_, warning)| warning.clone()).collect();
            self.complain(&Error::Mistakes(gaps[0].0.clone(), warnings));
        }
    }

    /// Prints the tally, and says whether all is well.
    pub(crate) fn summarize(&self, broken_files: usize, has_tried_faults: bool) -> bool {
        let Tally { passed, failed, survived, stopped, wrong, left_out } = self.tally;
        let warnings = self.warned.len();
        let is_well = failed == 0 && broken_files == 0 && !(self.is_strict && warnings > 0);

        let mut tally = vec![format!("{passed} passed"), format!("{failed} failed")];
        tally.extend((broken_files > 0).then(|| count(broken_files, "broken file")));
        tally.extend((warnings > 0).then(|| count(warnings, "warning")));
        let strict =
            if self.is_strict && warnings > 0 { ", which --strict does not allow" } else { "" };
        let style = if is_well { GOOD } else { BAD };
        self.console.out(&format!("\n{style}{}{strict}{style:#}", tally.join(", ")));
        if has_tried_faults {
            let tried = count(survived + stopped + wrong, "fault");
            self.console.out(&format!(
                "{style}{tried}: {survived} survived, {stopped} stopped, {wrong} wrong{style:#}"
            ));
        }
        if left_out > 0 {
            let requests = count(left_out, "request");
            self.console.out(&format!(
                "{FAINT}Not tried: {requests} that a stub or the case's own fault met.{FAINT:#}"
            ));
        }
        is_well
    }

    pub(crate) fn write_junit(&self, path: &Path) -> Result<(), Error> {
        self.junit.write(path)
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
        for Arrival { host, method, url, is_stubbed, status, reason, .. } in &journal[skipped..] {
            let reason = reason.as_ref().map(|reason| format!(": {reason}")).unwrap_or_default();
            lines.push(self.console.clean(&format!(
                "  {method} {}{} -> {status}{reason}",
                if *is_stubbed { host } else { "" },
                url.path()
            )));
        }
        lines.join("\n")
    }
}
