//! A folder of files, and commands run in it.

use std::io::{BufRead, BufReader, Read};
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Output, Stdio};

use serde_json::Value;
use tempfile::TempDir;

pub(crate) const KEY: &str = "MDEyMzQ1Njc4OWFiY2RlZjAxMjM0NTY3ODlhYmNkZWY=";

pub(crate) struct Project {
    folder: TempDir,
    environment: Vec<(String, String)>,
}

pub(crate) struct Ran {
    pub(crate) status: Option<i32>,
    pub(crate) stdout: String,
    pub(crate) stderr: String,
}

/// A process that is killed when the test ends, however it ends.
pub(crate) struct Running(pub(crate) Child);

/// A binary of this workspace. They are built beside the folder of the test binaries.
pub(crate) fn binary(name: &str) -> PathBuf {
    std::env::current_exe().unwrap().ancestors().nth(2).unwrap().join(name)
}

pub(crate) fn repository() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR"))
        .ancestors()
        .find(|folder| folder.join("workflows").is_dir())
        .unwrap()
}

/// A workflow around `rest`, which holds at least `do:`.
pub(crate) fn workflow(rest: &str) -> String {
    format!(
        "document: {{ dsl: 1.0.3, namespace: test, name: test, version: 1.0.0 }}\n{}",
        rest.trim_start_matches('\n')
    )
}

/// A task on one line that sends `request`, such as `put tickets/1`, through the connection
/// `zendesk`. `rest` has further keys of `with`.
pub(crate) fn zendesk_call(request: &str, rest: &str) -> String {
    let (method, path) = request.split_once(' ').unwrap();
    let endpoint = format!(
        "uri: 'https://acme.zendesk.com/api/v2/{path}', authentication: {{ oauth2: {{ use: zendesk }} }}"
    );
    format!("{{ call: http, with: {{ method: {method}, endpoint: {{ {endpoint} }}, {rest} }} }}")
}

impl Project {
    pub(crate) fn new() -> Self {
        Self { folder: TempDir::new().unwrap(), environment: Vec::new() }
    }

    /// With a copy of the examples in `workflows/`.
    pub(crate) fn with_examples() -> Self {
        let project = Self::new();
        for entry in repository().join("workflows").read_dir().unwrap().map(Result::unwrap) {
            project.file(
                &format!("workflows/{}", entry.file_name().display()),
                std::fs::read(entry.path()).unwrap(),
            );
        }
        project
    }

    /// With its store in a new database on the server in `HTTPTASK_TEST_POSTGRES`, and that database's URL.
    pub(crate) fn in_postgres() -> (Self, String) {
        let project = Self::new();
        let mut url = url::Url::parse(
            &std::env::var("HTTPTASK_TEST_POSTGRES")
                .expect("HTTPTASK_TEST_POSTGRES is a server's URL"),
        )
        .unwrap();
        let name = format!("test_{}", getrandom::u64().unwrap());
        project.sql(url.as_str(), &format!("CREATE DATABASE {name}"));
        url.set_path(&name);
        (project.env("HTTPTASK_STORE", url.as_str()).env("HTTPTASK_KEY", KEY), url.into())
    }

    pub(crate) fn sql(&self, url: &str, statement: &str) -> String {
        let output = self
            .program("psql")
            .args([url, "--no-align", "--tuples-only", "--command", statement])
            .output();
        Ran::from(output.unwrap()).exits(0).stdout.clone()
    }

    pub(crate) fn env(mut self, name: &str, value: &str) -> Self {
        self.environment.push((name.to_owned(), value.to_owned()));
        self
    }

    pub(crate) fn path(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }

    pub(crate) fn file(&self, name: &str, content: impl AsRef<[u8]>) -> &Self {
        std::fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        std::fs::write(self.path(name), content).unwrap();
        self
    }

