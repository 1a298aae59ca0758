//! Expressions give what jq 1.7 gives, or fail, or differ as the manual says.

mod bytes;
mod corpus;
mod everyday;
mod limits;
mod properties;

use std::path::Path;
use std::time::{Duration, SystemTime};

use httptask_data::Findings;
use httptask_interpreter::Formula;
use serde_json::{Map, Value};

/// The value of `expression`, or why it does not compile or run.
fn evaluate_on(input: &Value, expression: &str) -> Result<Value, String> {
    let (findings, source) = (Findings::default(), Value::from(format!("${{ {expression}\n}}")));
    let formula = Formula::value(&findings.root(&source), &[]);
    let (formula, _) =
        findings.conclude(formula).map_err(|findings| findings[0].message.clone())?;

    let now = SystemTime::UNIX_EPOCH + Duration::from_micros(1_700_000_000_654_321);
    formula.evaluate(input, &Map::new(), now).map_err(|finding| finding.message)
}

fn evaluate(expression: &str) -> Result<Value, String> {
    evaluate_on(&Value::Null, expression)
}

#[track_caller]
fn assert_fails(expression: &str, complaint: &str) {
    let result = evaluate(expression);
    assert!(
        result.as_ref().is_err_and(|why| why.contains(complaint)),
        "{expression} gave {result:?}"
    );
}

/// JSON has one kind of number, but `serde_json` tells 1 from 1.0.
fn is_same(left: &Value, right: &Value) -> bool {
    match (left, right) {
        (Value::Number(left), Value::Number(right)) if left.is_f64() || right.is_f64() => {
            left.as_f64() == right.as_f64()
        }
        (Value::Array(left), Value::Array(right)) => {
            left.len() == right.len()
                && left.iter().zip(right).all(|(left, right)| is_same(left, right))
        }
        (Value::Object(left), Value::Object(right)) => {
            left.len() == right.len()
                && left
                    .iter()
                    .all(|(key, left)| right.get(key).is_some_and(|right| is_same(left, right)))
        }
        _ => left == right,
    }
}

fn read(path: impl AsRef<Path>) -> String {
    std::fs::read_to_string(Path::new(env!("CARGO_MANIFEST_DIR")).join(path)).unwrap()
}

fn manual() -> String {
    read("../docs/expressions.md").replace(r"\|", "|")
}
