//! The `sunbeam` command.

#[global_allocator]
static ALLOCATOR: sunbeam::cli::Pool = sunbeam::cli::Pool;

/// The C library calls what is in this section before `main`.
// SAFETY: the entry is a C function, and needs nothing of Rust's start-up.
#[unsafe(link_section = ".init_array")]
#[used]
static BEFORE_START_UP: extern "C" fn() = sunbeam::cli::hold_closed_streams;

fn main() -> std::process::ExitCode {
    sunbeam::cli::main()
}
