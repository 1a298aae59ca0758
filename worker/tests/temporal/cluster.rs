//! A Temporal server of its own for each test, and workers for it.

use std::net::TcpStream;
use std::process::Stdio;
use std::time::Duration;

use crate::gate::free_port;
use crate::project::{KEY, Project, Ran, Running, binary};

pub(crate) struct Cluster {
    pub(crate) project: Project,
    pub(crate) port: u16,
    _server: Running,
}

impl Cluster {
    /// Starts the `temporal` that is on the PATH, with these dynamic settings.
    pub(crate) fn start(project: Project, settings: &[&str]) -> Self {
        let port = free_port();
        let project = project
            .env("HTTPTASK_KEY", KEY)
            .env("TEMPORAL_ADDRESS", &format!("127.0.0.1:{port}"))
            .env("TEMPORAL_VERSION_CHECK_DISABLED", "1");
        let mut command = project.program("temporal");
        command.args(
            format!(
                "server start-dev --ip 127.0.0.1 --port {port} --headless --db-filename temporal.db"
            )
            .split(' '),
        );
        for setting in ["frontend.enableServerVersionCheck=false"].iter().chain(settings) {
            command.args(["--dynamic-config-value", setting]);
        }
        let server = Running(
            command
                .stdout(Stdio::null())
                .stderr(Stdio::null())
                .spawn()
                .expect("temporal is on the PATH"),
        );
        // The server gives no sign of being ready, so it is asked.
        let is_ready = || {
            TcpStream::connect(("127.0.0.1", port)).is_ok()
                && project.shell("temporal workflow count").status == Some(0)
        };
        assert!(
            (0..600)
                .any(|_| is_ready() || (std::thread::sleep(Duration::from_millis(100)), false).1),
            "Temporal did not start"
        );
        Self { project, port, _server: server }
    }

    pub(crate) fn spawn(&self, arguments: &str) -> Running {
        Running(
            self.project
                .program(binary("httptask-worker"))
                .args(arguments.split_whitespace())
                .spawn()
                .unwrap(),
        )
    }

    pub(crate) fn run(&self, arguments: &str) -> Ran {
        self.spawn(arguments).finish()
    }

    pub(crate) fn worker(&self, arguments: &str) -> Running {
        let mut worker = self.spawn(&format!("serve {arguments}"));
        assert!(worker.first_line().starts_with("serving"), "{}", worker.finish().all());
        worker
    }

    /// The types of the events in a run's history.
    pub(crate) fn events(&self, id: &str) -> Vec<String> {
        let history = self.run(&format!("history {id}")).exits(0).json();
        history["events"]
            .as_array()
            .unwrap()
            .iter()
            .map(|event| event["eventType"].to_string())
            .collect()
    }

    /// Whether `text` is anywhere in the server's database, its write-ahead log included.
    pub(crate) fn has_stored(&self, text: &str) -> bool {
        let files = ["temporal.db", "temporal.db-wal"]
            .into_iter()
            .filter_map(|name| std::fs::read(self.project.path(name)).ok());
        files.into_iter().any(|bytes| String::from_utf8_lossy(&bytes).contains(text))
    }
}
