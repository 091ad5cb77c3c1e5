//! What selection, register allocation and layout promise of optimised code, one at a time.

use super::{Folder, stdout_of};

/// The instructions of the usual paths, with each label as a line of its own.
fn code(source: &str) -> Vec<String> {
    let text = stdout_of(Folder::with(&[("x.snek", source)]).sunbeam(&["asm", "x.snek"]));
    let functions = text[..text.find("; Data:").unwrap()].split("\nglobal ").skip(2);
    let usual = functions.flat_map(|function| function.split("; The rare paths.").next().unwrap().lines().skip(1));
    let bare = usual.map(|line| line.split(';').next().unwrap().trim().to_owned());
    bare.filter(|line| !line.is_empty() && !line.starts_with("align")).collect()
}

/// From the label of the first loop to the first branch back to it.
fn first_loop(source: &str) -> Vec<String> {
    let code = code(source);
    let turn = |start: usize| {
        let label = code[start].strip_suffix(':').filter(|label| label.contains(".loop"))?;
        let end = code.iter().skip(start).position(|line| line.ends_with(label) && !line.starts_with("jmp"))?;
        Some(code[start + 1..=start + end].to_vec())
    };
    (0..code.len()).find_map(turn).expect("there is a loop")
}

fn mnemonics(code: &[String]) -> Vec<&str> {
    code.iter().filter(|line| !line.ends_with(':')).map(|line| line.split(' ').next().unwrap()).collect()
}

fn has(code: &[String], text: &str) -> bool {
    code.iter().any(|line| line.contains(text))
}

#[test]
fn a_loop_keeps_its_values_in_registers_and_ends_in_its_test() {
    let source = "def sum(i, n, total): if i >= n: total else: sum(i + 1, n, total + i) in sum(0, length(args()), 0)";
    let turn = first_loop(source);
    assert_eq!(mnemonics(&turn), ["add", "jo", "add", "cmp", "jl"]);
    assert!(!has(&turn, "["), "{turn:?}");
}

#[test]
fn a_turn_with_nothing_to_do_takes_one_jump() {
    let source = "let s = read_all() in
                  def f(i): if i >= length(s): 0 else: if s[i] == 'x': print(i); f(i + 1) else: f(i + 1) in f(0)";
    assert_eq!(mnemonics(&first_loop(source)), ["mov", "sar", "movzx", "cmp", "je", "add", "cmp", "jl"]);
}

#[test]
fn a_turn_that_hits_no_wall_takes_one_jump() {
    let source = "let x = length(args()), speed = 7 in
                  for _ in 0..x: x += speed; when x > 99: x := 198 - x; speed := -speed end end x";
    let turn = first_loop(source);
    assert!(has(&turn, "jg ") && !has(&turn, "sub") && !has(&turn, "cmov"), "{turn:?}");
}

#[test]
fn a_string_s_index_loses_its_tag_once_for_the_check_and_the_load() {
    let turn = first_loop("let n = length(args()) in for line in lines(read_all()): write(line[n]) end");
    assert!(mnemonics(&turn).join(" ").contains("sar cmp jbe movzx"), "{turn:?}");
}

#[test]
fn a_shift_that_is_sure_to_fit_is_one_instruction() {
    let shift = |count: &str| code(&format!("let n = length(args()) in 3 << {count}"));
    assert!(has(&shift("n % 60"), "shl") && !has(&shift("n % 60"), "jo"));
    assert!(!has(&shift("n % 62"), "shl") && has(&shift("n % 62"), "jo"));
}

#[test]
fn a_count_that_a_loop_keeps_small_is_not_clamped() {
    let clamps =
        |last: &str| has(&code(&format!("let n = length(args()) in for i in 0..{last}: print(n >> i) end")), "cmov");
    assert_eq!(["40", "n"].map(clamps), [false, true]);
}