    pub(crate) fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.path(name)).unwrap()
    }

    /// A program that sees this project, and nothing of the user's.
    pub(crate) fn program(&self, program: impl AsRef<std::ffi::OsStr>) -> Command {
        let path = std::env::var_os("PATH").unwrap_or_default();
        let path =
            std::env::join_paths([binary("")].into_iter().chain(std::env::split_paths(&path)))
                .unwrap();
        let mut command = Command::new(program);
        command
            .current_dir(self.folder.path())
            .env_clear()
            .env("PATH", path)
            .env("HOME", self.folder.path())
            .env("HTTPTASK_STORE", self.path("store"));
        command
            .envs(self.environment.clone())
            .stdin(Stdio::null())
            .stdout(Stdio::piped())
            .stderr(Stdio::piped());
        command
    }

    /// `httptask`, with arguments that hold no spaces.
    pub(crate) fn command(&self, arguments: &str) -> Command {
        let mut command = self.program(binary("httptask"));
        command.args(arguments.split_whitespace());
        command
    }

    pub(crate) fn run(&self, arguments: &str) -> Ran {
        self.command(arguments).output().unwrap().into()
    }

    pub(crate) fn spawn(&self, arguments: &str) -> Running {
        Running(self.command(arguments).stdin(Stdio::piped()).spawn().unwrap())
    }

    pub(crate) fn shell(&self, script: &str) -> Ran {
        self.program("sh").args(["-c", script]).output().unwrap().into()
    }
}

impl Running {
    pub(crate) fn first_line(&mut self) -> String {
        let mut line = String::new();
        BufReader::with_capacity(1, self.0.stdout.as_mut().unwrap()).read_line(&mut line).unwrap();
        line.trim_end().to_owned()
    }

    /// Reads stderr up to a line with `text`.
    pub(crate) fn wait_for(&mut self, text: &str) {
        let mut lines = BufReader::with_capacity(1, self.0.stderr.as_mut().unwrap()).lines();
        assert!(lines.any(|line| line.unwrap().contains(text)), "it ended without saying {text:?}");
    }

    pub(crate) fn signal(&self, name: &str) {
        assert!(
            Command::new("sh")
                .args(["-c", &format!("kill -{name} {}", self.0.id())])
                .status()
                .unwrap()
                .success()
        );
    }

    pub(crate) fn finish(mut self) -> Ran {
        let (mut stdout, mut stderr) = (String::new(), String::new());
        self.0.stdout.take().unwrap().read_to_string(&mut stdout).unwrap();
        self.0.stderr.take().unwrap().read_to_string(&mut stderr).unwrap();
        Ran { status: self.0.wait().unwrap().code(), stdout, stderr }
    }
}

impl Drop for Running {
    fn drop(&mut self) {
        let _ = (self.0.kill(), self.0.wait());
    }
}

impl From<Output> for Ran {
    fn from(Output { status, stdout, stderr }: Output) -> Self {
        Self {
            status: status.code(),
            stdout: String::from_utf8(stdout).unwrap(),
            stderr: String::from_utf8(stderr).unwrap(),
        }
    }
}

impl Ran {
    pub(crate) fn all(&self) -> String {
        format!("{}{}", self.stdout, self.stderr)
    }

    #[track_caller]
    pub(crate) fn exits(&self, status: i32) -> &Self {
        assert_eq!(self.status, Some(status), "\n{}", self.all());
        self
    }

    #[track_caller]
    pub(crate) fn says(&self, text: &str) -> &Self {
        assert!(self.all().contains(text), "{text:?} is not in:\n{}", self.all());
        self
    }

    #[track_caller]
    pub(crate) fn never_says(&self, text: &str) -> &Self {
        assert!(!self.all().contains(text), "{text:?} is in:\n{}", self.all());
        self
    }

    /// The command that `add` suggests.
    #[track_caller]
    pub(crate) fn try_it(&self) -> &str {
        self.says("Try it: ").stdout.split_once("Try it: ").unwrap().1
    }

    #[track_caller]
    pub(crate) fn json(&self) -> Value {
        serde_json::from_str(&self.stdout).unwrap_or_else(|_| panic!("not JSON:\n{}", self.all()))
    }
}
