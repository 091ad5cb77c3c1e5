//! The page of `sunbeam explore`, in a real browser with a real pointer and keyboard.
//!
//! `SCREENSHOT=docs/explorer.png cargo test --test explorer` takes the README's picture again.

mod browser;
#[path = "../common/mod.rs"]
mod common;
mod panes;

use browser::Browser;
use common::{Folder, tools};
use serde_json::json;

const VOWELS: &str = include_str!("../assembly/vowels.snek");

struct Page {
    browser: Browser,
    _folder: Folder,
}

impl Page {
    fn of(name: &str, program: &str, fragment: &str) -> Option<Page> {
        Page::of_files(&[(name, program)], fragment)
    }

    /// The first is the main one.
    fn of_files(files: &[(&str, &str)], fragment: &str) -> Option<Page> {
        tools::have("chromium").then(|| {
            let (folder, name) = (Folder::with(files), files[0].0);
            folder.sunbeam(&["explore", name, "-o", "page.html"]).assert().success();
            Page { browser: Browser::open(&folder.path("page.html"), fragment), _folder: folder }
        })
    }

    /// `property` is an expression in `it`, for each element that matches.
    fn each(&mut self, selector: &str, property: &str) -> Vec<String> {
        let script = format!("[...document.querySelectorAll(`{selector}`)].map(it => String({property}))");
        serde_json::from_value(self.browser.evaluate(&script)).unwrap()
    }

    fn text(&mut self, selector: &str) -> String {
        self.each(selector, "it.textContent").join("\n")
    }

    /// The panes that have a row with this class, and its line of the source.
    fn lines_marked(&mut self, class: &str) -> String {
        let mut lines = self.each(&format!(".{class}"), "it.closest('.pane').id + ':' + it.dataset.line");
        lines.dedup();
        lines.join(" ")
    }

    fn shows(&mut self, selector: &str) -> bool {
        let inside = "it.offsetTop + 1 >= it.offsetParent.scrollTop \
            && it.offsetTop + it.offsetHeight <= it.offsetParent.scrollTop + it.offsetParent.clientHeight + 1";
        self.each(selector, inside)[0] == "true"
    }

    fn resize(&mut self, width: u32, height: u32) {
        let size = json!({ "width": width, "height": height, "deviceScaleFactor": 0, "mobile": false });
        self.browser.call("Emulation.setDeviceMetricsOverride", size);
    }

    fn choose_stage(&mut self, pane: &str, stage: &str) {
        self.browser.evaluate(&format!(
            "{{ const menu = document.querySelector('section:has(#{pane}) select'); \
             menu.value = '{stage}'; menu.dispatchEvent(new Event('change')) }}"
        ));
    }

    /// The page has asked for nothing but itself, and the browser has no complaint about it.
    fn assert_quiet(&self) {
        let count = |method: &str| self.browser.events.iter().filter(|event| event["method"] == method).count();
        let methods =
            ["Network.requestWillBeSent", "Runtime.exceptionThrown", "Log.entryAdded", "Page.javascriptDialogOpening"];
        assert_eq!(methods.map(count), [1, 0, 0, 0], "{:#?}", self.browser.events);
    }
}

fn source_line(number: usize) -> String {
    format!("document.querySelector('#source [data-line=\"{number}\"]')")
}

/// The first word with this text in the `-O0` code of a line.
fn word(line: usize, text: &str) -> String {
    format!(
        "[...document.querySelectorAll('#plain [data-line=\"{line}\"] [data-tip]')].find(it => it.textContent == '{text}')"
    )
}

#[test]
fn colours_and_the_pointer_link_a_line_to_its_code() {
    let Some(mut page) = Page::of("vowels.snek", VOWELS, "") else { return };
    let mut colours = |line: usize| {
        let mut all = page.each(&format!("[data-line='{line}']:not(.rare)"), "getComputedStyle(it).backgroundColor");
        all.dedup();
        all
    };
    assert!(colours(8).len() == 1 && colours(8) != colours(9) && colours(8) != colours(7));

    page.browser.point_at(&source_line(8));
    assert_eq!(page.lines_marked("linked"), "source:8 plain:8 optimised:8");

    assert!(!page.shows("#plain .stop[data-line='3']"));
    page.browser.click(&source_line(3));
    assert_eq!(page.lines_marked("chosen"), "source:3 plain:3 optimised:3");
    assert!(page.shows("#plain .stop.chosen") && page.shows("#optimised .stop.chosen"));

    page.browser.click(&word(9, "fn_is_vowel"));
    assert!(page.text("#plain .current").starts_with("sub rsp"));
    page.browser.click(&source_line(1));
    assert_eq!(page.text("output"), "\nnone for line 1\nnone for line 1");
    page.assert_quiet();
}

