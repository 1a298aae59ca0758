//! Makes functions of values into native functions of jaq, and reads their arguments.

use jaq_core::native::{Fun, bome};
use jaq_core::{Bind, Cv, Error, Exn, Native, RunPtr, ValXs};
use jaq_json::Val;
use jaq_std::ValT as _;

use crate::jq::evaluation::Bounded;
use crate::jq::json::mismatch;
use crate::jq::operand::{Operand, lift};
use crate::jq::{utf8, value};

/// The context that holds a call's arguments, last on top, and its input.
pub(super) type Call<'a> = Cv<'a, Bounded>;
pub(super) type Results<'a> = ValXs<'a, Operand>;

/// An argument that is evaluated for the function, as `$x` is.
pub(super) const VALUE: Bind = Bind::Var(());
/// An argument that the function runs itself, as `f` is.
pub(super) const FILTER: Bind = Bind::Fun(());

pub(super) fn native(name: &'static str, arguments: &[Bind], run: RunPtr<Bounded>) -> Fun<Bounded> {
    (name, arguments.into(), Native::<Bounded>::new(run))
}

/// Answers with a function of the input, whose result the budget must admit.
pub(super) fn of_input<'a>(
    (context, input): Call<'a>,
    function: impl FnOnce(Val) -> Result<Val, String>,
) -> Results<'a> {
    let result = function(input.0);
    if let Ok(value) = &result {
        context.data().budget.admit(value);
    }
    bome(lift(result))
}

/// The same, with a function of the input and the last argument.
pub(super) fn with_argument<'a>(
    mut call: Call<'a>,
    function: impl FnOnce(Val, Val) -> Result<Val, String>,
) -> Results<'a> {
    let Operand(argument) = call.0.pop_var();
    of_input(call, |input| function(input, argument))
}

pub(super) fn raise<'a>(message: String) -> Exn<'a, Operand> {
    Error::str(message).into()
}

pub(super) fn as_bytes(value: &Val) -> Result<&[u8], String> {
    value.as_bytes().ok_or_else(|| mismatch(value, "text"))
}

pub(super) fn as_text(value: &Val) -> Result<&str, String> {
    utf8::decode(as_bytes(value)?)
}

pub(super) fn as_number(value: &Val) -> Result<f64, String> {
    value.as_f64().ok_or_else(|| mismatch(value, "a number"))
}

pub(super) fn as_list(value: &Val) -> Result<&[Val], String> {
    value::array(value).ok_or_else(|| mismatch(value, "a list"))
}
