//! `sunbeam test`

use std::os::unix::fs::symlink;

use snapbox::cmd::OutputAssert;
use snapbox::{IntoData, assert_data_eq, file, str};

use crate::common::Folder;
use crate::common::routes::Route;
use crate::{shell, stdout_of};

fn test(folder: &Folder, arguments: &[&str]) -> OutputAssert {
    folder.sunbeam(&["test"]).args(arguments).assert()
}

fn passing() -> Folder {
    Folder::with(&[
        ("echo.snek", "upper(read_line())"),
        ("echo.in", "hi\n"),
        ("echo.out", "HI\n"),
        ("no_input.snek", "read_line()"),
        ("no_input.out", "false\n"),
        ("errors/at_run_time.snek", "print(1); 1 + true"),
        ("errors/at_run_time.out", "1\n"),
        ("errors/at_run_time.err", "at_run_time.snek:1:11\n\narithmetic expected a number"),
        ("errors/at_compile_time.snek", "y"),
        ("errors/at_compile_time.err", "Unbound variable y\n"),
        (".hidden/x.snek", "0"),
        ("notes.txt", "not a test"),
    ])
}

#[test]
fn every_route_passes_what_is_right() {
    let folder = passing();
    let names = folder.names();
    for options in [&[][..], &["-O0"], &["--route", "build"], &["--route", "interp", "-O0"]] {
        test(&folder, &[&["."], options].concat()).success().stdout_eq("4 passed, 0 failed\n").stderr_eq("");
    }
    assert_eq!(folder.names(), names);
}

#[test]
fn so_does_the_route_through_nasm() {
    if Route::BuildWithNasm.is_available() {
        test(&passing(), &[".", "--route", "nasm"]).success().stdout_eq("4 passed, 0 failed\n");
    }
}

#[test]
fn a_route_that_cannot_work_is_no_expected_error() {
    let folder = Folder::with(&[("x.snek", "1"), ("x.err", "")]);
    let ran = folder.sunbeam(&["test", ".", "--route", "nasm"]).env("PATH", folder.path("")).assert();
    ran.code(1).stdout_eq("").stderr_eq("error: `--nasm` needs nasm[..]\n...\n[..]no test was tried\n");
    folder.sunbeam(&["test", "."]).env("SUNBEAM_HEAP", "lots").assert().code(1).stdout_eq("");
}

