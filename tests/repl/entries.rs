//! Sessions through a pipe.

use snapbox::cmd::{Command, OutputAssert};

use crate::common::sunbeam;

fn repl(input: impl AsRef<[u8]>) -> Command {
    sunbeam().arg("repl").stdin(input.as_ref().to_vec())
}

/// Gives the errors, after checking the output at both levels and under collector stress.
#[track_caller]
fn assert_prints(input: &str, output: &str) -> String {
    let stressed = || repl(input).env("SUNBEAM_GC_STRESS", "1");
    let runs = [stressed().arg("-O0"), stressed(), repl(input)];
    let [.., last] = runs.map(|command| command.assert().success().stdout_eq(snapbox::Data::text(output).raw()));
    errors(&last)
}

fn errors(ran: &OutputAssert) -> String {
    String::from_utf8_lossy(&ran.get_output().stderr).into_owned()
}

#[test]
fn text_is_echoed_in_quotes() {
    assert_prints("[1, \"a\\n\\\"\", 'b', true]\nprint(\"c\")", "[1, \"a\\n\\\"\", 'b', true]\nc\n\"c\"\n");
}

#[test]
fn effects_happen_once() {
    assert_prints(
        "let a = print(1), b = print(2)\nprint(3); let c = a + b\ndef f(): print(c)\nf()\n",
        "1\n2\n3\n3\n3\n",
    );
}

#[test]
fn a_function_keeps_the_names_that_it_saw() {
    assert_prints("let x = 1\ndef f(): x\nlet x = x + 1\ndef g(): f() + x\ndef f(): 0\n[f(), g(), x]\n", "[0, 3, 2]\n");
}

#[test]
fn only_a_definition_lasts() {
    let errors = assert_prints("let x = 1 in x\nx\nlet y = 2 in def f(): y\n[y, f()]\n", "1\n[2, 2]\n");
    assert!(errors.contains("Unbound variable x"), "{errors}");
}

#[test]
fn a_definition_that_fails_leaves_no_name() {
    let errors = assert_prints("let a = 1\nlet a = 2, b = 1 / 0\nlet c = 3\n[a, c]\nb\n", "[1, 3]\n");
    assert!(errors.contains("division by zero") && errors.contains("Unbound variable b"), "{errors}");
}

/// The optimiser sees one entry at a time, so it may assume nothing of what another can reach.
#[test]
fn what_lasts_can_change_and_be_shared() {
    let input = "let a = [1, 2], s = \"abc\", long = repeat('x', 200) + 'y'
                 let same = a, nested = [a, s]
                 def first(): a[0]
                 same[0] := \"one\"; s[0] := 'A'; length(long + 'z')
                 let longer = long + '!'
                 [first(), a == same, nested, length(long), length(longer), longer == long]
                 let mine = [5] in a[1] := mine; mine[0] := \"lit\"; 0
                 a[1][0][0] := 'f'
                 let fresh = [0] in a[0] := fresh; same[0][0] := 'c'; fresh[0]";
    assert_prints(input, "202\n[\"one\", true, [[\"one\", 2], \"Abc\"], 201, 202, false]\n0\n\"fit\"\n'c'\n");
}

#[test]
fn a_long_def_takes_the_lines_that_belong_to_it() {
    let input = "def even(n):\n  if n == 0: true\n  else: odd(n - 1)\nand def odd(n):\n  n\n  != 0\neven(1)\n";
    assert_prints(input, "false\n");
    assert_prints("def f():\n  1\nin\nf()\n\n# a comment\n\"two\n\nlines\"\n", "1\n\"two\\n\\nlines\"\n");
}

#[test]
fn places_count_the_lines_of_the_session() {
    let errors = assert_prints("1\n\ndef half(n): n / 2 # in\n:asm 1 +\n  half('x')\n[1,\n", "1\n");
    let places: Vec<&str> = errors.split_whitespace().filter(|word| word.starts_with("<repl>")).collect();
    assert_eq!(places[1..], ["<repl>:3:14", "<repl>:5:3", "<repl>:6:4"], "{errors}");
    assert!(places[0].starts_with("<repl>:4:"), "{errors}");
}

