//! Generates the parser, and builds the runtime that goes into every executable.

use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, fs};

const PAGE: u64 = 4096;

fn main() {
    if let Some(platform) = foreign_platform() {
        println!("cargo::error=Sunbeam needs x86-64 Linux, and this build is {platform}.");
        println!("cargo::error=It runs the x86-64 code that it makes. Try WSL, a container or a virtual machine.");
        return;
    }
    lalrpop::Configuration::new()
        .use_cargo_dir_conventions()
        .emit_rerun_directives(true)
        .process()
        .expect("the grammar is valid");

    if env::var("CARGO_CFG_TARGET_ENV").is_ok_and(|library| library == "gnu") {
        // Loading libgcc_s would take a fifteenth of a small program's start.
        println!("cargo::rustc-link-arg-bins=-Wl,--push-state,--whole-archive,-lgcc_eh,--pop-state");
    }

    let out = PathBuf::from(env::var_os("OUT_DIR").expect("cargo sets OUT_DIR"));
    compile_runtime(&out);
    link_runtime(&out);
}

/// The machine that builds counts as well as the target, since its tools make the runtime.
fn foreign_platform() -> Option<String> {
    [("for", "TARGET"), ("on", "HOST")].into_iter().find_map(|(role, variable)| {
        let triple = env::var(variable).expect("cargo names the target and the host");
        let suits =
            triple.starts_with("x86_64-") && (triple.ends_with("-linux-gnu") || triple.ends_with("-linux-musl"));
        (!suits).then(|| format!("{role} {triple}"))
    })
}

/// Compiles `runtime/standalone.rs`, always optimised, to the one object `runtime.o`.
///
/// Its manifest is written here, because `cargo package` would leave out a folder that had one.
fn compile_runtime(out: &Path) {
    let root = PathBuf::from(env::var_os("CARGO_MANIFEST_DIR").expect("cargo sets CARGO_MANIFEST_DIR"));
    // The full path tells two checkouts apart. Cargo ignores the dates of those that `cargo install --git` makes, so in
    // a target folder that they share, the second would get the runtime of the first.
    println!("cargo::rerun-if-changed={}", root.join("runtime").display());
    let project = out.join("runtime-project");
    let manifest = format!(
        r#"[package]
name = "sunbeam-runtime"
version = "0.0.0"
edition = "2024"

[lib]
path = {:?}
crate-type = ["staticlib"]

[dependencies]
foldhash = {{ version = "0.2", default-features = false }}
libc = "0.2"
memchr = "2"
unicode-width = {{ version = "0.2", default-features = false }}

[profile.release]
lto = "fat"
codegen-units = 1
panic = "abort"

[workspace]
"#,
        root.join("runtime/standalone.rs")
    );
    fs::create_dir_all(&project)
        .and_then(|()| fs::write(project.join("Cargo.toml"), manifest))
        .expect("OUT_DIR is writable");
    lock_versions(&root, &project);

    let mut cargo = offline_cargo(&project);
    cargo.args(["rustc", "--release", "--target-dir", "target", "--"]);
    cargo.arg("--emit=obj=full.o").arg(format!("--remap-path-prefix={}=sunbeam", root.display()));
    // Flags for the compiler's own build, such as `target-cpu=native` or a sanitiser, must not reach users' executables.
    for (name, _) in env::vars_os() {
        let name = name.to_string_lossy();
        if name.contains("RUSTFLAGS")
            || name.starts_with("CARGO_PROFILE_")
            || name.starts_with("CARGO_BUILD_")
            || name == "RUSTC_WORKSPACE_WRAPPER"
        {
            cargo.env_remove(&*name);
        }
    }
    run(cargo.env("CARGO_ENCODED_RUSTFLAGS", ""));
    run(Command::new("cc").current_dir(out).args([
        "-r",
        "-nostdlib",
        // What `main` does not reach goes, and with it a stand-in that would clash with the C library's own.
        "-Wl,--strip-debug,--gc-sections,--entry=main",
        "runtime-project/full.o",
        "-o",
        "runtime.o",
    ]));
}

/// Holds the runtime to the versions in our lock file, if those are on this machine. A build that ignores the file, as
/// `cargo install` does by default, may have downloaded only newer ones, and the runtime then takes those.
fn lock_versions(root: &Path, project: &Path) {
    let lock = project.join("Cargo.lock");
    let copied = fs::read(root.join("Cargo.lock")).and_then(|versions| fs::write(&lock, versions));
    if copied.is_err() || !offline_cargo(project).arg("fetch").output().is_ok_and(|fetched| fetched.status.success()) {
        _ = fs::remove_file(lock);
    }
}

fn offline_cargo(project: &Path) -> Command {
    let mut cargo = Command::new(env::var_os("CARGO").expect("cargo sets CARGO"));
    cargo.current_dir(project).args(["--offline", "--quiet"]);
    cargo
}

/// Links the runtime into a finished executable, which lacks only the program.
fn link_runtime(out: &Path) {
    let link = |flags: &str, image_address: u64| {
        let mut cc = Command::new("cc");
        cc.current_dir(out).arg("runtime.o").args(flags.split(' ')).args(["-Wl,--strip-debug", "-o", "runtime"]);
        cc.arg(format!("-Wl,--defsym=sunbeam_image={image_address:#x}"));
        cc
    };
    // A static executable runs anywhere, and starts sooner. Not every system has the `libc.a` for one.
    let mut flags = "-static -no-pie -Wl,--gc-sections,--build-id=none";
    if !link(flags, 0).output().is_ok_and(|linked| linked.status.success()) {
        flags = "-no-pie -Wl,--gc-sections,--build-id=none";
        run(&mut link(flags, 0));
    }
    // The program goes just after the runtime. That first link has shown where this is.
    let runtime = fs::read(out.join("runtime")).expect("the runtime was linked");
    let image_address = end_in_memory(&runtime).next_multiple_of(PAGE);
    run(&mut link(flags, image_address));
    #[path = "src/link/symbols.rs"]
    #[expect(dead_code, reason = "the compiler reads the table")]
    mod symbols;
    let runtime = fs::read(out.join("runtime")).expect("the runtime was linked");
    fs::write(out.join("symbols"), symbols::table(&runtime)).expect("OUT_DIR is writable");
    println!("cargo::rustc-env=SUNBEAM_LINK_FLAGS={flags}");
    fs::write(out.join("image_address.rs"), format!("{image_address:#x}")).expect("OUT_DIR is writable");
}

/// The address at which an executable's last segment ends.
fn end_in_memory(elf: &[u8]) -> u64 {
    let word = |offset: usize| u64::from_le_bytes(*elf[offset..].first_chunk().expect("the headers are whole"));
    let (first_header, header_bytes, count) = (word(32) as usize, word(54) as u16, word(56) as u16);
    let headers = (0..count).map(|index| first_header + usize::from(index * header_bytes));
    let (address, size) = (|header| word(header + 16), |header| word(header + 40));
    headers.map(|header| address(header) + size(header)).max().expect("there are segments")
}

fn run(command: &mut Command) {
    let status = command.status().unwrap_or_else(|error| panic!("cannot run {command:?}: {error}"));
    assert!(status.success(), "{command:?} failed");
}
