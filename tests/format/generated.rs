//! What formatting keeps of generated programs, with comments and line ends put into random gaps.

use fastrand::Rng;

use crate::common::Folder;
use crate::generator;

const PROGRAMS: u64 = 100;

/// The length of the token that `text` starts with. This is written afresh, so as not to share the lexer's mistakes.
fn length_of_token(text: &[u8]) -> usize {
    match text {
        [b'"', ..] => length_of_string(text, false),
        [b'f', b'"', ..] => 1 + length_of_string(&text[1..], true),
        [b'\'', b'\\', b'x', ..] => 6,
        [b'\'', b'\\', _, b'\'', ..] => 4,
        [b'\'', ..] => 3,
        [b'#', ..] => text.iter().take_while(|&&it| it != b'\n').count(),
        [b':' | b'+' | b'-' | b'*' | b'/' | b'%' | b'<' | b'>' | b'=' | b'!', b'=', ..] => 2,
        [first @ (b'&' | b'|' | b'<' | b'>' | b'.'), second, ..] if first == second => 2,
        _ => text.iter().take_while(|&&it| it.is_ascii_alphanumeric() || it == b'_').count().max(1),
    }
}

fn length_of_string(text: &[u8], has_holes: bool) -> usize {
    let (mut length, mut braces) = (1, 0);
    loop {
        let rest = &text[length..];
        length += match rest {
            [b'"', ..] if braces == 0 => return length + 1,
            [b'\\', ..] | [b'{', b'{', ..] | [b'}', b'}', ..] if braces == 0 => 2,
            [brace @ (b'{' | b'}'), ..] if has_holes => {
                braces += if *brace == b'{' { 1 } else { -1 };
                1
            }
            _ if braces > 0 => length_of_token(rest),
            _ => 1,
        };
    }
}

/// Comments are tokens too.
fn tokens(mut text: &str) -> impl Iterator<Item = &str> {
    std::iter::from_fn(move || {
        let rest = Some(text.trim_start()).filter(|it| !it.is_empty())?;
        let token;
        (token, text) = rest.split_at(length_of_token(rest.as_bytes()));
        Some(token)
    })
}

fn comments(text: &str) -> Vec<&str> {
    tokens(text).filter(|it| it.starts_with('#')).map(str::trim_end).collect()
}

/// The same program, with other gaps between its tokens. One in `rarity` is more than a blank.
fn scrambled(program: &str, random: &mut Rng) -> String {
    let rarity = random.choice([1, 3, 10, 40]).unwrap();
    let mut text = String::new();
    for (index, token) in tokens(program).chain([""]).enumerate() {
        text += " ";
        while random.u32(..=rarity) == 0 {
            let comment = format!("# {index} \"é end\n");
            text += random.choice(["\n", "\n\n\n", "\t", "     ", &comment, &comment]).unwrap();
        }
        text += token;
        text += if token.starts_with('#') { "\n" } else { "" };
    }
    text
}

/// The checked tree, without its column of positions.
fn tree(folder: &Folder, name: &str) -> Vec<String> {
    let outline = folder.sunbeam(&["asm", "-O0", "--emit", "tree", name]).assert().success();
    let without_position =
        |line: &str| line.trim_end_matches(|it: char| it.is_ascii_digit() || it == ':').trim_end().into();
    String::from_utf8_lossy(&outline.get_output().stdout).lines().map(without_position).collect()
}

#[test]
fn formatting_keeps_the_tree_and_the_comments_and_is_final() {
    let folder = Folder::new();
    let names = || (0..PROGRAMS).map(|seed| (seed, format!("old/{seed}.snek"), format!("new/{seed}.snek")));
    for (seed, old, new) in names() {
        let program = scrambled(&generator::program(seed), &mut Rng::with_seed(seed));
        folder.write(old, &program);
        folder.write(new, &program);
    }
    folder.sunbeam(&["fmt", "new"]).assert().success();
    folder.sunbeam(&["fmt", "--check", "new"]).assert().stdout_eq("").success();
    for (seed, old, new) in names() {
        let (before, after) = (folder.read(&old), folder.read(&new));
        assert_ne!(before, after, "seed {seed}");
        assert_eq!(comments(&before), comments(&after), "seed {seed}");
        assert_eq!(tree(&folder, &old), tree(&folder, &new), "seed {seed}");
    }
}
