//! Runs the examples in the README and in `docs/`, and checks what they are shown to print.
//!
//! | A block marked | Is |
//! |---|---|
//! | `snek` | a program, which must compile. It is saved as `example.snek`, or as `NAME.snek` if it starts `# NAME.snek` |
//! | `input` | that program's standard input |
//! | `output` | all that the program prints |
//! | `error` | lines that its error must contain |
//! | `console` | commands after `$ `, each with all that it prints; `[..]` skips within a line, and `...` skips lines |
//! | `repl` | lines after `>>> ` or `... ` for `sunbeam repl`, and all that it prints, with `[..]` and `...` as above |
//!
//! Commands run in a folder that has the page's programs so far and a copy of `examples/`. Other blocks are not run.

mod common;

use std::path::{Path, PathBuf};
use std::{env, fs, panic};

use common::{Folder, SUNBEAM, project};
use snapbox::cmd::Command;
use walkdir::WalkDir;

struct Block {
    kind: String,
    text: String,
}

#[test]
fn every_example_does_what_its_page_shows() {
    let pages = pages();
    let outcomes = pages.iter().map(|page| panic::catch_unwind(|| check_page(page)).map_err(|_| page));
    let (passed, failed): (Vec<_>, Vec<_>) = outcomes.partition(Result::is_ok);
    assert!(failed.is_empty(), "{failed:#?}");
    assert!(passed.into_iter().flatten().sum::<usize>() > 0, "no examples were recognised");
}

#[test]
fn every_link_leads_to_a_file_and_a_heading() {
    let mut broken = Vec::new();
    for page in pages() {
        let text = fs::read_to_string(&page).unwrap();
        let prose = text.split("```").step_by(2).flat_map(|part| part.split('`').step_by(2)).collect::<String>();
        let links = prose.split("](").skip(1).filter_map(|rest| Some(rest.split_once(')')?.0));
        for link in links.filter(|link| !link.contains("://")) {
            let (file, anchor) = link.split_once('#').unwrap_or((link, ""));
            let target = if file.is_empty() { page.clone() } else { page.with_file_name(file) };
            if !target.exists() || !(anchor.is_empty() || anchors(&target).iter().any(|it| it == anchor)) {
                broken.push(format!("{}: {link}", page.display()));
            }
        }
    }
    assert!(broken.is_empty(), "{broken:#?}");
}

#[test]
fn the_readme_shows_the_job_that_is_measured() {
    let without_title = |program: &str| program.split_once('\n').unwrap().1.to_owned();
    let shown = &blocks(&fs::read_to_string(project("README.md")).unwrap())[0].text;
    let measured = fs::read_to_string(project("benches/jobs/frequencies/frequencies.snek")).unwrap();
    assert_eq!(without_title(shown), without_title(&measured));
}

fn anchors(page: &Path) -> Vec<String> {
    let anchor = |heading: &str| {
        let kept = heading.trim_start_matches(['#', ' ']).chars().filter(|&c| c.is_alphanumeric() || " -_".contains(c));
        kept.collect::<String>().to_lowercase().replace(' ', "-")
    };
    fs::read_to_string(page).unwrap().lines().filter(|line| line.starts_with("##")).map(anchor).collect()
}

fn pages() -> Vec<PathBuf> {
    let files = fs::read_dir(project("docs")).unwrap().map(|entry| entry.unwrap().path());
    let pages = files.filter(|file| file.extension().is_some_and(|end| end == "md"));
    pages.chain(["README.md", "benches/README.md"].map(project)).collect()
}

/// Gives the number of examples on the page.
fn check_page(page: &Path) -> usize {
    let folder = Folder::new();
    for file in WalkDir::new(project("examples")).into_iter().map(|entry| entry.unwrap().into_path()) {
        if file.is_file() {
            folder.write(file.strip_prefix(project("")).unwrap(), fs::read(&file).unwrap());
        }
    }
    let mut blocks = blocks(&fs::read_to_string(page).unwrap()).into_iter().peekable();
    let mut examples = 0;
    while let Some(Block { kind, text }) = blocks.next() {
        // This shows only when the test fails, and then the last before a panic is the one at fault.
        println!("{}: {kind}: {}", page.display(), text.lines().next().unwrap_or_default());
        let mut following = |kind: &str| blocks.next_if(|block| block.kind == kind).map(|block| block.text);
        match &kind[..] {
            "snek" => check_program(&folder, &text, following("input"), following("output"), following("error")),
            "console" => check_session(&folder, &text),
            "repl" => check_dialogue(&folder, &text),
            "input" | "output" | "error" => panic!("this block follows no program"),
            _ => continue,
        }
        examples += 1;
    }
    examples
}

fn blocks(page: &str) -> Vec<Block> {
    let mut blocks = Vec::new();
    let mut lines = page.lines();
    while let Some(kind) = lines.find_map(|line| line.strip_prefix("```")) {
        let text = lines.by_ref().take_while(|line| *line != "```").flat_map(|line| [line, "\n"]).collect();
        blocks.push(Block { kind: kind.to_owned(), text });
    }
    blocks
}

fn check_program(folder: &Folder, text: &str, input: Option<String>, output: Option<String>, error: Option<String>) {
    let title = text.lines().next().and_then(|line| line.strip_prefix("# "));
    let name = title.filter(|title| title.ends_with(".snek")).unwrap_or("example.snek");
    folder.write(name, text);
    if output.is_none() && error.is_none() {
        folder.sunbeam(&["check", name]).assert().success();
        return;
    }
    for route in ["run", "interp"] {
        let ran = folder.sunbeam(&[route, name]).stdin(input.as_deref().unwrap_or_default()).output().unwrap();
        let stderr = String::from_utf8_lossy(&ran.stderr);
        assert_eq!(ran.status.code(), Some(error.is_some().into()), "{route}: {stderr}");
        assert_eq!(String::from_utf8_lossy(&ran.stdout), output.as_deref().unwrap_or_default(), "{route}");
        // The interpreter's errors do not quote the source.
        let shown = error.iter().flat_map(|error| error.lines()).take(if route == "interp" { 2 } else { usize::MAX });
        shown.for_each(|line| assert!(stderr.contains(line), "{route}: {stderr:?} lacks {line:?}"));
    }
}

fn check_session(folder: &Folder, session: &str) {
    let inherited = env::var_os("PATH").unwrap_or_default();
    let ours = Path::new(SUNBEAM).parent().unwrap().to_owned();
    let path = env::join_paths([ours].into_iter().chain(env::split_paths(&inherited))).unwrap();
    let mut lines = session.lines().peekable();
    while let Some(line) = lines.next() {
        let command = line.strip_prefix("$ ").expect("a session starts with a command");
        let shown = std::iter::from_fn(|| lines.next_if(|line| !line.starts_with("$ ")));
        let shown: String = shown.flat_map(|line| [line, "\n"]).collect();
        let script = format!("exec 2>&1; {}", command.replace("cargo run --release --", "sunbeam"));
        Command::new("sh")
            .args(["-c", &script])
            .env("PATH", &path)
            .current_dir(folder.path(""))
            .assert()
            .stdout_eq(shown);
    }
}

fn check_dialogue(folder: &Folder, dialogue: &str) {
    let (mut typed, mut shown) = (String::new(), String::new());
    for line in dialogue.split_inclusive('\n') {
        match line.strip_prefix(">>> ").or(line.strip_prefix("... ")) {
            Some(entry) => typed += entry,
            None => shown += line,
        }
    }
    folder.sunbeam(&["repl"]).stdin(typed).stderr_to_stdout().assert().success().stdout_eq(shown);
}
