//! Functions that find paths, and change a value at them.

use jaq_core::box_iter::box_once;
use jaq_core::native::Fun;
use jaq_core::{ValX, ValXs};
use jaq_json::Val;

use super::native::{Call, FILTER, Results, VALUE, as_list, native, raise, with_argument};
use crate::jq::evaluation::Bounded;
use crate::jq::operand::Operand;
use crate::jq::paths;

pub(super) fn natives() -> Vec<Fun<Bounded>> {
    vec![
        native("path", &[FILTER], path),
        native("update_", &[FILTER, FILTER], |call| box_once(update(call))),
        native("setpath", &[VALUE, VALUE], |mut call| {
            let Operand(new) = call.0.pop_var();
            with_argument(call, |mut value, path| {
                paths::set(&mut value, as_list(&path)?, new)?;
                Ok(value)
            })
        }),
        native("delpaths", &[VALUE], |call| {
            with_argument(call, |value, list| {
                paths::delete(value, as_list(&list)?.iter().map(as_list).collect::<Result<_, _>>()?)
            })
        }),
    ]
}

/// The paths in the input that the last argument leads to.
fn targets((mut context, input): Call<'_>) -> ValXs<'_, Vec<Val>, Operand> {
    let evaluation = *context.data();
    let (target, context) = context.pop_fun();

    Box::new(target.paths((context, (input, Default::default()))).map(|found| {
        let mut path: Vec<_> = found?.1.iter().map(|key| key.0.clone()).collect();
        path.reverse();
        evaluation.budget.charge(1);
        Ok(path)
    }))
}

fn path(call: Call<'_>) -> Results<'_> {
    let Operand(input) = call.1.clone();
    Box::new(targets(call).map(move |path| {
        Ok(Operand(paths::spelt(&input, path?).map_err(raise)?.into_iter().collect()))
    }))
}

/// `target |= change`. The first result of `change` counts, and none deletes the part.
fn update((mut context, input): Call<'_>) -> ValX<'_, Operand> {
    let evaluation = *context.data();
    let (change, scope) = context.pop_fun();
    // Once all are found, the search lets go of the input, which can then be changed in place.
    let targets = targets((context, input.clone())).collect::<Result<Vec<_>, _>>()?;

    let Operand(mut value) = input;
    let mut emptied = Vec::new();
    for path in &targets {
        let old = paths::take(&mut value, path).map_err(raise)?;
        match change.run((scope.clone(), Operand(old))).next().transpose()? {
            Some(Operand(new)) => paths::set(&mut value, path, new).map_err(raise)?,
            None => emptied.push(path.as_slice()),
        }
    }

    let value = paths::delete(value, emptied).map_err(raise)?;
    evaluation.budget.admit(&value);
    Ok(Operand(value))
}
