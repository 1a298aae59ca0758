//! `search`, and how often it finds what people mean.

use serde_json::json;

use crate::catalogue::with_zendesks_document;
use crate::project::Project;
use crate::ui::Page;

const TUNING: &str = include_str!("../search/tuning.tsv");
const HELD_OUT: &str = include_str!("../search/held-out.tsv");

/// Each phrase, with the place of its answer among the results.
fn ranks<'a>(page: &Page, phrases: &'a str) -> Vec<(&'a str, usize)> {
    let rank = |(phrase, answers): (&'a str, &str)| {
        let found = page.ask(json!({ "ask": "search", "words": phrase }));
        let mut ids = found["results"]
            .as_array()
            .unwrap()
            .iter()
            .map(|result| &result["heading"]["operationId"]);
        (
            phrase,
            ids.position(|id| answers.split(' ').any(|answer| id == answer)).unwrap_or(usize::MAX),
        )
    };
    phrases.lines().filter_map(|line| line.split_once('\t')).map(rank).collect()
}

fn assert_finds_what_is_meant(project: &Project) {
    let page = Page::open(project, "");
    let mut missed = ranks(&page, TUNING);
    missed.retain(|(_, rank)| *rank > 0);

    // Its misses are not named, so that nobody tunes on them.
    let held_out = ranks(&page, HELD_OUT);
    let within = |places| held_out.iter().filter(|(_, rank)| *rank < places).count();
    let (first, top_five, all) = (within(1), within(5), held_out.len());
    assert!(missed.is_empty(), "{missed:?}");
    println!("held out: {first} first and {top_five} in the top five, of {all}");
    assert!(first * 100 >= all * 80 && top_five * 100 >= all * 93);
}

#[test]
fn the_built_in_operations_are_searched_well() {
    assert_finds_what_is_meant(&Project::new());
}

#[test]
#[ignore = "needs HTTPTASK_CORPUS"]
fn zendesks_own_document_is_searched_well() {
    assert_finds_what_is_meant(&with_zendesks_document());
}

#[test]
fn a_result_names_the_example_that_fits() {
    let project = Project::new();
    project
        .run("search reply to ticket --limit 1")
        .exits(0)
        .says("UpdateTicket")
        .says("--example comment");
    assert_eq!(project.run("search update ticket --json").json()[0].get("example"), None);
    project.run("search xylophone").exits(1).says("nothing matches");
}
