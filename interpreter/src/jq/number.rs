//! jq has one kind of number where jaq has four: 172800 / 2 is 86400, not 86400.0.

use jaq_json::{Num, Val};
use jaq_std::ValT as _;
use serde_json::Number;

pub(super) fn from_float(float: f64) -> Num {
    whole(float).map_or(Num::Float(float), Num::from_integral)
}

pub(super) fn to_float(number: &Num) -> f64 {
    Val::Num(number.clone()).as_f64().unwrap_or(f64::NAN)
}

/// The number apart from how it was written: `7.0` is 7.
pub(super) fn plain(number: &Num) -> Num {
    match number {
        Num::Int(_) | Num::BigInt(_) => number.clone(),
        Num::Float(_) | Num::Dec(_) => from_float(to_float(number)),
    }
}

fn whole(float: f64) -> Option<i64> {
    const EXACT: f64 = (1_u64 << f64::MANTISSA_DIGITS) as f64;
    (float.fract() == 0.0 && float.abs() < EXACT).then_some(float as i64)
}

/// Reads more than JSON allows, such as `007`, `+1` and `.5`.
pub(super) fn parse(text: &str) -> Option<Num> {
    let is_decimal = || !text.contains(['n', 'N']) && text.parse::<f64>().is_ok();
    Num::from_str_radix(text, 10).or_else(|| is_decimal().then(|| Num::Dec(text.to_owned().into())))
}

/// JSON has no NaN.
pub(super) fn to_json(number: &Num) -> Option<Number> {
    match number {
        Num::Int(integer) => Some((*integer).into()),
        Num::BigInt(_) | Num::Dec(_)
            if let text = to_text(number)
                && !text.contains('E')
                && let Ok(written) = text.parse::<Number>() =>
        {
            Some(written)
        }
        _ => {
            let float = to_float(number).clamp(f64::MIN, f64::MAX);
            whole(float).map(Number::from).or_else(|| Number::from_f64(float))
        }
    }
}

pub(super) fn to_text(number: &Num) -> String {
    match number {
        Num::Int(_) | Num::BigInt(_) => number.to_string(),
        Num::Float(float) => float_text(*float),
        Num::Dec(literal) => literal_text(literal).unwrap_or_else(|| float_text(to_float(number))),
    }
}

/// The fewest digits that give the same float, with an exponent in place of many zeros.
fn float_text(float: f64) -> String {
    let float = float.clamp(f64::MIN, f64::MAX);
    let scientific = format!("{float:e}");
    let parts = scientific.split_once('e');
    let Some((mantissa, Ok(exponent))) = parts.map(|(left, right)| (left, right.parse::<isize>()))
    else {
        // JSON has no NaN.
        return "null".to_owned();
    };

    let digits = mantissa.bytes().filter(u8::is_ascii_digit).count() as isize;
    if (-4..digits + 15).contains(&exponent) {
        float.to_string()
    } else {
        format!("{mantissa}e{exponent:+03}")
    }
}

/// A number that nothing was done to keeps its digits, in the scientific form of IEEE 754 decimals.
fn literal_text(literal: &str) -> Option<String> {
    let sign = if literal.starts_with('-') { "-" } else { "" };
    let unsigned = literal.trim_start_matches(['+', '-']);
    let (mantissa, exponent) = unsigned.split_once(['e', 'E']).unwrap_or((unsigned, "0"));
    let (integer, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));

    let digits = format!("{integer}{fraction}");
    let digits = format!("{:0>1}", digits.trim_start_matches('0'));
    let decimals = fraction.len() as i64 - i64::from(exponent.parse::<i32>().ok()?);
    let magnitude = digits.len() as i64 - 1 - decimals;

    let (digits, point, suffix) = match usize::try_from(decimals) {
        Ok(decimals) if magnitude >= -6 => {
            let padded = "0".repeat((decimals + 1).saturating_sub(digits.len())) + &digits;
            let point = padded.len() - decimals;
            (padded, point, String::new())
        }
        _ => (digits, 1, format!("E{magnitude:+}")),
    };
    let (integer, fraction) = digits.split_at(point);
    let point = if fraction.is_empty() { "" } else { "." };
    Some(format!("{sign}{integer}{point}{fraction}{suffix}"))
}