#[test]
fn only_a_divisor_that_is_not_constant_takes_a_division() {
    let divides = |divisor: &str| {
        let code = code(&format!("let n = to_number(read_all()) in [n / {divisor}, (n + 1) % {divisor}]"));
        mnemonics(&code).iter().filter(|mnemonic| mnemonic.ends_with("div")).count()
    };
    assert_eq!(["8", "-7", "1000003", "4611686018427387903", "length(args())"].map(divides), [0, 0, 0, 0, 2]);
}

#[test]
fn plain_code_divides_where_the_source_does() {
    let folder = Folder::with(&[("x.snek", "let n = length(args()) in [n / 10, n % 8]")]);
    let text = stdout_of(folder.sunbeam(&["asm", "-O0", "x.snek"]));
    assert_eq!(text.lines().filter(|line| line.trim_start().starts_with("idiv")).count(), 2);
}

#[test]
fn only_a_value_that_may_be_on_the_heap_passes_the_write_barrier() {
    let has_barrier = |value: &str| has(&code(&format!("let a = args() in a[length(a) - 1] := {value}")), "NURSERY");
    assert_eq!(["length(a)", "read_all()[0]", "read_line()", "[a]"].map(has_barrier), [false, false, true, true]);
}

#[test]
fn a_path_that_calls_nothing_sets_up_no_frame() {
    let code = code("def depth(n): if n < 1: 0 else: print(n) + depth(n - 1) in depth(length(args()))");
    let function = &code[code.iter().position(|line| line.contains("depth") && !line.contains([' ', '.'])).unwrap()..];
    let base_case = &function[..function.iter().position(|line| line == "ret").unwrap()];
    assert!(!has(base_case, "rsp") && has(function, "sub rsp"), "{function:?}");
}

#[test]
fn small_objects_and_words_need_no_call() {
    for work in ["[s, s]", "s + '.' + s", "s[1..2]", "equal(s, \"the\")", "upper(chr(ord(s)))"] {
        let code = code(&format!("let s = read_all() in {work}"));
        assert_eq!(mnemonics(&code).iter().filter(|&&mnemonic| mnemonic == "call").count(), 1, "{code:?}");
    }
}

#[test]
fn an_offset_of_an_index_is_part_of_the_address() {
    let source = "let a = chars(read_all()) in
                  def f(i): if i >= length(a) - 2: a else: a[i] := a[i + 2]; f(i + 1) in f(0)";
    assert_eq!(mnemonics(&first_loop(source)), ["mov", "mov", "add", "cmp", "jl"]);
}

/// The same text with its registers and labels numbered in order of appearance.
fn shape(code: &[String]) -> Vec<String> {
    let mut seen: Vec<String> = Vec::new();
    let mut word = |word: &str| {
        if !word.starts_with(['r', '.']) {
            return word.to_owned();
        }
        seen.extend((!seen.iter().any(|earlier| earlier == word)).then(|| word.to_owned()));
        format!("#{}", seen.iter().position(|earlier| earlier == word).unwrap())
    };
    let words = |line: &str| line.split([' ', ',', '[', ']', '*', ':']).map(str::to_owned).collect::<Vec<String>>();
    code.iter().map(|line| words(line).iter().map(|it| word(it)).collect::<Vec<String>>().join(" ")).collect()
}

/// A turn that needs the one before, so that the loop is not vector code.
const HASH: &str = "(h * 31 + ord(c[i])) % 1009";

#[test]
fn for_and_while_are_as_good_as_tail_calls_and_check_no_index() {
    for container in ["read_all()", "chars(read_all())"] {
        let turn = |code: String| first_loop(&format!("let c = {container}, h = 0 in {code}"));
        let calls = turn(format!("def f(i, h): if i == length(c): h else: f(i + 1, {HASH}) in f(0, 0)"));
        let loops = [
            format!("for i in 0..length(c) - 1: h := {HASH} end h"),
            format!("for x in c: h := {} end h", HASH.replace("c[i]", "x")),
            format!("let i = 0 in while i < length(c): h := {HASH}; i += 1 end h"),
        ];
        for code in loops.map(turn) {
            let jumps = mnemonics(&code).iter().filter(|mnemonic| mnemonic.starts_with('j')).count();
            assert!(code.len() <= calls.len() && jumps == 1, "{code:?}\n{calls:?}");
        }
    }
}

