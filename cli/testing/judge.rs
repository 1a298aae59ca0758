//! Holds what came of a step against what it expects.

use httptask_data::json::plain;
use httptask_data::{Finding, suggest};
use httptask_interpreter::Formula;
use httptask_runtime::console::{Console, shortened};
use serde_json::{Map, Value, json};
use zendesk_mock::ZendeskMock;

use super::expectation::{Expectation, Placed, first_difference};
use super::folder::CaseFolder;

pub(super) const DOES_NOT_HOLD: &str = "this does not hold";

/// The error is a finding in the test file.
pub(super) type Outcome<T = ()> = Result<T, Box<Finding>>;

/// Knows what the earlier steps of a case have left.
pub(super) struct Judge<'a> {
    pub(super) console: &'a Console,
    pub(super) mock: &'a ZendeskMock,
    pub(super) variables: Map<String, Value>,
    pub(super) folder: CaseFolder,
    /// About checks that passed, and could hardly have failed.
    pub(super) warnings: Vec<Finding>,
}

impl Judge<'_> {
    pub(super) fn unexpected_success(
        &self,
        what: &str,
        error: &Placed,
        output: &Value,
    ) -> Box<Finding> {
        let message = format!("the {what} succeeded, but an error was expected");
        match self.evaluate(&error.formula, output) {
            Ok(expected) => self.mismatch(&error.pointer, &message, &expected, Some(output)),
            Err(finding) => finding,
        }
    }

    /// `actual` is the output or the error, whichever is expected.
    pub(super) fn accept(
        &mut self,
        actual: &Value,
        name: Option<&String>,
        expect: &Expectation,
    ) -> Outcome {
        self.console.masker.learn_from_data(actual);
        self.variables.extend(name.map(|name| (name.clone(), actual.clone())));
        self.compare(expect.output.as_ref().or(expect.error.as_ref()), &expect.that, actual)?;
        expect
            .files
            .iter()
            .try_for_each(|(name, expected)| self.compare_file(name, expected, actual))
    }

    fn compare_file(
        &self,
        name: &Formula,
        Placed { formula, pointer }: &Placed,
        output: &Value,
    ) -> Outcome {
        let (name, expected) =
            (&plain(&self.evaluate(name, output)?), self.evaluate(formula, output)?);
        let content =
            self.folder.content_like(name, &expected).map_err(|cause| failure(pointer, cause))?;
        match (content, expected.is_null()) {
            (None, true) => Ok(()),
            (Some(_), true) => Err(failure(pointer, format!("{name} was written"))),
            (None, false) => {
                let mut finding = failure(pointer, format!("{name} was not written"));
                finding.mend(suggest::one_of(name, self.folder.names().iter().map(String::as_str)));
                Err(finding)
            }
            (Some(content), false) => match first_difference(&expected, Some(&content), pointer) {
                Some((at, expected, found)) => {
                    Err(self.mismatch(&at, &format!("{name} is not as expected"), expected, found))
                }
                None => Ok(()),
            },
        }
    }

    fn compare(
        &mut self,
        subset: Option<&Placed>,
        conditions: &[Placed],
        actual: &Value,
    ) -> Outcome {
        if let Some(Placed { formula, pointer }) = subset
            && let Some((at, expected, found)) =
                first_difference(&self.evaluate(formula, actual)?, Some(actual), pointer)
        {
            let name = at.split("/expect/").nth(1).unwrap_or_default().replace('/', ".");
            let mut finding =
                self.mismatch(&at, &format!("`{name}` is not as expected"), expected, found);
            if at != *pointer
                && let Some(note) = &mut finding.note
            {
                *note += &format!("\nall of it: {}", self.show(actual));
            }
            return Err(finding);
        }
        for Placed { formula, pointer } in conditions {
            let verdict = self.evaluate(formula, actual)?;
            if !Formula::holds(&verdict) {
                let mut finding = Finding::error(pointer, DOES_NOT_HOLD);
                finding.note(format!("actual: {}", self.show(actual)));
                return Err(finding.into());
            }
            if [json!(0), json!(""), json!([]), json!({})].contains(&verdict) {
                let message = format!("this gives {verdict}, which to jq is true");
                self.warnings
                    .push_mut(Finding::warning(pointer, message))
                    .mend("compare it, as in `length > 0`");
            }
        }
        Ok(())
    }

    pub(super) fn evaluate(&self, formula: &Formula, input: &Value) -> Outcome<Value> {
        formula.evaluate(input, &self.variables, self.mock.now())
    }

    fn mismatch(
        &self,
        pointer: &str,
        message: &str,
        expected: &Value,
        actual: Option<&Value>,
    ) -> Box<Finding> {
        let mut finding = Finding::error(pointer, message);
        finding.note(format!(
            "expected: {}\nactual:   {}",
            self.show(expected),
            actual.map_or_else(|| "nothing".to_owned(), |actual| self.show(actual))
        ));
        finding.into()
    }

    pub(super) fn show(&self, value: &Value) -> String {
        const LONGEST: usize = 2000;
        shortened(self.console.clean_value(value).to_string(), LONGEST)
    }
}

pub(super) fn failure(pointer: &str, cause: impl ToString) -> Box<Finding> {
    let mut finding = Finding::error(pointer, cause.to_string());
    finding.at_key();
    finding.into()
}
