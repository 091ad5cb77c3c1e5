//! How a running program treats its arguments, input and output.

mod common;

use std::ffi::OsStr;
use std::fs::File;
use std::io::{Read, Write};
use std::os::fd::OwnedFd;
use std::os::unix::ffi::OsStrExt;
use std::os::unix::net::{UnixDatagram, UnixStream};
use std::process::{Command, Output, Stdio};

use common::Folder;
use common::routes::Route;
use common::terminal::{PATIENCE, Terminal};

/// Calls `test` with the command that runs `program`, once for each runtime.
fn by_each_runtime(program: &str, test: impl Fn(Command)) {
    for route in Route::RUNTIMES {
        println!("by {route:?}");
        let folder = Folder::new();
        test(route.command_for(program, &folder));
    }
}

fn with_input(mut command: Command, input: &[u8]) -> Output {
    let folder = Folder::new();
    folder.write("input", input);
    command.stdin(File::open(folder.path("input")).unwrap()).output().unwrap()
}

#[track_caller]
fn assert_prints(ran: Output, expected: &[u8]) {
    assert!(ran.status.success(), "{}: {}", ran.status, String::from_utf8_lossy(&ran.stderr));
    assert_eq!(ran.stdout.escape_ascii().to_string(), expected.escape_ascii().to_string());
}

#[track_caller]
fn assert_reads(mut reader: impl Read, expected: &str) {
    let mut bytes = vec![0; expected.len()];
    reader.read_exact(&mut bytes).unwrap();
    assert_eq!(String::from_utf8_lossy(&bytes), expected);
}

const LINE_LENGTHS: &str = "def go(): let line = read_line() in if line == false: read_line() else: write(length(line)); write(' '); go() in go()";

#[test]
fn all_bytes_pass_through() {
    let bytes: Vec<u8> = (0..=255).cycle().take(200_000).collect();
    by_each_runtime("write(read_all()); exit(0)", |command| assert_prints(with_input(command, &bytes), &bytes));
    by_each_runtime(
        "def go(): let line = read_line() in if line == false: exit(0) else: print(line); go() in go()",
        |command| assert_prints(with_input(command, &bytes), &[&bytes[..], b"\n"].concat()),
    );
}

#[test]
fn a_line_ends_at_lf_or_crlf_or_the_end() {
    by_each_runtime(LINE_LENGTHS, |command| {
        assert_prints(with_input(command, b"a\nbb\r\n\n\r\nc\rc\r\r\nlast\r"), b"1 2 0 0 4 5 false\n");
    });
    by_each_runtime(LINE_LENGTHS, |command| assert_prints(with_input(command, b""), b"false\n"));
}

#[test]
fn a_crlf_may_straddle_two_reads() {
    // After the first line, every even position holds an LF, and a buffer's size is even.
    let input = [&b"a"[..], &b"\r\n".repeat(100_000)].concat();
    let expected = [&b"1 "[..], &b"0 ".repeat(99_999), b"false\n"].concat();
    by_each_runtime(LINE_LENGTHS, |command| assert_prints(with_input(command, &input), &expected));
}

#[test]
fn a_line_may_have_a_hundred_megabytes() {
    let input = [&vec![b'x'; 100_000_000][..], b"\nend"].concat();
    by_each_runtime(LINE_LENGTHS, |command| assert_prints(with_input(command, &input), b"100000000 3 false\n"));
}

#[test]
fn arguments_arrive_as_they_are() {
    by_each_runtime("join(args(), '|')", |mut command| {
        command.args(["-O0", "two words", "", "--help"]).arg(OsStr::from_bytes(b"\xff"));
        assert_prints(command.output().unwrap(), b"-O0|two words||--help|\xff\n");
    });
}

#[test]
fn output_that_is_not_to_a_terminal_is_written_in_one_piece() {
    by_each_runtime("print(1); print(2); write(3); 4", |mut command| {
        // Each write is a datagram of its own.
        let (reader, writer) = UnixDatagram::pair().unwrap();
        assert!(command.stdout(OwnedFd::from(writer)).status().unwrap().success());
        let mut first = [0; 16];
        let length = reader.recv(&mut first).unwrap();
        assert_eq!(&first[..length], b"1\n2\n34\n");
    });
}

