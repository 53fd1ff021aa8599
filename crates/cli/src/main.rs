//! The `memspike` command.

fn main() -> std::process::ExitCode {
    memspike::main(std::env::args_os(), Vec::new()).into()
}
