//! Stops an expression that would never end, or would exhaust the stack or the memory.
//!
//! jaq has no way to be interrupted, but it asks for its lookup table at every step. The budget
//! is charged there, and when it runs out the evaluation is unwound, past any `try`.

use std::cell::Cell;
use std::panic::{self, AssertUnwindSafe};
use std::time::SystemTime;

use jaq_core::data::HasLut;
use jaq_core::{DataT, Lut};
use jaq_json::Val;

const MAX_STEPS: usize = 20_000_000;
pub(super) const MAX_TEXT_BYTES: usize = 256 << 20;
pub(super) const MAX_ITEMS: usize = 10_000_000;
pub(super) const MAX_DEPTH: usize = 120;
/// How many bytes of a new value cost as much as one step.
const BYTES_PER_STEP: usize = 512;
const STACK: usize = 4 << 20;
const STACK_RESERVE: usize = 1 << 20;

pub(super) struct Bounded;

impl DataT for Bounded {
    type V<'a> = Val;
    type Data<'a> = &'a Budget<'a>;
}

pub(super) struct Budget<'a> {
    lut: &'a Lut<Bounded>,
    steps: Cell<usize>,
    pub(super) now: SystemTime,
}

struct Exceeded(&'static str);

impl<'a> Budget<'a> {
    pub(super) fn new(lut: &'a Lut<Bounded>, now: SystemTime) -> Self {
        Self { lut, steps: Cell::new(0), now }
    }

    fn charge(&self, steps: usize) {
        self.steps.set(self.steps.get() + steps);
        if self.steps.get() > MAX_STEPS {
            stop("it did not end within 20 million steps");
        }
    }

    /// Checks a value that the expression has just built.
    pub(super) fn admit(&self, value: &Val) {
        match value {
            Val::TStr(bytes) | Val::BStr(bytes) if bytes.len() > MAX_TEXT_BYTES => too_large(),
            Val::TStr(bytes) | Val::BStr(bytes) => self.charge(bytes.len() / BYTES_PER_STEP),
            Val::Arr(items) if items.len() > MAX_ITEMS => too_large(),
            // Squaring doubles the digits, and soon takes longer than all other steps together.
            Val::Num(jaq_json::Num::BigInt(number)) if number.bits() > 4096 => too_large(),
            _ => probe_depth(value, 0, &mut 4096),
        }
    }
}

impl<'a> HasLut<'a, Bounded> for &'a Budget<'a> {
    fn lut(&self) -> &'a Lut<Bounded> {
        self.charge(1);
        if stacker::remaining_stack().is_some_and(|left| left < STACK_RESERVE) {
            stop("it recurses too deeply");
        }
        self.lut
    }
}

/// Dropping a value recurses, so a very deep one would overflow the stack. This looks at a few
/// parts at each end of each level, so that a large value costs no more than a small one.
fn probe_depth(value: &Val, depth: usize, visits: &mut usize) {
    const AT_EACH_END: usize = 4;
    if depth > MAX_DEPTH {
        stop("it builds a value that is nested too deeply");
    }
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

/// Whether JSON text is nested past the limit. jaq's parser recurses without one.
pub(super) fn is_too_deep(json: &[u8]) -> bool {
    let (mut depth, mut is_quoted, mut is_escaped) = (0_usize, false, false);
    json.iter().any(|byte| {
        match (byte, is_quoted) {
            _ if std::mem::take(&mut is_escaped) => {}
            (b'\\', true) => is_escaped = true,
            (b'"', _) => is_quoted = !is_quoted,
            (b'[' | b'{', false) => depth += 1,
            (b']' | b'}', false) => depth = depth.saturating_sub(1),
            // jaq takes comments, and a quote in one would hide what follows from this count.
            (b'#', false) => return true,
            _ => {}
        }
        depth > MAX_DEPTH
    })
}

pub(super) fn too_large() -> ! {
    stop("it builds a value that is too large")
}

fn stop(cause: &'static str) -> ! {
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
