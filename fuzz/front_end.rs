//! Any bytes give errors or a program, and the errors or warnings can be shown. Run it with `make fuzz`.

#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let diagnostics = sunbeam::Program::check("fuzz.snek", bytes).map_or_else(|errors| errors, |it| it.warnings());
    let (text, json) = (diagnostics.to_string(), diagnostics.to_json());
    assert_eq!(text.is_empty(), json == "[]\n");
    assert!(!text.contains('\x1b'), "a terminal would obey this message");
    assert!(!text.contains("expected ,"), "the message names nothing that could come");
    if let Some(first) = diagnostics.messages().next() {
        assert!(text.contains(&format!("fuzz.snek:{}:{}\n", first.line, first.column)));
    }
});