#[test]
fn running_out_of_memory_frees_what_the_entry_made() {
    let input = "let kept = [1]
                 def grow(list): if length(list) == 0: list else: grow([list, list])
                 let big = array(1000000, 0), more = grow([0])
                 [kept, length(to_string(array(1000000, 0)))]";
    let ran = repl(input).env("SUNBEAM_HEAP", "16M").assert().success().stdout_eq("[[1], 3000000]\n");
    assert!(errors(&ran).contains("out of memory"));
}

#[test]
fn an_entry_reads_the_lines_after_it() {
    assert_prints("\u{feff}let name = read_line()\r\nnot code\r\nname\r\n", "\"not code\"\n");
}

#[test]
fn a_line_that_is_not_text_is_refused() {
    repl(b"\"\xff\"\n2\n").assert().success().stdout_eq("2\n").stderr_eq("error: line 1 is not UTF-8\n");
}

#[test]
fn exit_and_quit_end_the_session() {
    repl("exit(7)\n1\n").assert().code(7).stdout_eq("");
    repl(":quit\n1\n").assert().success().stdout_eq("");
}

#[test]
fn asm_shows_code_and_runs_nothing() {
    let definition = "def triple(n): print(n * 3)\n";
    for request in [":asm", ":asm triple", ":asm triple(5)", ":asm def other(n): triple(n)"] {
        let ran = repl(format!("{definition}{request}\n")).arg("-O0").assert().success().stderr_eq("");
        let listing = String::from_utf8_lossy(&ran.get_output().stdout).into_owned();
        assert!(listing.contains("def triple(n): print(n * 3)") && listing.contains("library_print"), "{listing}");
        assert!(!listing.lines().any(|line| line == "15" || line.contains("db ")), "{listing}");
    }
    assert!(errors(&repl(":asm\n").assert().success()).contains("no entry to show"));
    assert!(errors(&repl(":run\n").assert().success()).contains("the commands are"));
}

#[test]
fn a_line_that_was_meant_for_the_entry_before_or_as_a_command_is_told_so() {
    let errors = assert_prints("let z = 5\nin z\nand def q(): 1\nquit\nlet help = z\nhelp\n", "5\n");
    for expected in ["cannot start with `in`", "cannot start with `and`", "`quit` is not a command"] {
        assert!(errors.contains(expected), "{errors}");
    }
}

#[test]
fn assignments_last() {
    let input = "let n = 1, [s, a] = [\"a\", [0]]\ndef bump(): n += 1\nbump()\nlet old = s\ns += \"b\"\n\
                 n := n * 10; 1 / 0\nfor i in 1..3: a[0] += i end\n[n, bump(), s, old, a]\n";
    assert_prints(input, "2\n\"ab\"\n[20, 21, \"ab\", \"a\", [6]]\n");
}

#[test]
fn a_block_goes_on_to_its_end_and_a_semicolon_asks_for_more() {
    assert_prints("for i in 1..2:\nwhen i == 2:\n\nprint(i)\nend\nend\n3\n", "2\n3\n");
    assert_prints("def sum(a):\n  let t = 0 in\n  for x in a: t += x end\n  t\nsum([1, 2])\n", "3\n");
    assert_prints("let x = 1 in print(x); # more\n\nx + 1\nlet y = print(3);\n4\ny\nprint(5);", "1\n2\n3\n4\n5\n");
}

#[test]
fn a_word_that_an_earlier_entry_bound_is_a_name_from_then_on() {
    let input = "def f(): for i in 1..1: print(i) end\nlet for = 2, end = 3\nfor\nf(); for + end\n\
                 while end < 5: end += 1 end\nend\n";
    assert_prints(input, "2\n1\n5\n5\n");
}

