//! Text from outside, as a message repeats it.

use std::io;

/// A piece of source as a message repeats it: short, on one line, and with nothing that a terminal would obey.
pub fn quote(text: &str) -> String {
    const LONGEST: usize = 60;
    let mut quoted = String::new();
    for (count, character) in text.chars().enumerate() {
        if count == LONGEST || character == '\n' {
            return quoted + "…";
        }
        quoted.push(printable(character));
    }
    quoted
}

pub fn printable(character: char) -> char {
    match character {
        '\t' => ' ',
        _ if character.is_control() => char::REPLACEMENT_CHARACTER,
        _ => character,
    }
}

/// The system's reason in plain words, without its number.
pub fn reason(error: &io::Error) -> String {
    match error.kind() {
        io::ErrorKind::NotFound => "no such file or folder".to_owned(),
        io::ErrorKind::IsADirectory => "it is a folder (directory), not a file".to_owned(),
        _ => error.to_string().split(" (os error").next().unwrap_or_default().to_lowercase(),
    }
}
