//! Sessions on a pseudo-terminal.

use std::process::Command;

use crate::common::terminal::Terminal;
use crate::common::{Folder, SUNBEAM};

const CTRL_A: &str = "\x01";
const CTRL_C: &str = "\x03";
const CTRL_D: &str = "\x04";
const UP: &str = "\x1b[A";
const LEFT: &str = "\x1b[D";
const BACKSPACE: &str = "\x7f";
/// The editor sends these as it starts and stops reading keys, to switch bracketed paste on and off.
const EDITOR_STARTS: &str = "\x1b[?2004h";
const EDITOR_STOPS: &str = "\x1b[?2004l";

struct Repl(Terminal);

impl Repl {
    fn start(home: &Folder) -> Repl {
        let mut command = Command::new(SUNBEAM);
        command.arg("repl").env_clear().env("HOME", home.path("")).env("NO_COLOR", "1").env("SUNBEAM_STACK", "8M");
        let mut repl = Repl(Terminal::start(command));
        assert!(repl.answer().contains(":help"));
        repl
    }

    /// Presses the keys and then Enter.
    fn send(&mut self, keys: &str) {
        self.0.press(&format!("{keys}\r"));
        self.0.read_until(EDITOR_STOPS);
    }

    /// All that shows before the next prompt.
    #[track_caller]
    fn answer(&mut self) -> String {
        self.0.read_until(EDITOR_STARTS).trim().to_owned()
    }

    #[track_caller]
    fn enter(&mut self, keys: &str) -> String {
        self.send(keys);
        self.answer()
    }

    /// Presses Ctrl-C once the entry has printed `go`.
    #[track_caller]
    fn interrupt(&mut self, entry: &str) {
        self.send(entry);
        self.0.read_until("go");
        self.0.press(CTRL_C);
        assert!(self.answer().ends_with("interrupted"));
    }
}

#[test]
fn names_last_until_ctrl_d() {
    let home = Folder::new();
    let mut repl = Repl::start(&home);
    assert_eq!(repl.enter("let word = print(\"sun\")"), "sun");
    assert_eq!(repl.enter("def more(end): word + end"), "");
    assert_eq!(repl.enter("more(\"beam\")"), "\"sunbeam\"");
    assert!(repl.enter(":asm more").contains("ret"));
    repl.0.press(CTRL_D);
    assert_eq!(repl.0.status(), Some(0));
}

#[test]
fn a_line_can_be_edited_and_completed() {
    let home = Folder::new();
    let mut repl = Repl::start(&home);
    assert_eq!(repl.enter(&format!("2 + 4{LEFT}{LEFT}{BACKSPACE}*{CTRL_A}1")), "48");
    repl.enter("let temperature = 21");
    assert_eq!(repl.enter("to_s\t(temp\t)"), "\"21\"");
    assert_eq!(repl.enter("whi\t fal\t: conti\t end 1"), "1");
    assert!(repl.enter(":he\t temp\t").contains("A variable"));
}

#[test]
fn the_history_recalls_whole_entries_in_a_later_session() {
    let home = Folder::new();
    let mut repl = Repl::start(&home);
    assert_eq!(repl.enter("[1,"), "");
    repl.0.read_until("... ");
    assert_eq!(repl.enter("2]"), "[1, 2]");
    assert_eq!(repl.enter(&format!("{UP}[1]")), "2");
    drop(repl);
    assert_eq!(Repl::start(&home).enter(&format!("{UP} * 10")), "20");
}

fn pasted(text: &str) -> String {
    format!("\x1b[200~{}\x1b[201~", text.replace('\n', "\r"))
}

#[test]
fn a_pasted_program_is_one_entry() {
    let home = Folder::new();
    let mut repl = Repl::start(&home);
    assert_eq!(repl.enter(&pasted("def twice(x): x * 2\nin\ntwice(4)\n+ 1")), "9");
    assert_eq!(repl.enter(&pasted("let n = 0 in\nfor i in 1..3: n += i end\n\n[n]\n")), "[6]");
}

#[test]
fn the_examples_of_the_manual_can_be_pasted_with_or_without_their_prompts() {
    let examples = include_str!("../../docs/repl.md").split("```repl\n").skip(1);
    for example in examples.map(|rest| rest.split_once("```").unwrap().0) {
        let typed = |line: &'static str| line.strip_prefix(">>> ").or(line.strip_prefix("... "));
        let entries: Vec<&str> = example.lines().filter_map(typed).collect();
        let answers: Vec<&str> = example.lines().filter(|line| typed(line).is_none()).collect();
        for text in [example, &entries.join("\n")] {
            assert_eq!(Repl::start(&Folder::new()).enter(&pasted(text)), answers.join("\n"), "{text}");
        }
    }
}