#[test]
fn help_describes_whatever_a_name_means() {
    let input = ":help split\n:help length\nlet length = 1\ndef area(w, h): w * h\n:help length\n:help area\n\
                 :help while\n:help :quit\n:help splt\n";
    let ran = repl(input).assert().success().stdout_eq(
        "split(s, t)\n  [..]\n  s: a string or a char\n  t: a string or a char\nlength(c)\n  [..]\n\
         length\n  A variable, defined at <repl>:3.\narea(w, h)\n  A function, defined at <repl>:4.\n\
         while c: e end\n...\n  :quit [..]\n",
    );
    ran.stderr_eq("error: nothing is called `splt`\n  = help: did you mean `split`?\n");
}

#[test]
fn a_copied_session_is_taken_without_its_prompts_and_answers() {
    assert_prints(
        ">>> def f():\n...   print(1)\n...\n>>> f() + 1\n1\n2\n\n\"a\n>>> b\n... c\"\n",
        "1\n2\n\"a\\n>>> b\\n... c\"\n",
    );
}

#[test]
fn an_echo_starts_a_line_of_its_own() {
    assert_prints(
        "write(\"a\")\nlet b = write(\"b\")\nlet c = write(\"c\")\n1\nwrite(\"d\\n\"); 2\n",
        "a\n\"a\"\nbc\n1\nd\n2\n",
    );
}

#[test]
fn a_huge_value_is_cut_short() {
    let tower = "let a = [] in for _ in 1..99: a := [a, a] end a";
    for (entry, length) in
        [("array(1000000, 0)", 1_000_000), ("repeat(\"é\", 9999)", 19998), (tower, 2), ("{1: array(9999, 0)}", 1)]
    {
        let ran = repl(entry).assert().success();
        assert!(str::from_utf8(&ran.get_output().stdout).unwrap().len() < 2100);
        ran.stdout_eq(format!("[..]... (cut short: its length is {length}, and `print` shows all of it)\n"));
    }
    assert_prints("array(600, 0)", &format!("{:?}\n", [0; 600]));
}

#[test]
fn tables_and_growing_arrays_last() {
    let input = "let t = {\"a\": [1]}, a = t[\"a\"]\npush(a, 'b')\nt[[1, \"c\"]] := f\"{a}\"\n\
                 def tally(k): t[k] := get(t, k, 0) + 1; t[k]\ntally(2); tally(2)\npop(t[\"a\"]); a\n";
    assert_prints(input, "[1, 'b']\n{\"a\": [1, 'b'], [1, \"c\"]: \"[1, b]\"}\n2\n[1]\n");
}

/// If each append copied the string, this would allocate 3 GB.
#[test]
fn appends_do_not_copy_and_nobody_sees_the_sharing() {
    let appends = "s += \"x\"\nadd()\na[0] += \"x\"; 0\n".repeat(40);
    let input = format!(
        "let s = repeat('x', 1000000), a = [s], old = s\ndef add(): s += \"y\"; 0\n{appends}\
         for _ in 1..1000: s += 'z'; add(); a[0] += 'z' end\nlet before = s\ns += \"!\"; s[0] := '?'; 0\n\
         [length(s), length(a[0]), length(old), length(before), before[0]]"
    );
    for level in ["-O0", "-O1"] {
        let ran = repl(&input).arg(level).env("SUNBEAM_GC_STATS", "1").assert().success();
        let statistics = errors(&ran);
        let allocated = statistics.split_once("allocated: ").and_then(|(_, rest)| rest.split(' ').next());
        assert!(allocated.unwrap().parse::<u64>().unwrap() < 20_000_000, "{level}: {statistics}");
        ran.stdout_eq("...\n[1002081, 1001040, 1000000, 1002080, 'x']\n");
    }
}

#[test]
fn a_syntax_error_reads_the_same_after_a_definition() {
    for entry in ["end", ")", "else: 1", "* 2", "(1 +"] {
        assert_eq!(assert_prints(&format!("let a = 1\n{entry}"), ""), assert_prints(&format!("\n{entry}"), ""));
    }
}