#[test]
fn a_walk_over_an_array_that_grows_checks_no_index() {
    for walk in
        ["for x in c: h := (h * 31 + ord(x)) % 1009 end".into(), format!("for i in 0..length(c) - 1: h := {HASH} end")]
    {
        let code = code(&format!("let c = push(chars(read_all()), 'x'), h = 0 in {walk} h"));
        assert!(!has(&code, ".error"), "{code:?}");
    }
}

#[test]
fn a_pattern_on_the_result_of_an_inlined_function_allocates_nothing() {
    let source = "def halves(n): if n < 0: [0, [n, n]] else: [n / 2, [n % 2, n]] in
                  let sum = 0 in for n in -9..length(args()): let [a, [b, _]] = halves(n) in sum += a * b end sum";
    assert!(!has(&code(source), "r14"));
}

#[test]
fn an_array_that_never_grows_loses_nothing_beside_one_that_does() {
    let work = format!("let c = chars(read_all()), h = 0 in for i in 0..length(c) - 1: h := {HASH}; c[i] := 'x' end");
    let beside = |others: &str| shape(&first_loop(&format!("{work} print([h, c]); {others}")));
    assert_eq!(beside("push([], {1: 2})"), beside("0"));
}

#[test]
fn a_quotient_and_its_remainder_take_one_division() {
    let count = |divisor: &str, mnemonic: &str| {
        let code = code(&format!("let n = to_number(read_all()), d = {divisor} in [n / d, n % d]"));
        code.iter().filter(|line| line.starts_with(mnemonic) && !line.contains(',')).count()
    };
    assert_eq!([count("10", "imul"), count("length(args())", "idiv")], [1, 1]);
}

#[test]
fn neighbouring_chars_share_one_untagged_index() {
    let source = "let s = read_all(), h = 0 in
                  for i in 1..length(s) - 2: h := (h + ord(s[i - 1]) * ord(s[i + 1])) % 1009; s[i] := 'x' end h";
    assert_eq!(first_loop(source).iter().filter(|line| line.starts_with("sar") && line.ends_with(", 1")).count(), 2);
}

#[test]
fn a_cell_of_a_table_takes_its_left_neighbour_from_a_register_and_checks_no_index() {
    let source = "let n = length(args()), above = array(n, n), row = array(length(read_all()), n) in
                  for j in 1..n - 1: row[j] := min(row[j - 1], above[j]) end row";
    assert_eq!(mnemonics(&first_loop(source)).iter().filter(|mnemonic| mnemonic.starts_with('j')).count(), 1);
    assert_eq!(first_loop(source).iter().filter(|line| line.contains('[')).count(), 2);
}

#[test]
fn each_arm_of_a_branch_goes_round_the_loop_by_itself() {
    let code = code("let s = \"\" in for c in read_all(): when c == 'a': s += c else: s += \"bb\" end end s");
    assert_eq!(code.iter().filter(|line| line.starts_with("jl") && line.contains(".loop")).count(), 2, "{code:?}");
}

#[test]
fn an_encoder_takes_its_alphabet_once_and_tags_no_index() {
    let source = r#"let digits = "0123456789abcdef", out = "" in
                    for c in read_all(): out := out + digits[ord(c) / 16] + digits[ord(c) % 16] end out"#;
    let turn = first_loop(source);
    let count = |text: &str| turn.iter().filter(|line| line.contains(text)).count();
    assert_eq!([count("literal"), count("sar r11"), count("sar")], [0, 1, 2], "{turn:?}");
}

#[test]
fn the_store_of_a_long_function_has_no_rare_path() {
    let has_test = |count: usize| {
        let stores: String = (0..count).map(|index| format!("a[{}] := read_line(); ", index % 2)).collect();
        has(&code(&format!("let a = [0, 0] in {stores} a")), "NURSERY")
    };
    assert_eq!([20, 3000].map(has_test), [true, false]);
}
