//! The `bbbrem` command.

fn main() -> std::process::ExitCode {
    bbbrem_cli::run(std::env::args_os()).into()
}
