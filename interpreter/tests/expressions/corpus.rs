//! The examples of jq's manual and its tests of regular expressions.

use std::path::PathBuf;

use serde_json::Value;

use crate::{evaluate_on, is_same, manual, read};

/// A part of each program that gives another value than in jq. The manual has it, with the reason.
const LISTED: [&str; 1] = ["$big + 1"];

#[test]
#[ignore = "needs HTTPTASK_CORPUS"]
fn jqs_own_examples_agree_or_fail_or_are_listed() {
    let folder =
        PathBuf::from(std::env::var_os("HTTPTASK_CORPUS").expect("HTTPTASK_CORPUS is a folder"));
    let files = ["man", "manonig", "onig"].map(|name| read(folder.join(format!("jq/{name}.test"))));

    let (mut same, mut failed, mut different) = (0, 0, Vec::new());
    for case in files.iter().flat_map(|file| file.split("\n\n")) {
        let mut lines = case.lines().filter(|line| !line.is_empty() && !line.starts_with('#'));
        let (Some(program), Some(input)) = (lines.next(), lines.next()) else { continue };
        let expected = lines.map(|line| serde_json::from_str::<Value>(line).unwrap()).collect();

        // The input goes in as text, since `serde_json` would round some of the numbers.
        match evaluate_on(&input.into(), &format!("fromjson | [{program}\n]")) {
            Ok(results) if is_same(&results, &expected) => same += 1,
            Ok(results) => {
                println!("differs: {program} gives {results}, not {expected}");
                different.push(program);
            }
            Err(why) => {
                println!("fails: {program}: {why}");
                failed += 1;
            }
        }
    }
    println!("{same} the same, {failed} fail, {} listed", different.len());

    assert_eq!(different.len(), LISTED.len());
    for (program, part) in different.into_iter().zip(LISTED) {
        assert!(program.contains(part), "{program} is not listed");
        assert!(manual().contains(part), "the manual lacks {part}");
    }
    let figures = format!("{same} give jq's value, {failed} fail");
    assert!(manual().contains(&figures), "the manual must say: {figures}");
}
