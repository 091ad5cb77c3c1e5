//! Real editors, set up by the very lines of the manual.

use std::os::unix::fs::symlink;
use std::path::Path;
use std::{env, fs};

use snapbox::cmd::Command;

use crate::common::{Folder, SUNBEAM, project, tools};

/// The editor, in a home that has this repository as `~/sunbeam`, and the manual's block of `language` as its settings.
fn editor(home: &Folder, name: &str, language: &str) -> Command {
    let page = fs::read_to_string(project("docs/editors.md")).unwrap();
    let block = page.split(&format!("```{language}\n")).nth(1).unwrap().split("```").next().unwrap();
    let settings = format!("init.{language}");
    home.write(&settings, block);
    if !home.path("sunbeam").exists() {
        symlink(project(""), home.path("sunbeam")).unwrap();
    }
    let path = format!("{}:{}", Path::new(SUNBEAM).parent().unwrap().display(), env::var("PATH").unwrap());
    let mut command = Command::new(name).current_dir(home.path("my work")).env("HOME", home.path("")).env("PATH", path);
    for kind in ["CONFIG", "DATA", "CACHE", "STATE"] {
        command = command.env_remove(format!("XDG_{kind}_HOME"));
    }
    command.args(["-n", "-i", "NONE", "-u"]).arg(home.path(settings))
}

#[test]
fn neovim_checks_mends_explains_renames_and_formats() {
    if !tools::have("nvim") {
        return;
    }
    let home = Folder::with(&[
        ("my work/the lib.snek", "# Says hello.\ndef greet(name): \"hello \" + name in\ngreet(\"me\")\n"),
        ("my work/main.snek", "import \"the lib.snek\" in\r\nprint( \"😀\" +greeet(\"you\"))\r\n"),
    ]);
    let session =
        editor(&home, "nvim", "lua").args(["--headless", "main.snek", "-S"]).arg(project("tests/editor/session.lua"));
    session.assert().success();
    assert_eq!(home.read("my work/main.snek"), "import \"the lib.snek\" in\r\nprint(\"😀\" + welcome(\"you\"))\r\n");
    assert_eq!(
        home.read("my work/the lib.snek"),
        "# Says hello.\ndef welcome(name): \"hello \" + name in\nwelcome(\"me\")\n"
    );
}

/// Under each char is its group: Constant or Comment, Statement, Identifier, Error, or `*` for Special.
const COLOURED: &str = r#"def left(x1): left(left, 0xF) in # "if"
SSS IIII      IIII       CCC  SS CCCCCC
when '"' == '\': "a\n\q#" end
SSSS CCC    CCC  CC**EECC SSS
f"{{{ {a: "}"} }b" or true
CC***     CCC  *CC SS CCCC"#;

#[test]
fn vim_and_neovim_colour_alike() {
    let [code, colours] = [0, 1].map(|first| Vec::from_iter(COLOURED.lines().skip(first).step_by(2)));
    let home = Folder::with(&[("my work/a.snek", &code.join("\n"))]);
    let group = "synIDattr(synIDtrans(synID(l, c, 1)), 'name')";
    let letters =
        "{'Comment': 'C', 'Constant': 'C', 'Statement': 'S', 'Identifier': 'I', 'Error': 'E', 'Special': '*'}";
    // Newer editors give these two groups colours of their own.
    let group = format!("get(extend({letters}, {{'String': 'C', 'Function': 'I'}}), {group}, ' ')");
    let each_line =
        format!("map(range(1, line('$')), {{_, l -> join(map(range(1, len(getline(l))), {{_, c -> {group}}}), '')}})");
    for (name, language, batch) in [("vim", "vim", "-Nes"), ("nvim", "lua", "--headless")] {
        if tools::have(name) {
            let commands = ["-c", &format!("call writefile({each_line}, '{name}.txt')"), "-c", "qall!"];
            editor(&home, name, language).args([batch, "a.snek"]).args(commands).assert().success();
            assert_eq!(Vec::from_iter(home.read(format!("my work/{name}.txt")).lines()), colours, "{name}");
        }
    }
}
