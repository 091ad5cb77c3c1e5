//! The `sunbeam` command.

#[global_allocator]
static ALLOCATOR: sunbeam::cli::EndsCleanly = sunbeam::cli::EndsCleanly;

fn main() -> std::process::ExitCode {
    sunbeam::cli::main()
}
