use std::error::Error;

use httptask_data::Problem;

/// Why a request got no response to judge.
pub(crate) struct Failure {
    pub(crate) problem: Problem,
    pub(crate) cause: Cause,
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Cause {
    /// The request is known not to have reached the server.
    NotConnected,
    /// It may have taken effect, and its answer was lost or late.
    Unanswered,
    /// Nothing that another try would change.
    Lasting,
}

impl From<Problem> for Failure {
    fn from(problem: Problem) -> Self {
        Self { problem, cause: Cause::Lasting }
    }
}

impl From<Failure> for Problem {
    fn from(failure: Failure) -> Self {
        failure.problem
    }
}

/// An error and all that led to it.
pub(crate) fn causes(error: &(dyn Error + 'static)) -> String {
    let chain = std::iter::successors(Some(error), |error| (*error).source());
    chain.map(ToString::to_string).collect::<Vec<_>>().join(": ")
}