#[test]
fn a_prompt_shows_before_the_wait() {
    by_each_runtime("write(\"name? \"); \"hello, \" + read_line()", |mut command| {
        let (reader, writer) = UnixStream::pair().unwrap();
        reader.set_read_timeout(Some(PATIENCE)).unwrap();
        let mut child = command.stdin(Stdio::piped()).stdout(OwnedFd::from(writer)).spawn().unwrap();
        assert_reads(&reader, "name? ");
        child.stdin.as_mut().unwrap().write_all(b"sun\n").unwrap();
        assert_reads(&reader, "hello, sun\n");
        assert!(child.wait().unwrap().success());
    });
}

#[test]
fn a_terminal_gets_each_line_when_it_ends() {
    by_each_runtime("def spin(): spin() in print(\"working\"); spin()", |command| {
        assert_eq!(Terminal::start(command).read_until("\n"), "working");
    });
}

#[test]
fn output_comes_before_the_error() {
    by_each_runtime("write(\"partial \"); fail(\"it broke\")", |mut command| {
        let (reader, writer) = std::io::pipe().unwrap();
        let status = command.stdout(writer.try_clone().unwrap()).stderr(writer).status().unwrap();
        assert_eq!(status.code(), Some(1));
        assert_reads(reader, "partial error: it broke\n");
    });
}

#[test]
fn exit_delivers_the_output_and_sets_the_status() {
    for status in [0, 7, 255] {
        by_each_runtime(&format!("write(\"partial\"); exit({status}); \"not printed\""), |mut command| {
            let ran = command.output().unwrap();
            assert_eq!(
                (ran.status.code(), &ran.stdout[..], &ran.stderr[..]),
                (Some(status), &b"partial"[..], &b""[..])
            );
        });
    }
}

#[test]
fn a_reader_that_leaves_ends_the_program_quietly() {
    for step in ["print('y')", "write_file(\"/dev/stdout\", \"y\\n\")"] {
        by_each_runtime(&format!("def yes(): {step}; yes() in yes()"), |mut command| {
            let mut child = command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
            assert_reads(child.stdout.take().unwrap(), "y\n");
            let ran = child.wait_with_output().unwrap();
            assert_eq!((ran.status.code(), &ran.stderr[..]), (Some(0), &b""[..]), "{step}");
        });
    }
}

#[test]
fn a_full_disk_is_an_error() {
    for program in ["1", "write(1); exit(0)", "def yes(): print('y'); yes() in yes()"] {
        by_each_runtime(program, |mut command| {
            let ran = command.stdout(File::options().write(true).open("/dev/full").unwrap()).output().unwrap();
            assert_eq!(ran.status.code(), Some(1));
            assert!(String::from_utf8_lossy(&ran.stderr).contains("cannot write to standard output"));
        });
    }
}

#[test]
fn input_that_cannot_be_read_is_an_error() {
    by_each_runtime("read_line()", |mut command| {
        let folder = Folder::new();
        let ran = command.stdin(File::open(folder.path("")).unwrap()).output().unwrap();
        assert_eq!(ran.status.code(), Some(1));
        assert!(String::from_utf8_lossy(&ran.stderr).contains("cannot read standard input"));
    });
}

#[test]
fn deep_arrays_print_and_compare_without_a_stack() {
    let program = "def nest(n, inner): if n == 0: inner else: nest(n - 1, [inner]) in
                   let a = nest(1000000, 0) in print(a); [length(to_string(a)), equal(a, nest(1000000, 0))]";
    let expected = format!("{}0{}\n[2000001, true]\n", "[".repeat(1_000_000), "]".repeat(1_000_000));
    by_each_runtime(program, |mut command| {
        assert_prints(command.env("SUNBEAM_STACK", "64K").output().unwrap(), expected.as_bytes());
    });
}

#[test]
fn lines_around_the_size_of_the_buffer_keep_their_ends() {
    let lengths = [65_534, 65_535, 65_536, 131_069, 131_070, 3, 700_000];
    let input: String = lengths.iter().map(|&length| "x".repeat(length) + "\r\n").collect();
    let expected: String = lengths.iter().map(|length| format!("{length} ")).collect();
    by_each_runtime(LINE_LENGTHS, |command| {
        assert_prints(with_input(command, input.as_bytes()), format!("{expected}false\n").as_bytes());
    });
}

#[test]
fn reading_thousands_of_files_leaks_no_descriptor() {
    let program = "let sum = 0 in
        for _ in 1..3000: sum += length(read_file(\"/dev/null\")); read_from(\"/dev/zero\") end
        [sum, file_exists(\"/proc/self/fd/20\")]";
    by_each_runtime(program, |mut command| assert_prints(command.output().unwrap(), b"[0, false]\n"));
}