#[test]
fn pointing_at_a_word_explains_it() {
    let Some(mut page) = Page::of("vowels.snek", VOWELS, "") else { return };
    for (line, text, explanation, kind) in [
        (3, "cmp", "Compares rdi with 781, for the jump or move that follows.", ""),
        (3, "rdi", "rdi carries argument 1 of a call. Here it holds c.", ""),
        (3, "781", "The char 'a': its code 97, shifted left 3, and the tag 101.", "char"),
        (3, "-1", "true: every bit is 1.", "boolean"),
        (10, "2", "The number 1, doubled so that its lowest bit is the tag 0.", "number"),
        (10, "jo", "If the last result overflowed, the check has failed: “overflow”.", ""),
        (8, "sil", "sil is the low byte of rsi, which carries argument 2 of a call. Here it holds i.", ""),
        (13, "HEAP_LIMIT", "HEAP_LIMIT: where the free part of the nursery ends.", ""),
    ] {
        page.browser.point_at(&word(line, text));
        assert_eq!(page.text("#tip"), explanation);
        assert_eq!(page.each("#values .lit", "it.dataset.kind").concat(), kind);
        assert_eq!(
            page.each("#tip", "it.getBoundingClientRect().bottom < innerHeight && it.checkVisibility()"),
            ["true"]
        );
    }
    page.browser.point_at(&source_line(1));
    assert_eq!(page.text("#tip"), "");
    page.assert_quiet();
}

#[test]
fn the_keyboard_does_all_that_the_pointer_does() {
    let Some(mut page) = Page::of("vowels.snek", VOWELS, "") else { return };
    page.browser.press(&["ArrowDown"; 3]);
    assert_eq!(page.lines_marked("chosen"), "source:3 plain:3 optimised:3");
    assert!(page.shows("#plain .stop.chosen"));

    page.browser.press(&["Tab", "Tab", "Tab", "Tab", "ArrowDown", "ArrowDown"]);
    assert_eq!(page.each(":focus", "it.id"), ["plain"]);
    assert!(page.text("#tip").starts_with("Compares"));
    page.browser.press(&["ArrowRight", "ArrowRight"]);
    assert!(page.text("#tip").starts_with("The char 'a'"));
    page.browser.press(&["Escape"]);
    assert_eq!(page.text("#tip"), "");

    page.browser.press(&["Home"]);
    assert!(page.lines_marked("chosen").starts_with("source:12") && page.shows("#plain .current"));
    let rows = page.each("#plain .stop", "it.textContent");
    let call = rows.iter().position(|row| row.starts_with("call fn_count")).unwrap();
    page.browser.press(&[vec!["ArrowDown"; call], vec!["Enter"]].concat());
    assert!(page.lines_marked("chosen").starts_with("source:6") && page.shows("#plain .current"));
    page.assert_quiet();
}

#[test]
fn a_long_program_opens_at_the_line_of_its_address_and_scrolls_back_to_the_source() {
    let program = (1..300).map(|number| format!("print({number});\n")).collect::<String>() + "0";
    let Some(mut page) = Page::of("long.snek", &program, "#250") else { return };
    assert_eq!(page.lines_marked("chosen"), "source:250 plain:250 optimised:250");
    assert!(["#source", "#plain", "#optimised"].iter().all(|pane| page.shows(&format!("{pane} .stop.chosen"))));

    page.browser.click(&word(100, "call"));
    assert!(page.shows("#source [data-line='100']") && page.shows("#optimised .stop[data-line='100']"));
    page.assert_quiet();
}

#[test]
fn the_user_s_text_stays_text() {
    let name = "<img src=x onerror=alert(1)>&amp;\"{name}.snek";
    let program = "# </script><script>alert(1)</script> <!-- {script} é 日本\n\
        let a = \"</div><img src='http://localhost/x'>\n\t&lt; `\" in\n\n\
        [a, '<', '\"', '`', \"<b>`\", a[0] == '&']";
    let Some(mut page) = Page::of(name, program, "") else { return };
    assert_eq!(page.text("#source .written"), program);
    assert_eq!(page.text("#name"), name);
    assert!(page.text("title").starts_with(name));
    assert!(page.text("#plain").contains("</div><img src=") && page.text("#data").contains("&lt;b&gt;"));
    assert_eq!(page.each("img, script, main b", "it.localName"), ["script"; 2]);
    page.assert_quiet();
}

#[test]
fn the_page_goes_beside_the_source_and_never_over_it() {
    let folder = Folder::with(&[("x.snek", "1"), ("y.html", "1"), ("z.snek", "1 +")]);
    folder.sunbeam(&["explore", "x.snek"]).assert().success();
    assert!(folder.read("x.html").starts_with("<!doctype html>"));
    folder.sunbeam(&["explore", "y.html"]).assert().code(1).stderr_eq("error: the output would overwrite[..]\n...");
    folder.sunbeam(&["explore", "z.snek"]).assert().code(1).stderr_eq("error: Error parsing input[..]\n...");
    assert_eq!(folder.names(), ["x.html", "x.snek", "y.html", "z.snek"]);
}