#[test]
fn an_empty_line_ends_an_entry_that_ends_in_a_semicolon() {
    let home = Folder::new();
    let mut repl = Repl::start(&home);
    assert_eq!(repl.enter("print(1);"), "");
    assert_eq!(repl.enter(""), "1");
}

#[test]
fn lines_that_are_typed_ahead_are_not_lost() {
    let home = Folder::new();
    let mut repl = Repl::start(&home);
    repl.0.press("let a = 6\rlet b = 7\rexit(a * b)\r");
    assert_eq!(repl.0.status(), Some(42));
}

#[test]
fn an_entry_can_read_the_keyboard() {
    let home = Folder::new();
    let mut repl = Repl::start(&home);
    repl.send("write(\"name? \"); upper(read_line())");
    repl.0.read_until("name? ");
    repl.0.press("ada\r");
    assert_eq!(repl.answer(), "ada\n\"ADA\"");
}

#[test]
fn a_prompt_erases_no_output() {
    let home = Folder::new();
    let mut repl = Repl::start(&home);
    repl.send("let shown = write(\"kept\")");
    assert!(repl.0.read_until(EDITOR_STARTS).ends_with("kept\n"));
}

#[test]
fn it_survives_errors_and_a_stack_overflow() {
    let home = Folder::new();
    let mut repl = Repl::start(&home);
    repl.enter("let kept = [\"safe\"]");
    for (entry, phrase) in [
        ("1 + * 2", "Error parsing input"),
        ("kept[1]", "index out of bounds"),
        ("def deep(n): [n, deep(n + 1)] in deep(0)", "stack overflow"),
        ("def deep(n): if deep(n + 1): 1 else: 2 in deep(0)", "stack overflow"),
    ] {
        assert!(repl.enter(entry).contains(phrase), "{entry}");
        assert_eq!(repl.enter("kept"), "[\"safe\"]");
    }
}

#[test]
fn ctrl_c_stops_whatever_an_entry_is_doing() {
    let home = Folder::new();
    let mut repl = Repl::start(&home);
    repl.enter("let kept = [\"safe\"]");
    repl.enter("def tower(n): if n == 0: [] else: let below = tower(n - 1) in [below, below]");
    for endless in ["def spin(): spin() in spin()", "read_line()", "compare(tower(99), tower(99))", "print(tower(99))"]
    {
        repl.interrupt(&format!("print(\"go\"); {endless}"));
        assert_eq!(repl.enter("kept"), "[\"safe\"]");
    }
}

#[test]
fn ctrl_c_is_not_lost_just_before_a_wait() {
    let home = Folder::new();
    let mut repl = Repl::start(&home);
    // The reader sends what was written before it waits, so the key often comes between the two.
    for _ in 0..50 {
        repl.interrupt("write(\"go\"); read_line()");
    }
}

#[test]
fn ctrl_c_leaves_the_heap_sound() {
    let home = Folder::new();
    let mut repl = Repl::start(&home);
    repl.enter("let cells = array(100, [0, \"0\"])");
    repl.enter("def churn(n): cells[n % 100] := [n, to_string(n)]; (if n == 999: print(\"go\") else: 0); churn(n + 1)");
    repl.enter("def sound(i): if i == 100: true else: to_number(cells[i][1]) == cells[i][0] && sound(i + 1)");
    repl.enter("def litter(n): if n == 0: 0 else: litter(n - length([to_string(n), cells][1]))");
    for _ in 0..20 {
        repl.interrupt("churn(0)");
        assert_eq!(repl.enter("length(chars(repeat('x', 60000))); litter(50000000); sound(0)"), "true");
    }
}

#[test]
fn ctrl_c_drops_an_unfinished_entry() {
    let home = Folder::new();
    let mut repl = Repl::start(&home);
    repl.enter("(1 +");
    repl.0.press(CTRL_C);
    assert_eq!(repl.answer().rsplit(EDITOR_STOPS).next(), Some(""));
    assert_eq!(repl.enter("5"), "5");
}

#[test]
fn a_warning_shows_once_and_only_if_it_is_news() {
    let home = Folder::new();
    let mut repl = Repl::start(&home);
    assert!(repl.enter("def is_yes(s): s == \"yes\"").contains("equal"));
    assert_eq!(repl.enter("let unused = is_yes(1)"), "");
    assert!(!repl.enter("1 + true").contains("warning"));
}
