//! The specification's own conformance kit and schema, read from `HTTPTASK_CORPUS`.

use std::path::PathBuf;

use httptask_data::yaml;
use serde_json::{Value, json};
use wiremock::{Request, ResponseTemplate};

use crate::check::{assert_valid, examples};
use crate::project::{Project, Ran};
use crate::servers::{Stub, ok};

pub(crate) fn corpus(name: &str) -> PathBuf {
    PathBuf::from(std::env::var_os("HTTPTASK_CORPUS").expect("HTTPTASK_CORPUS is a folder"))
        .join(name)
}

pub(crate) fn specification_schema() -> Value {
    yaml::parse_foreign(&std::fs::read_to_string(corpus("ows/workflow.schema.yaml")).unwrap())
        .unwrap()
}

/// Stands in for the pet store and httpbin.
fn outside_hosts(request: &Request, _: usize) -> ResponseTemplate {
    let pet = |id: u64| json!({ "id": id, "name": "Rex", "status": "available" });
    let operation = |id: &str, name: &str, place: &str| json!({ "get": { "operationId": id, "parameters": [{ "name": name, "in": place, "type": "string", "required": true }] } });
    let is_authorized = request
        .headers
        .get("authorization")
        .is_some_and(|value| value == "Basic c2VydmVybGVzcy13b3JrZmxvdzpjb25mb3JtYW5jZS10ZXN0");
    match request.url.path() {
        "/v2/swagger.json" => {
            let paths = json!({ "/pet/findByStatus": operation("findPetsByStatus", "status", "query"), "/pet/{petId}": operation("getPetById", "petId", "path") });
            ok(
                json!({ "swagger": "2.0", "host": "petstore.swagger.io", "basePath": "/v2", "paths": paths }),
            )
        }
        "/v2/pet/findByStatus" if request.url.query() == Some("status=available") => {
            ok(json!([pet(1), pet(2)]))
        }
        "/basic-auth/serverless-workflow/conformance-test" if is_authorized => {
            ok(json!({ "authenticated": true }))
        }
        path => path
            .strip_prefix("/v2/pet/")
            .and_then(|id| id.parse().ok())
            .map_or(ResponseTemplate::new(404), |id| ok(pet(id))),
    }
}

/// Each step's sentence, and the block of YAML under it.
fn steps(scenario: &str) -> Vec<(&str, &str)> {
    let mut steps: Vec<(&str, &str)> = Vec::new();
    for (index, part) in scenario.split("\"\"\"").enumerate() {
        if index % 2 == 1 {
            steps.last_mut().unwrap().1 = part.trim_start_matches("yaml");
        } else {
            let sentences = part
                .lines()
                .filter_map(|line| line.trim().split_once(' '))
                .filter(|(keyword, _)| ["Given", "When", "Then", "And"].contains(keyword));
            steps.extend(sentences.map(|(_, sentence)| (sentence, "")));
        }
    }
    steps
}

fn verify(sentence: &str, block: &str, ran: &Ran) {
    let (output, expected) = (ran.json(), yaml::parse(block).unwrap());
    let properties: Vec<_> = sentence
        .split('\'')
        .skip(1)
        .step_by(2)
        .map(|path| output.pointer(&format!("/{}", path.replace('.', "/"))))
        .collect();
    let started: Vec<_> =
        ran.stderr.lines().filter_map(|line| line.split_whitespace().nth(1)).collect();
    let position = |task: &str| started.iter().position(|name| *name == task).unwrap();
    match sentence.split_whitespace().collect::<Vec<_>>()[..] {
        ["the", "workflow", "should", "complete"] => _ = ran.exits(0),
        ["the", "workflow", "should", "fault"] => _ = ran.exits(1),
        [.., "complete", "with", "output:"] => assert_eq!(ran.exits(0).json(), expected),
        [.., "fault", "with", "error:"] => assert_eq!(ran.exits(1).json(), expected),
        [_, _, _, "should", "have", "properties", ..] => {
            assert!(properties.iter().all(Option::is_some), "{sentence}: {output}")
        }
        [.., "property", "with", "value:"] => assert_eq!(properties[0], Some(&expected)),
        [.., "containing", count, "items"] => {
            assert_eq!(properties[0].unwrap().as_array().unwrap().len().to_string(), count)
        }
        [task, "should", "run", "first"] => assert_eq!(position(task), 0),
        [task, "should", "run", "last"] => assert_eq!(position(task), started.len() - 1),
        [task, "should", "run", "after", other] => assert!(position(task) > position(other)),
        _ => panic!("unknown step: {sentence}"),
    }
}

#[test]
#[ignore = "needs HTTPTASK_CORPUS"]
fn all_21_scenarios_pass() {
    let stub = Stub::new(outside_hosts);
    let mut passed = 0;
    for feature in corpus("ows/ctk").read_dir().unwrap() {
        for scenario in
            std::fs::read_to_string(feature.unwrap().path()).unwrap().split("Scenario:").skip(1)
        {
            println!("{}", scenario.lines().next().unwrap());
            let steps = steps(scenario);
            let (given, then) = steps.split_at(
                steps
                    .iter()
                    .position(|(sentence, _)| *sentence == "the workflow is executed")
                    .unwrap(),
            );
            let project = Project::new();
            project
                .file("w.yaml", given[0].1)
                .file("input.yaml", given.get(1).map_or("", |(_, input)| input));
            let ran = project.run(&format!(
                "run w.yaml --input input.yaml --json --reveal -v {} {}",
                stub.map("petstore.swagger.io"),
                stub.map("httpbin.org")
            ));
            then[1..].iter().for_each(|(sentence, block)| verify(sentence, block, &ran));
            passed += 1;
        }
    }
    assert_eq!(passed, 21);
}

#[test]
#[ignore = "needs HTTPTASK_CORPUS"]
fn every_example_is_valid_by_the_specifications_schema() {
    assert_valid(&specification_schema(), &examples(false));
}
