//! The `httptask` command.

fn main() -> std::process::ExitCode {
    httptask::main()
}
