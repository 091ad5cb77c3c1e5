//! Every command, with its descriptors, signals and limits as a container or a parent process may leave them.

use std::fs::{self, File};
use std::io::{self, Read, Write};
use std::os::fd::AsRawFd;
use std::os::unix::process::CommandExt;
use std::process::Command;

use crate::common::routes::Route;
use crate::common::{Folder, SUNBEAM};
use crate::{assert_fails, shell, stdout_of};

/// Each writes to standard output, given a program on standard input too.
const PRINTERS: [&str; 17] = [
    "run x.snek",
    "interp x.snek",
    "repl",
    "asm x.snek",
    "asm --emit tree x.snek",
    "asm x.snek -o /dev/stdout",
    "build x.snek -o -",
    "explore x.snek -o -",
    "check --format json x.snek",
    "fmt -",
    "test x.snek",
    "test x.snek --junit -",
    "runtime -o -",
    "make-rules",
    "completions bash",
    "--help",
    "--version",
];

fn project() -> Folder {
    Folder::with(&[("x.snek", "6 * 7"), ("x.out", "42\n")])
}

fn sunbeam(folder: &Folder, line: &str) -> Command {
    let mut command = Command::new(SUNBEAM);
    command.current_dir(folder.path("")).args(line.split(' '));
    command
}

#[test]
fn output_that_cannot_be_written_is_an_error() {
    let folder = project();
    for command in PRINTERS {
        for (limit, output) in [("", ">&-"), ("", "> /dev/full"), ("", "1< /dev/null"), ("ulimit -f 0;", "> file")] {
            let ran = shell(&folder, &format!("{limit} sunbeam {command} < x.snek {output}"));
            let said = String::from_utf8_lossy(&ran.stderr);
            assert!(ran.status.code() == Some(1) && said.contains("cannot"), "{limit} {command} {output}: {ran:?}");
        }
    }
}

#[test]
fn a_closed_stream_that_is_not_needed_does_no_harm() {
    let folder = project();
    let script = "sunbeam build x.snek <&- >&- 2>&- && ./x && sunbeam check x.snek >&- && sunbeam test x.snek <&- 2>&-";
    assert_eq!(stdout_of(shell(&folder, script)), "42\n1 passed, 0 failed\n");
    assert_fails(shell(&folder, "sunbeam run - <&-"), "cannot read");
}

fn stop_blocking(end: &impl AsRawFd) {
    // SAFETY: the call touches no memory.
    assert_eq!(unsafe { libc::fcntl(end.as_raw_fd(), libc::F_SETFL, libc::O_NONBLOCK) }, 0);
}

/// The input comes and the output goes a little at a time, so the command keeps finding both pipes unready.
#[test]
fn pipes_that_do_not_block_are_waited_for() {
    let program = format!("#{}\n[{}]", " ".repeat(200_000), "repeat('x', 1000), ".repeat(1000));
    let folder =
        Folder::with(&[("x.snek", &program), ("repl", &format!("print({})", program.replace('\n', "\n ") + "\n"))]);
    for line in ["run -", "interp -", "asm -", "explore - -o -", "build - -o /dev/stdout", "repl"] {
        let input = folder.path(if line == "repl" { "repl" } else { "x.snek" });
        let expected = sunbeam(&folder, line).stdin(File::open(&input).unwrap()).output().unwrap().stdout;
        assert!(expected.len() > 100_000, "{line}");

        let ((stdin, mut feed), (mut drain, stdout)) = (io::pipe().unwrap(), io::pipe().unwrap());
        stop_blocking(&stdin);
        stop_blocking(&stdout);
        let mut child = sunbeam(&folder, line).stdin(stdin).stdout(stdout).spawn().unwrap();
        fs::read(input).unwrap().chunks(16).for_each(|chunk| feed.write_all(chunk).unwrap());
        drop(feed);
        let (mut printed, mut chunk) = (Vec::<u8>::new(), [0; 64]);
        while let count @ 1.. = drain.read(&mut chunk).unwrap() {
            printed.extend(&chunk[..count]);
        }
        assert!(child.wait().unwrap().success() && printed == expected, "{line}");
    }
}

#[test]
fn ignored_and_blocked_signals_stop_no_command() {
    let folder = project();
    let by_nasm = ["build --nasm x.snek", "test x.snek --route nasm"];
    let by_nasm = by_nasm.into_iter().filter(|_| Route::BuildWithNasm.is_available());
    for line in PRINTERS.into_iter().chain(["test x.snek --route build"]).chain(by_nasm) {
        let mut command = sunbeam(&folder, line);
        // SAFETY: these calls may be made between `fork` and `exec`, and they write only the set.
        unsafe {
            command.pre_exec(|| {
                let mut all = std::mem::zeroed();
                libc::sigfillset(&mut all);
                libc::sigprocmask(libc::SIG_BLOCK, &all, std::ptr::null_mut());
                (1..32).for_each(|signal| _ = libc::signal(signal, libc::SIG_IGN));
                Ok(())
            })
        };
        let ran = command.stdin(File::open(folder.path("x.snek")).unwrap()).output().unwrap();
        assert!(ran.status.success() && ran.stderr.is_empty(), "{line}: {ran:?}");
    }
}

#[test]
fn every_command_works_on_a_small_stack() {
    let folder = project();
    folder.write("x.snek", format!("{}42{}", "[0 + ".repeat(300), "][0]".repeat(300)));
    for command in PRINTERS {
        stdout_of(shell(&folder, &format!("ulimit -s 48; sunbeam {command} < x.snek > file")));
    }
}

#[test]
fn every_command_works_in_little_memory() {
    let folder = project();
    for (limit, command) in ["-d 500000", "-v 500000"].iter().flat_map(|limit| PRINTERS.map(|it| (limit, it))) {
        stdout_of(shell(&folder, &format!("ulimit {limit}; sunbeam {command} < x.snek > file")));
    }
}

#[test]
fn tests_take_turns_when_descriptors_or_memory_are_few() {
    let folder = Folder::new();
    for index in 0..40 {
        folder.write(format!("{index}.snek"), "1");
        folder.write(format!("{index}.out"), "1");
    }
    for limit in ["-n 24", "-v 300000", "-d 60000"] {
        assert_eq!(stdout_of(shell(&folder, &format!("ulimit {limit}; sunbeam test -j 40"))), "40 passed, 0 failed\n");
    }
}

#[test]
fn only_the_routes_that_build_need_a_temporary_folder() {
    let folder = project();
    assert_eq!(stdout_of(shell(&folder, "TMPDIR=nowhere sunbeam test")), "1 passed, 0 failed\n");
    assert_fails(shell(&folder, "TMPDIR=nowhere sunbeam test --route build"), "temporary folder");
}
