//! The `sunbeam` command.

fn main() -> std::process::ExitCode {
    sunbeam::cli::main()
}
