//! Every public item of the crate, used as a caller could use it. That this compiles is half of the test.

use std::error::Error;
use std::fmt::Debug;

use sunbeam::{Diagnostics, Level, Message, Program};

#[test]
fn a_program_gives_its_assembly_and_its_executable() -> Result<(), Box<dyn Error + Send + Sync>> {
    let programs: [Program; 2] =
        [Program::check("a.snek", "6 * 7")?, Program::check(String::from("a.snek"), b"6 * 7")?];
    for (program, level) in programs.iter().zip([Level::Plain, Level::Optimised]) {
        let (text, file): (String, Vec<u8>) = (program.assembly(level)?, program.executable(level)?);
        assert!(text.contains("global sunbeam_image") && file.starts_with(b"\x7fELF"));
    }
    Ok(())
}

#[test]
fn errors_and_warnings_have_their_places() {
    let errors: Diagnostics = Program::check("b.snek", "1 +\n y").unwrap_err();
    assert_eq!(errors.messages().len(), 1);
    let Message { title, line, column, .. } = errors.messages().next().unwrap();
    let gist: (&str, usize, usize) = (title, line, column);
    assert_eq!(gist, ("Unbound variable y", 2, 2));
    assert!(errors.to_string().contains("b.snek:2:2") && format!("{errors:?}").contains("b.snek:2:2"));
    assert!(errors.to_json().contains(r#""severity":"error""#));

    let warnings: Diagnostics = Program::check("c.snek", "let unused = 1 in 2").unwrap().warnings();
    assert_eq!(warnings.messages().map(|warning| warning.column).collect::<Vec<_>>(), [5]);
}

const _: () = {
    const fn is_shareable<T: Debug + Send + Sync + Unpin + std::panic::UnwindSafe + std::panic::RefUnwindSafe>() {}
    const fn is_plain_data<T: Copy + Debug + PartialEq>() {}
    is_shareable::<(Program, Diagnostics, Message, Level)>();
    is_plain_data::<(Message, Level)>();
    // A caller may match without a last arm.
    match Level::Plain {
        Level::Plain | Level::Optimised => {}
    }
};
