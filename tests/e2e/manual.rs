//! The examples in the README and the manual.
//!
//! A `yaml` block that starts with `# NAME` is a file, and must pass `check` if it is a workflow or
//! a test. A `console` block is run, and each line shown under a command must be in its output. In
//! an `sh` block, which needs a real account, the arguments of `httptask` must at least parse.

use crate::project::{Project, repository};

fn pages() -> Vec<(String, String)> {
    let manual = repository().join("docs").read_dir().unwrap().map(|entry| entry.unwrap().path());
    let paths = manual
        .filter(|path| path.extension().is_some_and(|extension| extension == "md"))
        .chain([repository().join("README.md")]);
    paths.map(|path| (path.display().to_string(), std::fs::read_to_string(path).unwrap())).collect()
}

#[test]
fn the_examples_run() {
    let mut commands = 0;
    // The mock's first page is run by the mock's own tests.
    for (name, page) in pages().iter().filter(|(name, _)| !name.ends_with("mock.md")) {
        println!("{name}");
        let project = Project::with_examples();
        for (language, block) in
            page.split("```").skip(1).step_by(2).filter_map(|block| block.split_once('\n'))
        {
            let block = if language == "yaml" {
                block.to_owned()
            } else {
                block.replace("\\\n", "").replace("cargo run --", "httptask")
            };
            match (language, block.lines().next().and_then(|line| line.strip_prefix("# "))) {
                ("yaml", Some(file)) if !file.contains(' ') => {
                    project.file(file, &block);
                    if ["\ndo:", "\ncall:", "\ncases:"].iter().any(|key| block.contains(key))
                        && !file.starts_with("wrong")
                    {
                        project.run(&format!("check --strict {file}")).exits(0);
                    }
                }
                ("console", _) => {
                    for example in format!("\n{block}").split("\n$ ").skip(1) {
                        let (command, shown) = example.split_once('\n').unwrap_or((example, ""));
                        let ran = project.shell(command);
                        assert_eq!(
                            ran.status == Some(0),
                            !shown.contains("error:"),
                            "{command}\n{}",
                            ran.all()
                        );
                        for part in shown.lines().flat_map(|line| line.split("...")) {
                            ran.says(part.trim());
                        }
                        commands += 1;
                    }
                }
                ("sh", _) => {
                    for command in block.lines().filter(|line| line.starts_with("httptask ")) {
                        project
                            .shell(&format!("{} --help", command.split(['#', '>']).next().unwrap()))
                            .exits(0);
                    }
                }
                _ => {}
            }
        }
    }
    assert!(commands >= 15, "only {commands} were found");
}

#[test]
fn the_links_lead_somewhere() {
    for (name, page) in pages() {
        let targets = page.split("](").skip(1).filter_map(|rest| rest.split([')', '#']).next());
        for target in targets.filter(|target| !target.is_empty() && !target.starts_with("http")) {
            assert!(
                std::path::Path::new(&name).with_file_name(target).exists(),
                "{name} links to {target}"
            );
        }
    }
}
