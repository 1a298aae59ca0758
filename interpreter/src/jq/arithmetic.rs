//! `+`, `-`, `*`, `/` and `%` as jq 1.7 has them, except that integers are exact.

use jaq_core::ops::Math;
use jaq_json::{Num, Val};

use super::{budget, json, number};

pub(super) fn calculate(left: Val, operator: Math, right: Val) -> Result<Val, String> {
    use Math::{Add, Div, Mul, Sub};
    use Val::{Arr, BStr, Null, Obj, TStr};

    let result = match (&left, operator, &right) {
        (Val::Num(left), _, Val::Num(right)) => Val::Num(of_numbers(left, operator, right)?),
        (TStr(text), Mul, Val::Num(times)) | (Val::Num(times), Mul, TStr(text)) => {
            repeat(text, number::to_float(times))
        }
        (Null, Add, _)
        | (_, Add, Null)
        | (TStr(_), Add | Div, TStr(_))
        | (BStr(_), Add | Div, BStr(_))
        | (Arr(_), Add | Sub, Arr(_))
        | (Obj(_), Add | Mul, Obj(_)) => {
            operator.run(left, right).map_err(|error| error.to_string())?
        }
        _ => {
            let (left, right) = (json::quote(&left), json::quote(&right));
            return Err(format!("cannot calculate {left} {} {right}", operator.as_str()));
        }
    };
    budget::check_size(&result);
    Ok(result)
}

fn of_numbers(left: &Num, operator: Math, right: &Num) -> Result<Num, String> {
    let operand = |operand: &Num| match (operator, number::plain(operand)) {
        (Math::Rem, Num::Float(float)) => number::from_float(float.trunc()),
        (_, plain) => plain,
    };
    let (left, right) = (operand(left), operand(right));
    let is_finite = |number: &Num| !matches!(number, Num::Float(float) if !float.is_finite());
    let were_finite = is_finite(&left) && is_finite(&right);

    let result = match (operator, &left, &right) {
        (Math::Div | Math::Rem, ..) if right == Num::Int(0) => {
            return Err("it divides by zero".to_owned());
        }
        (Math::Div, Num::Int(left), Num::Int(right)) if left.checked_rem(*right) == Some(0) => {
            Num::Int(left / right)
        }
        _ => number::plain(&operator.run(left, right)),
    };
    if were_finite && !is_finite(&result) {
        return Err("its result is too large for a number".to_owned());
    }
    Ok(result)
}

fn repeat(text: &[u8], times: f64) -> Val {
    if times < 0.0 || times.is_nan() {
        return Val::Null;
    }

    // It is allocated at once, so it must be checked beforehand.
    budget::check_text(text.len().saturating_mul(times as usize));
    Val::utf8_str(text.repeat(times as usize))
}