#[test]
fn each_failure_says_what_is_wrong() {
    let count = "def count(i, n): if i == n: n else: print(i); count(i + 1, n) in count(1, N)";
    let numbers: String = (1..=5000).filter(|&n| n != 4000).map(|n| format!("{n}\n")).collect();
    let folder = Folder::with(&[
        ("a_late_line.snek", &count.replace('N', "5000")),
        ("a_late_line.out", &numbers.replace("\n4020\n", "\n4020!\n")),
        ("a_long_line.snek", r#"repeat("é", 500) + "x" + repeat("é", 500)"#),
        ("a_long_line.out", &format!("{0}y{0}\n", "é".repeat(500))),
        ("far_too_much.snek", &count.replace('N', "100000")),
        ("far_too_much.out", "1\n"),
        ("invisible.snek", r#"print("a "); print("\x1b[2J\t\xff"); "c""#),
        ("invisible.out", "a\nb\nc"),
        ("no_error.snek", "1"),
        ("no_error.err", "overflow\n"),
        ("no_expectation.snek", "1"),
        ("other_error.snek", "fail(\"one\")"),
        ("other_error.err", "one\ntwo\n"),
        ("right_error_wrong_output.snek", "fail(print(1))"),
        ("right_error_wrong_output.err", ""),
        ("right_error_wrong_output.out", ""),
        ("status.snek", "exit(3)"),
        ("status.out", ""),
        ("unexpected_error.snek", "y"),
        ("unexpected_error.out", "1\n"),
        ("unreadable.snek", "1"),
        ("unreadable.out/x", ""),
    ]);
    symlink("nowhere", folder.path("vanished.snek")).unwrap();
    folder.write("vanished.err", "");
    test(&folder, &[".", "--route", "interp", "-j", "4"]).code(1).stdout_eq(file!["failures.txt"].raw());
}

/// The test of the time limit must not depend on time, so it tries a longer limit if the program had not got going.
fn timed_out(folder: &Folder, options: &[&str]) -> String {
    let attempt = |seconds: &str| {
        let ran = test(folder, &[&["x.snek", "--bless", "--timeout", seconds], options].concat()).code(1);
        String::from_utf8(ran.get_output().stdout.clone()).unwrap()
    };
    ["0.3", "3", "30"].into_iter().map(attempt).find(|report| report.contains("so far")).unwrap()
}

#[test]
fn a_timeout_shows_the_output_so_far_and_where_the_program_was() {
    const REPORT: &str = "FAIL x.snek
  timed out after [..] s; `--timeout` sets the limit
    stdout:
      │ so far
    it had reached:
     --> lib.snek:3:[..]
      |
    3 | [..]
      | [..]
      in spin, reached from lib.snek:2:[..]
      in spin, reached from x.snek:2:21

0 passed, 1 failed
";
    let by_nasm = Route::BuildWithNasm.is_available().then_some("--route=nasm");
    // One spends its time in its own code, and the other in the library.
    for endless in
        ["while true: 0 end", "let s = repeat('x', 1000000) in while true: write(left(upper(s + s[0]), 0)) end"]
    {
        let library = format!("def spin(n):\n  if n > 0: 1 + spin(n - 1) else:\n  {endless}\nin 0");
        let main = "import \"lib.snek\" in\nwrite(\"so far\"); [0,spin(1 + length(args()))]";
        let folder = Folder::with(&[("x.snek", main), ("lib.snek", &library), ("x.out", "")]);
        for option in ["-O0", "-O1", "--route=build", "--route=interp"].into_iter().chain(by_nasm) {
            let report = timed_out(&folder, &[option]);
            // The optimiser may make a loop of the recursion.
            let expected = if matches!(option, "-O0" | "--route=interp") {
                REPORT
            } else {
                &REPORT.replace("      in spin, reached from lib.snek:2:[..]\n", "...\n")
            };
            assert_data_eq!(report, expected);
        }
        assert_eq!(folder.read("x.out"), "");
    }
}

#[test]
fn endless_output_is_stopped() {
    let program = r#"let s = repeat("x", 1000000) in def more(): print(s); more() in more()"#;
    let folder = Folder::with(&[("x.snek", program), ("x.out", "")]);
    test(&folder, &[".", "--timeout", "600"]).code(1).stdout_eq("...\n  stopped after 256 MiB of output\n...");
}

/// The first test cannot end until the second has started, since each opens one end of a pipe by the script's hand.
#[test]
fn programs_run_side_by_side() {
    let folder =
        Folder::with(&[("a.snek", "read_line()"), ("a.out", "1\n"), ("b.snek", "read_line()"), ("b.out", "2\n")]);
    let script = "mkfifo a.in b.in; (echo 2 > b.in; echo 1 > a.in) > /dev/null 2>&1 & timeout 60 sunbeam test -j 2 .";
    assert_eq!(stdout_of(shell(&folder, script)), "2 passed, 0 failed\n");
}

#[test]
fn finding_nothing_is_no_pass() {
    let folder = passing();
    folder.write("empty/notes.txt", "");
    test(&folder, &["empty"]).code(1).stdout_eq("0 passed, 0 failed\n").stderr_eq("error: no tests found\n...");
    test(&folder, &[".", "--filter", "zebra"]).code(1).stderr_eq("...\n[..]the filter matches none of the 4 found\n");
    test(&folder, &[".", "typo"]).code(1).stderr_eq("error: cannot read `typo`: no such file or folder\n");
}

#[test]
fn each_program_is_chosen_once() {
    let folder = passing();
    symlink("..", folder.path("errors/up")).unwrap();
    symlink("nowhere", folder.path(".#echo.snek")).unwrap();
    test(&folder, &[".", "errors", "echo.snek", "echo.out"]).success().stdout_eq("4 passed, 0 failed\n");
    test(&folder, &[".", "--filter", "errors/at_"]).success().stdout_eq("2 passed, 0 failed\n");
}

#[test]
fn expectations_may_be_saved_by_any_editor() {
    let savers: [fn(&str) -> Vec<u8>; 4] = [
        |text| text.replace('\n', "\r\n").into(),
        |text| format!("\u{feff}{text}").into(),
        |text| format!("\u{feff}{text}").replace('\n', "\r\n").encode_utf16().flat_map(u16::to_le_bytes).collect(),
        |text| format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_be_bytes).collect(),
    ];
    let folder = Folder::with(&[("raw.snek", r#""\xef\xbb\xbfa\r""#), ("raw.out", "\u{feff}a\r\n")]);
    for (index, save) in savers.iter().enumerate() {
        folder.write(format!("{index}.snek"), "print(\"é\"); print(2); fail(\"né\")");
        folder.write(format!("{index}.out"), save("é\n2\n"));
        folder.write(format!("{index}.err"), save("né\nerror\n"));
    }
    test(&folder, &["."]).success().stdout_eq("5 passed, 0 failed\n");
}

#[test]
fn a_program_gets_its_arguments_and_may_choose_its_status() {
    let folder = Folder::with(&[
        ("args.snek", r#"join(args(), "|")"#),
        ("args.args", "\u{feff}two words\r\n\r\n--help\r\n-O0\r\n $x * "),
        ("args.out", "two words||--help|-O0| $x * \n"),
        ("none.snek", "args()"),
        ("none.args", ""),
        ("none.out", "[]\n"),
        ("one.snek", "exit(1)"),
        ("one.status", "1"),
        ("three.snek", "print(0); exit(3)"),
        ("three.out", "0\n"),
        ("three.status", "\u{feff} 3\r\n"),
    ]);
    for route in ["run", "build", "interp"] {
        test(&folder, &["--route", route]).success().stdout_eq("4 passed, 0 failed\n");
    }
    folder.write("three.status", "4");
    test(&folder, &["three.snek"]).code(1).stdout_eq("...\n  exit status 3, but 4 was expected\n...");
    for nonsense in ["", "256", "-1", "3 4", "three"] {
        folder.write("three.status", nonsense);
        let ran = test(&folder, &["three.snek", "--bless"]).code(1);
        ran.stdout_eq("...\n  `three.status` must hold one number from 0 to 255\n...");
    }
}

#[test]
fn a_program_runs_in_its_own_folder() {
    let folder = Folder::with(&[
        ("t/deep/x.snek", "import \"../lib.snek\" in print(read_file(name)); 1 / 0"),
        ("t/deep/x.out", "near"),
        ("t/deep/x.err", "--> t/deep/x.snek:1:"),
        ("t/deep/data", "near"),
        ("t/lib.snek", "let name = \"data\" in 0"),
        ("data", "far"),
    ]);
    for route in ["run", "build", "interp"] {
        let script = format!("TMPDIR=. sunbeam test t --route {route}");
        assert_eq!(stdout_of(shell(&folder, &script)), "1 passed, 0 failed\n");
    }
}

#[test]
fn with_no_path_the_tests_are_in_tests_or_else_here() {
    let folder = Folder::with(&[("a.snek", "1"), ("a.out", "1\n")]);
    test(&folder, &["-v"]).success().stdout_eq("ok ./a.snek\n1 passed, 0 failed\n");
    folder.write("tests/b.snek", "2");
    folder.write("tests/b.out", "2\n");
    test(&folder, &["-v"]).success().stdout_eq("ok tests/b.snek\n1 passed, 0 failed\n");
}

#[test]
fn only_the_newlines_at_the_very_end_may_differ() {
    let pass = [("1", "1"), ("1", "1\n\n"), ("1", "1\r\n\r\n"), ("write(1); exit(0)", "1\n"), ("exit(0)", "\n")];
    let fail = [("1", "\n1\n"), ("1", "1 \n"), ("1", "1\n \n"), ("print(1); 2", "1\n\n2\n"), ("1", "")];
    let folder = Folder::new();
    for (name, cases) in [("pass", pass), ("fail", fail)] {
        for (index, (program, expected)) in cases.into_iter().enumerate() {
            folder.write(format!("{name}/{index}.snek"), program);
            folder.write(format!("{name}/{index}.out"), expected);
        }
    }
    test(&folder, &["pass", "--bless"]).success().stdout_eq("5 passed, 0 failed\n");
    test(&folder, &["pass", "--exact"]).code(1).stdout_eq("...\n0 passed, 5 failed\n");
    test(&folder, &["fail"]).code(1).stdout_eq("...\n0 passed, 5 failed\n");
}

#[test]
fn blessing_records_and_keeps_what_a_program_itself_writes_to_stderr() {
    let folder = Folder::with(&[
        ("usage.snek", "print_error(\"usage: x FILE\"); exit(1)"),
        ("warns.snek", "print_error(\"low disk\");"),
        ("warns.err", "low\n"),
    ]);
    test(&folder, &[".", "--bless"]).success();
    assert_eq!(
        ["usage.err", "warns.err", "warns.status"].map(|name| folder.read(name)),
        ["usage: x FILE\n", "low\n", "0\n"]
    );
    test(&folder, &["."]).success();
}

#[test]
fn blessing_records_only_what_changed() {
    let folder = Folder::with(&[
        ("error.snek", "fail(\"new\")"),
        ("exit.snek", "exit(3)"),
        ("mended.snek", "2"),
        ("mended.err", "overflow\n"),
        ("mended.status", "1\n"),
        ("new.snek", r#""a\r""#),
        ("same.snek", "3"),
        ("same.out", "3\r\n"),
        ("same_error.snek", "print(4); 1 / 0"),
        ("same_error.out", "5\n"),
        ("same_error.err", "zero\n"),
    ]);
    test(&folder, &[".", "--bless"]).success().stdout_eq(str![[r#"
blessed ./error.snek, as an error
blessed ./exit.snek, with status 3
blessed ./mended.snek
blessed ./new.snek
blessed ./same_error.snek, as an error
1 passed, 0 failed, 5 blessed

"#]]);
    let names = folder.names().into_iter().filter(|name| !name.ends_with(".snek"));
    let recorded: String = names.map(|name| format!("{name} {:?}\n", folder.read(&name))).collect();
    assert_data_eq!(
        recorded,
        str![[r#"
error.err "error: new\n"
exit.out ""
exit.status "3\n"
mended.out "2\n"
new.out "a\r\n"
same.out "3\r\n"
same_error.err "zero\n"
same_error.out "4\n"

"#]]
        .raw()
    );
    test(&folder, &["."]).success().stdout_eq("6 passed, 0 failed\n");
}

#[test]
fn the_junit_report_replaces_no_file_of_a_test() {
    let folder = Folder::with(&[("prog", "1"), ("prog.out", "1\n")]);
    for (name, content) in [("prog", "1"), ("prog.out", "1\n")] {
        test(&folder, &["prog", "--junit", name]).code(1);
        assert_eq!(folder.read(name), content);
    }
}

#[test]
fn the_junit_report_is_well_formed() {
    let folder = Folder::with(&[
        ("t/<a&\"b>.snek", r#""]]>\0""#),
        ("t/<a&\"b>.out", "\n"),
        ("t/c.snek", "1"),
        ("t/c.out", "1\n"),
    ]);
    test(&folder, &["t", "--junit", "report.xml"]).code(1);
    assert_data_eq!(
        folder.read("report.xml"),
        str![[r#"
<?xml version="1.0" encoding="UTF-8"?>
<testsuites name="sunbeam" tests="2" failures="1" time="[..]">
  <testsuite name="sunbeam" tests="2" failures="1" time="[..]">
    <testcase classname="t" name="t/&lt;a&amp;&quot;b&gt;.snek" time="[..]">
      <failure message="stdout differs from `&lt;a&amp;&quot;b&gt;.out`">stdout differs from `&lt;a&amp;&quot;b&gt;.out`
- expected  + actual
-   1 │ 
+   1 │ ]]&gt;[..]0
</failure>
    </testcase>
    <testcase classname="t" name="t/c.snek" time="[..]"/>
  </testsuite>
</testsuites>

"#]]
    );
}
