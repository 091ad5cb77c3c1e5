//! `import` in a session.

use crate::common::Folder;

const COUNTER: &str = "import \"shared.snek\" in
let _count = first in
# The next number.
def next(): _count += 1 in
print(\"demonstration\")";

fn folder() -> Folder {
    Folder::with(&[("lib/counter.snek", COUNTER), ("lib/shared.snek", "print(\"loading\"); let first = 10 in 0")])
}

#[test]
fn a_file_runs_once_and_its_names_last() {
    let input = "let mine = 1\nimport \"lib/counter.snek\"\nnext()\nfirst\n_count\nimport \"./lib/shared.snek\"\n\
                 import \"lib/counter.snek\" in [next(), first += 5, mine]\nfirst\n:help next\n";
    for level in ["-O0", "-O1"] {
        let ran = folder().sunbeam(&["repl", level]).env("SUNBEAM_GC_STRESS", "1").stdin(input).assert().success();
        ran.stdout_eq(
            "loading\n11\n[12, 15, 1]\n15\nnext()\n  The next number.\n  A function, defined at lib/counter.snek:4.\n",
        )
        .stderr_eq("error: Unbound variable first\n...\nerror: Unbound variable _count\n...");
    }
}

#[test]
fn an_error_names_its_file_and_a_failed_import_leaves_nothing() {
    let folder = Folder::with(&[("a.snek", "\ndef half(n): n / 2 in 0"), ("b.snek", "let x = 1, y = 1 / 0 in 0")]);
    let input = "import \"b.snek\"\nimport \"c.snek\"\nimport \"a.snek\"\nlet x = 8\nhalf('x')\nhalf(x)\n";
    let ran = folder.sunbeam(&["repl"]).stdin(input).assert().success().stdout_eq("4\n");
    ran.stderr_eq(
        "...\n --> b.snek:1:16\n...\nerror: cannot import[..]\n...\n --> a.snek:2:14\n...\n[..]<repl>:5:1\n...",
    );
}

#[test]
fn a_file_that_changes_counts_only_once_it_is_imported_again() {
    let folder = Folder::with(&[("a.snek", "let x = 1 in def f(): x in 0")]);
    let input = "import \"a.snek\"\ndef old(): f()\nwrite_file(\"a.snek\", \"let y = 5, x = 2 in def f(): x in 0\")\n\
                 f()\nimport \"a.snek\"\n[old(), f()]\n";
    folder.sunbeam(&["repl"]).stdin(input).assert().success().stdout_eq("true\n1\n[1, 2]\n").stderr_eq("");
}
