//! Stops an expression that would never end, or would exhaust the stack or the memory.
//!
//! jaq has no way to be interrupted, so at a limit the evaluation is unwound, past any `try`.

use std::cell::Cell;
use std::panic::{self, AssertUnwindSafe};

use jaq_json::{Num, Val};

const MAX_STEPS: usize = 20_000_000;
const MAX_TEXT_BYTES: usize = 256 << 20;
pub(super) const MAX_ITEMS: usize = 10_000_000;
pub(super) const MAX_DEPTH: usize = 120;
/// How many bytes of a new value cost as much as one step.
const BYTES_PER_STEP: usize = 512;
const STACK: usize = 4 << 20;
const STACK_RESERVE: usize = 1 << 20;

/// The steps that one evaluation has taken.
#[derive(Default)]
pub(super) struct Budget {
    steps: Cell<usize>,
}

struct Exceeded(&'static str);

impl Budget {
    /// Takes one step, which may be a call.
    pub(super) fn step(&self) {
        self.charge(1);
        if stacker::remaining_stack().is_some_and(|left| left < STACK_RESERVE) {
            stop("it recurses too deeply");
        }
    }

    pub(super) fn charge(&self, steps: usize) {
        self.steps.update(|taken| taken + steps);
        if self.steps.get() > MAX_STEPS {
            stop("it did not end within 20 million steps");
        }
    }

    pub(super) fn charge_bytes(&self, count: usize) {
        self.charge(count / BYTES_PER_STEP);
    }

    /// Checks a value that the expression has just built.
    pub(super) fn admit(&self, value: &Val) {
        check_size(value);
        match value {
            Val::TStr(bytes) | Val::BStr(bytes) => self.charge_bytes(bytes.len()),
            _ => probe_depth(value, 0, &mut 4096),
        }
    }
}

pub(super) fn check_size(value: &Val) {
    match value {
        Val::TStr(bytes) | Val::BStr(bytes) => check_text(bytes.len()),
        Val::Arr(items) if items.len() > MAX_ITEMS => too_large(),
        // Squaring doubles the digits, and soon takes longer than all other steps together.
        Val::Num(Num::BigInt(number)) if number.bits() > 4096 => too_large(),
        _ => {}
    }
}

pub(super) fn check_text(length: usize) {
    if length > MAX_TEXT_BYTES {
        too_large();
    }
}

pub(super) fn check_depth(depth: usize) {
    if depth > MAX_DEPTH {
        stop("it builds a value that is nested too deeply");
    }
}

/// Dropping a value recurses, so a very deep one would overflow the stack. This looks at a few
/// parts at each end of each level, so that a large value costs no more than a small one.
fn probe_depth(value: &Val, depth: usize, visits: &mut usize) {
    const AT_EACH_END: usize = 4;
    check_depth(depth);
    let length = match value {
        Val::Arr(items) => items.len(),
        Val::Obj(map) => map.len(),
        _ => return,
    };
    for at in (0..length.min(AT_EACH_END))
        .chain(length.saturating_sub(AT_EACH_END).max(AT_EACH_END)..length)
    {
        let Some(left) = visits.checked_sub(1) else { return };
        *visits = left;
        match value {
            Val::Obj(map) => probe_depth(&map[at], depth + 1, visits),
            Val::Arr(items) => probe_depth(&items[at], depth + 1, visits),
            _ => {}
        }
    }
}

pub(super) fn too_large() -> ! {
    stop("it builds a value that is too large")
}

pub(super) fn stop(cause: &'static str) -> ! {
    // Unlike `panic!`, this prints nothing.
    panic::resume_unwind(Box::new(Exceeded(cause)))
}

/// Runs an evaluation with enough stack, and turns an exhausted budget into an error.
pub(super) fn enforce(evaluate: impl FnOnce() -> Result<Val, String>) -> Result<Val, String> {
    stacker::maybe_grow(STACK, STACK, || panic::catch_unwind(AssertUnwindSafe(evaluate)))
        .unwrap_or_else(|payload| {
            Err(payload
                .downcast_ref()
                .map_or("jq could not evaluate it", |Exceeded(cause)| cause)
                .to_owned())
        })
}
