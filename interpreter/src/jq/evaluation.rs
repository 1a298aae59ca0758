//! What jaq carries through one evaluation, and hands to each native function.

use std::cell::Cell;
use std::time::SystemTime;

use jaq_core::data::HasLut;
use jaq_core::{DataT, Lut};

use super::budget::Budget;
use super::operand::Operand;
use super::pattern::Patterns;

/// Names our types to jaq.
pub(super) struct Bounded;

impl DataT for Bounded {
    type V<'a> = Operand;
    type Data<'a> = &'a Evaluation<'a>;
}

pub(super) struct Evaluation<'a> {
    lut: &'a Lut<Bounded>,
    pub(super) patterns: &'a Patterns,
    pub(super) now: SystemTime,
    pub(super) budget: Budget,
    /// Whether text that is not UTF-8 may be about. Only then is the whole result searched for it.
    pub(super) has_made_bytes: Cell<bool>,
}

impl<'a> Evaluation<'a> {
    pub(super) fn new(lut: &'a Lut<Bounded>, patterns: &'a Patterns, now: SystemTime) -> Self {
        Self { lut, patterns, now, budget: Budget::default(), has_made_bytes: Cell::new(false) }
    }
}

/// jaq asks for its lookup table at every step, so this is where steps are counted.
impl<'a> HasLut<'a, Bounded> for &'a Evaluation<'a> {
    fn lut(&self) -> &'a Lut<Bounded> {
        self.budget.step();
        self.lut
    }
}
