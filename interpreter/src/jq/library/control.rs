//! `range`, the filters that the rewriting puts after a term, and the numbers with no literal.

use std::iter;

use jaq_core::box_iter::box_once;
use jaq_core::native::Fun;
use jaq_core::{Native, ValT as _};

use super::native::{Call, Results, VALUE, as_number, native, of_input, raise};
use crate::jq::evaluation::Bounded;

pub(super) fn natives() -> Vec<Fun<Bounded>> {
    let holding = Native::<Bounded>::new(|(_, input)| {
        Box::new(input.as_bool().then_some(Ok(input)).into_iter())
    })
    .with_paths(|(_, input)| Box::new(input.0.as_bool().then_some(Ok(input)).into_iter()));
    vec![
        ("holding_", [].into(), holding),
        native("admit_", &[], |call| of_input(call, Ok)),
        native("range", &[VALUE, VALUE, VALUE], range),
        // jaq makes these by dividing by zero.
        native("nan", &[], |_| box_once(Ok(f64::NAN.into()))),
        native("infinite", &[], |_| box_once(Ok(f64::INFINITY.into()))),
    ]
}

fn range((mut context, _): Call<'_>) -> Results<'_> {
    let (by, to, from) = (context.pop_var(), context.pop_var(), context.pop_var());
    if let Some(error) = [&from, &to, &by].iter().find_map(|bound| as_number(&bound.0).err()) {
        return box_once(Err(raise(error)));
    }

    let evaluation = *context.data();
    let direction = by.cmp(&0_isize.into());
    let numbers = iter::successors(Some(from), move |number| {
        evaluation.budget.charge(1);
        (number.clone() + by.clone()).ok()
    });
    Box::new(
        numbers.take_while(move |number| direction.is_ne() && to.cmp(number) == direction).map(Ok),
    )
}
