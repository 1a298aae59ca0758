//! What the rewriting calls to give `reduce` and `foreach` one state.

use std::iter;

use jaq_core::Native;
use jaq_core::box_iter::box_once;
use jaq_core::native::Fun;
use jaq_json::{Rc, Val};

use super::native::{Call, FILTER, Results, native};
use crate::jq::evaluation::Bounded;
use crate::jq::operand::Operand;

pub(super) fn natives() -> Vec<Fun<Bounded>> {
    let last = Native::<Bounded>::new(last).with_paths(|(mut context, input)| {
        let (filter, context) = context.pop_fun();
        let last = filter.paths((context, input)).try_fold(None, |_, result| result.map(Some));
        Box::new(last.transpose().into_iter())
    });
    vec![
        ("last_", [FILTER].into(), last),
        native("start_", &[], |(_, Operand(start))| {
            box_once(Ok(Turn { results: vec![start], has_failed: false }.into()))
        }),
        native("turn_", &[FILTER], turn),
        native("results_", &[], |(_, state)| {
            Box::new(Turn::from(state).results.into_iter().map(|result| Ok(Operand(result))))
        }),
    ]
}

/// The last result of a filter, or null.
fn last((mut context, input): Call<'_>) -> Results<'_> {
    let (filter, context) = context.pop_fun();
    box_once(filter.run((context, input)).try_fold(Operand::default(), |_, result| result))
}

/// What a turn of `foreach` gave. jaq carries it to the next as a list, with the flag at its end.
struct Turn {
    results: Vec<Val>,
    has_failed: bool,
}

/// An error or a `break` comes after the results that went before it, and no turn follows those.
fn turn((mut context, state): Call<'_>) -> Results<'_> {
    let (filter, context) = context.pop_fun();
    let Turn { mut results, has_failed } = state.into();
    if has_failed {
        return Box::new(iter::empty());
    }

    let state = Operand(results.drain(..).next_back().unwrap_or_default());
    let outcome = filter.run((context, state)).try_for_each(|result| {
        results.push(result?.0);
        Ok(())
    });

    let turn = Turn { results, has_failed: outcome.is_err() };
    Box::new(iter::once(Ok(turn.into())).chain(outcome.err().map(Err)))
}

impl From<Turn> for Operand {
    fn from(Turn { mut results, has_failed }: Turn) -> Self {
        results.push(has_failed.into());
        Self(Val::Arr(results.into()))
    }
}

impl From<Operand> for Turn {
    fn from(Operand(state): Operand) -> Self {
        let Val::Arr(items) = state else { unreachable!("`start_` and `turn_` give lists") };
        let mut results = Rc::unwrap_or_clone(items);
        let has_failed = results.pop() == Some(Val::Bool(true));
        Self { results, has_failed }
    }
}
