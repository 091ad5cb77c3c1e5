//! Whatever is done to a source, the front end answers with a program or with errors that it can show.

use proptest::prelude::*;
use proptest::sample::{Index, select};
use proptest::test_runner::RngSeed;
use sunbeam::Program;

const SAMPLES: &[&str] = &[
    "# café\ndef reversed(words, i, out):\n  if i < 0: out else: reversed(words, i - 1, out + words[i] + ' ')\nin\n\
     let words = split(\"walk in the sun\", ' ') in\ntrim(reversed(words, length(words) - 1, \"\"))\n",
    "def even(n): n == 0 || !odd(n - 1) and def odd(n,): n != 0 && even(-1 + n) || false in [even(4), odd(+3),]",
    r#"let s = "a\tb\x41é", c = '\'', a = [s[0..1], '\', -4611686018427387904] in a[0] := s[1] := c; a[2] / -1 % 7"#,
    "let counts = {\"é\": 0x1F, [1]: ~0b1 << 2} in\nwhile let line = read_line():\n  for i, [a, _] in items(counts):\n    \
     when i < length(line) && line[i] == \"a\": counts[a] += 1; continue\n    elif i & 1 == 0 or false: break\n    \
     else: print(f\"{{{i}: {f\"{a}é\"}\\n\"); \"{line}\"\n    end\n  end\nend\n",
    "def sum(s, end):\n  let total = 0 in\n  for i in 0..length(s) by 1_0: total += s[i] end\n  \
     if end > 0:\n    total := 1\n  else:\n    return end;\n  total\nin sum([], 1);",
];

#[rustfmt::skip]
const PIECES: &[&str] = &[
    " let ", " in ", " if ", " else", " def ", " and ", "true", "(", ")", "[", "]", ",", ":", ";", "..", "=", ":=", "+",
    "-", "*", "/", "<", "==", "&&", "||", "!", "#", "\"", "'", "\\", "\\x", "\n", "\r", "\t", " ", "x", "0", ".", "é",
    "“", "日本", "\u{a0}", "\u{feff}", "\u{301}", "\0", "\x1a", "\x1b", "99999999999999999999", " return ", "print",
    " for ", " while ", " when ", " end ", " elif ", " or ", " by ", " break ", "import \"a\" in ", "{", "}", "f\"", "+=", "++",
    "|", "~", " do ", " then ", " not ", "range(", "--", "//",
];

#[derive(Clone, Debug)]
enum Edit {
    Insert(Index, &'static str, usize),
    Overwrite(Index, u8),
    Delete(Index, usize),
    Truncate(Index),
}

fn edit() -> impl Strategy<Value = Edit> {
    let times = prop_oneof![9 => Just(1), 1 => 2..200_usize];
    prop_oneof![
        6 => (any::<Index>(), select(PIECES), times).prop_map(|(at, piece, times)| Edit::Insert(at, piece, times)),
        2 => any::<(Index, u8)>().prop_map(|(at, byte)| Edit::Overwrite(at, byte)),
        4 => (any::<Index>(), 1..8_usize).prop_map(|(at, length)| Edit::Delete(at, length)),
        1 => any::<Index>().prop_map(Edit::Truncate),
    ]
}

fn apply(bytes: &mut Vec<u8>, edit: &Edit) {
    let (Edit::Insert(at, ..) | Edit::Overwrite(at, _) | Edit::Delete(at, _) | Edit::Truncate(at)) = edit;
    let at = at.index(bytes.len() + 1);
    let (removed, inserted) = match *edit {
        Edit::Insert(_, piece, times) => (0, piece.repeat(times).into_bytes()),
        Edit::Overwrite(_, byte) => (1, vec![byte]),
        Edit::Delete(_, length) => (length, Vec::new()),
        Edit::Truncate(_) => (bytes.len(), Vec::new()),
    };
    bytes.splice(at..bytes.len().min(at + removed), inserted);
}

#[test]
fn the_samples_are_sound_before_they_are_mangled() {
    SAMPLES.iter().for_each(|sample| drop(Program::check("x.snek", sample).unwrap()));
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 10_000,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn every_message_has_its_place(sample in select(SAMPLES), edits in prop::collection::vec(edit(), 1..4)) {
        let mut bytes = sample.as_bytes().to_vec();
        edits.iter().for_each(|edit| apply(&mut bytes, edit));

        let diagnostics = Program::check("x.snek", &bytes).map_or_else(|errors| errors, |it| it.warnings());
        let text = diagnostics.to_string();
        prop_assert!(!text.contains('\x1b') && !text.contains("expected ,"), "{text}");
        for message in diagnostics.messages().take(200) {
            prop_assert!(text.contains(&format!("x.snek:{}:{}", message.line, message.column)), "{text}");
        }
        let json: Vec<serde_json::Value> = serde_json::from_str(&diagnostics.to_json()).unwrap();
        prop_assert_eq!(json.len(), diagnostics.messages().len());
        for edits in json.iter().filter_map(|message| message["mend"].as_array()) {
            let keys = [["line", "column"], ["end_line", "end_column"]];
            let places = edits.iter().flat_map(|edit| keys.map(|keys| keys.map(|key| edit[key].as_u64())));
            prop_assert!(places.is_sorted(), "the edits overlap: {edits:?}");
        }
    }
}
