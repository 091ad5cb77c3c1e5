//! What the panes can show, and how they share the window.

use std::{env, fs};

use serde_json::json;

use crate::common::project;
use crate::{Page, VOWELS, source_line, word};

const COUNT: &str = "\
# How often each word comes, and the longest.
def longer(a, b):
  if length(b) > length(a): b else: a
in
let counts = {}, longest = \"\", report = \"\" in
for word in words(read_all()):
  counts[word] := get(counts, word, 0) + 1;
  longest := longer(longest, word)
end
for word, n in counts:
  report += f\"{word}: {n / 10}\\n\"
end
[report, longest[0]]
";

#[test]
fn a_line_has_badges_and_its_notes_below() {
    let Some(mut page) = Page::of("count.snek", COUNT, "") else { return };
    assert_eq!(page.each("#source [data-line='8'] .badge", "it.dataset.topic"), ["inlined"]);
    page.browser.click(&source_line(13));
    assert!(page.text("#line-notes").contains("longest[0] checks its index: nothing shows that 0 < length(longest)"));
    page.browser.point_at("document.querySelector('#source [data-line=\"11\"] [data-topic=\"in place\"]')");
    assert!(page.text("#tip").contains("appends in place"));
    page.assert_quiet();

    if let Some(path) = env::var_os("SCREENSHOT") {
        page.resize(1440, 900);
        page.browser.evaluate("document.querySelector('#legend').open = true");
        page.browser.click(&source_line(3));
        page.browser.click(&source_line(13));
        page.browser.point_at(&word(13, "test"));
        let picture = page.browser.call("Page.captureScreenshot", json!({}))["data"].take();
        let bytes = page.browser.evaluate(&format!("[...atob({picture})].map(it => it.charCodeAt(0))"));
        fs::write(project("").join(path), serde_json::from_value::<Vec<u8>>(bytes).unwrap()).unwrap();
    }
}

#[test]
fn nothing_is_cut_off_in_a_wide_window_or_a_narrow_one() {
    let Some(mut page) = Page::of("count.snek", COUNT, "#11") else { return };
    for width in [1280, 800] {
        page.resize(width, 800);
        assert_eq!(page.each("html, .pane", "it.scrollWidth <= it.clientWidth"), ["true"; 4]);
        let is_in_view =
            "(box => box.bottom <= innerHeight + 1 && box.height > 200 && box.width > 390)(it.getBoundingClientRect())";
        assert_eq!(page.each(".pane", is_in_view), ["true"; 3], "{width}");
    }
}

#[test]
fn a_pane_can_be_hidden_or_show_any_stage() {
    let Some(mut page) = Page::of("vowels.snek", VOWELS, "#8") else { return };
    let stages = page.each("section:has(#plain) option", "it.value");
    assert!(
        ["source", "notes", "tree", "lower", "inline", "select"].iter().all(|stage| stages.contains(&(*stage).into()))
    );
    for (stage, shown) in [("lower", "= get text"), ("notes", "c is a char"), ("select", "movzx")] {
        page.choose_stage("plain", stage);
        assert!(page.text("#plain .chosen").contains(shown) && page.shows("#plain .stop.chosen"), "{stage}");
    }

    let widths = |page: &mut Page| page.each(".pane", "Math.round(6 * it.offsetWidth / innerWidth)");
    for expected in [["3", "0", "3"], ["2", "2", "2"]] {
        page.browser.click("document.querySelectorAll('nav button')[1]");
        assert_eq!(widths(&mut page), expected);
    }
    page.assert_quiet();
}

#[test]
fn the_colours_follow_the_system() {
    let Some(mut page) = Page::of("vowels.snek", VOWELS, "") else { return };
    for (scheme, paper) in [("dark", "rgb(23, 24, 28)"), ("light", "rgb(255, 255, 255)")] {
        let features = json!({ "features": [{ "name": "prefers-color-scheme", "value": scheme }] });
        page.browser.call("Emulation.setEmulatedMedia", features);
        assert_eq!(page.each("body", "getComputedStyle(it).backgroundColor"), [paper]);
    }
}

#[test]
fn each_file_counts_its_own_lines() {
    let files =
        [("x.snek", "import \"lib.snek\" in\nsize()"), ("lib.snek", "# Sizes.\ndef size(): length(read_all()) in 0")];
    let Some(mut page) = Page::of_files(&files, "") else { return };
    assert_eq!(page.text("#source .file"), "x.snek\nlib.snek");
    assert_eq!(page.each("#source .written", "it.dataset.number"), ["1", "2", "1", "2"]);
    page.browser.click("document.querySelectorAll('#source .written')[3]");
    assert_eq!(page.text("#why summary"), "Notes on line 2 of lib.snek");
    assert!(page.text("#plain .chosen").contains("library_read_all"));
}

#[test]
fn a_long_page_draws_only_what_comes_into_view() {
    let line = |number| format!("total := total * {number} + ord(s[{number}]) / 7;\n");
    let program = format!("let s = read_all(), total = 0 in\n{}total", (0..200).map(line).collect::<String>());
    let Some(mut page) = Page::of("long.snek", &program, "") else { return };
    assert!(page.each(".row", "1").len() < 1000);
    let last = "new Promise(done => { const pane = document.querySelector('#plain'); pane.scrollTop = 1e9; \
        new MutationObserver(() => done(pane.lastChild.textContent)).observe(pane.lastChild, { childList: true }) })";
    assert!(page.browser.evaluate(last).as_str().unwrap().contains("FAIL"));
    page.assert_quiet();
}
