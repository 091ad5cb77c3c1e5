//! The `sunbeam` command.

#[global_allocator]
static ALLOCATOR: sunbeam::cli::Pool = sunbeam::cli::Pool;

fn main() -> std::process::ExitCode {
    sunbeam::cli::main()
}
