//! What a run is doing: a spinner on a terminal, and with `-v` a line for each task.

use std::cell::Cell;
use std::io::IsTerminal;
use std::time::{Duration, Instant};

use httptask_interpreter::Event;
use httptask_plugin::Client;
use httptask_runtime::console::{BAD, Console, FAINT, NAME, printable};
use indicatif::{HumanBytes, ProgressBar, ProgressDrawTarget, ProgressStyle};

/// A run that ends sooner shows no spinner.
const PATIENCE: Duration = Duration::from_millis(400);

pub(crate) struct Progress {
    console: Console,
    is_verbose: bool,
    started: Instant,
    depth: Cell<usize>,
    spinner: Option<ProgressBar>,
}

impl Progress {
    pub(crate) fn new(console: &Console, is_verbose: bool) -> Self {
        let spinner = std::io::stderr().is_terminal().then(|| {
            let style = ProgressStyle::with_template(
                "{spinner} {elapsed}  task {pos}: {prefix} {wide_msg}",
            )
            .expect("the template is valid");
            let spinner =
                ProgressBar::with_draw_target(None, ProgressDrawTarget::hidden()).with_style(style);
            let later = spinner.downgrade();
            tokio::spawn(async move {
                tokio::time::sleep(PATIENCE).await;
                if let Some(spinner) = later.upgrade() {
                    spinner.set_draw_target(ProgressDrawTarget::stderr());
                    spinner.enable_steady_tick(Duration::from_millis(100));
                }
            });
            spinner
        });
        Self {
            console: console.clone(),
            is_verbose,
            started: Instant::now(),
            depth: Cell::new(0),
            spinner,
        }
    }

    /// `client`, telling the spinner of its transfers and the console of its waits.
    pub(super) fn watching(&self, client: Client) -> Client {
        let Some(spinner) = &self.spinner else { return client };
        let (meter, shield, console) = (spinner.clone(), spinner.clone(), self.console.clone());
        let show = move |done, total: Option<u64>| match total {
            Some(total) => {
                meter.set_message(format!("{} of {}", HumanBytes(done), HumanBytes(total)))
            }
            None => meter.set_message(HumanBytes(done).to_string()),
        };
        client.on_transfer(show).on_wait(move |wait| shield.suspend(|| console.note(wait)))
    }

    pub(crate) fn observe(&self, event: Event<'_>) {
        match event {
            Event::Started { name, depth, .. } => {
                self.depth.set(depth);
                if let Some(spinner) = &self.spinner {
                    spinner.inc(1);
                    spinner.set_prefix(printable(name));
                    spinner.set_message("");
                }
                self.trace(depth, || format!("{NAME}{}{NAME:#}", printable(name)));
            }
            Event::Skipped { name, depth, .. } => {
                self.trace(depth, || format!("{FAINT}{} skipped{FAINT:#}", printable(name)))
            }
            Event::Failed { name, depth, problem, .. } => {
                self.trace(depth, || {
                    format!(
                        "{BAD}{} failed{BAD:#}: {}",
                        printable(name),
                        self.console.clean(&problem.to_string())
                    )
                });
            }
            Event::Retrying { retry, delay, depth, .. } => {
                self.trace(depth + 1, || format!("retry {retry} in {delay:.1?}"))
            }
            _ => {}
        }
    }

    pub(crate) fn sending(&self, request: &httptask_plugin::Request) {
        self.trace(self.depth.get() + 1, || {
            self.console.clean(&format!("{} {}", request.method(), request.uri()))
        });
    }

    /// Lets `print` write to stderr without tearing the spinner.
    pub(crate) fn aside(&self, print: impl FnOnce(&Console)) {
        match &self.spinner {
            Some(spinner) => spinner.suspend(|| print(&self.console)),
            None => print(&self.console),
        }
    }

    fn trace(&self, depth: usize, line: impl FnOnce() -> String) {
        if self.is_verbose {
            let elapsed = self.started.elapsed().as_secs_f64();
            self.aside(|console| {
                console.err(&format!(
                    "{FAINT}{elapsed:8.3}s{FAINT:#} {}{}",
                    "  ".repeat(depth),
                    line()
                ))
            });
        }
    }
}

impl Drop for Progress {
    fn drop(&mut self) {
        if let Some(spinner) = &self.spinner {
            spinner.finish_and_clear();
        }
    }
}
