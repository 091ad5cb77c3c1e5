//! The times as a picture: a row for each program, and a mark for each language on a logarithmic axis.

use crate::language::Language;
use crate::results::Results;
use crate::table::figure;

const WIDTH: f64 = 820.0;
const PLOT_LEFT: f64 = 200.0;
const PLOT_RIGHT: f64 = WIDTH - 90.0;
const PLOT_TOP: f64 = 96.0;
const ROW_HEIGHT: f64 = 22.0;
/// A ratio below this power of 2 is marked at the edge, so that it does not squeeze all the others.
const LOWEST_POWER: f64 = -3.0;

pub fn svg(results: &Results<'_>, hardware: &str) -> String {
    let (rows, languages) = (results.rows(), &results.languages[1..]);
    let powers = rows.iter().flat_map(|row| &row.ratios).flatten().map(|ratio| ratio.log2());
    let (lowest, highest) =
        (powers.clone().fold(-1.0, f64::min).floor().max(LOWEST_POWER), powers.fold(1.0, f64::max).ceil());
    let x_of =
        |ratio: f64| PLOT_LEFT + (ratio.log2().max(lowest) - lowest) / (highest - lowest) * (PLOT_RIGHT - PLOT_LEFT);
    let bottom = PLOT_TOP + rows.len() as f64 * ROW_HEIGHT;

    let mut parts = vec![
        r#"<rect width="100%" height="100%" fill="white"/>"#.to_owned(),
        text(16.0, 24.0, r#"font-size="16" font-weight="bold""#, "Time as a multiple of C's: further left is faster"),
        text(16.0, 46.0, r##"fill="#666""##, hardware),
        text(WIDTH - 16.0, PLOT_TOP - 12.0, r#"text-anchor="end""#, "Sunbeam"),
    ];
    for (position, &language) in languages.iter().enumerate() {
        let x = PLOT_LEFT + 90.0 * position as f64;
        parts.extend([mark(language, x, 74.0), text(x + 12.0, 74.0, "", &language.to_string())]);
    }
    for power in lowest as i32..=highest as i32 {
        let ratio = 2f64.powi(power);
        let or_less = if f64::from(power) == LOWEST_POWER { "≤ " } else { "" };
        let (colour, label) = if power == 0 { ("#222", "C".into()) } else { ("#ddd", format!("{or_less}{ratio}×")) };
        parts.push(format!(r#"<path d="M{:.1} {PLOT_TOP}V{bottom}" stroke="{colour}"/>"#, x_of(ratio)));
        parts.push(text(x_of(ratio), bottom + 14.0, r#"text-anchor="middle""#, &label));
    }
    for (position, row) in rows.iter().enumerate() {
        let y = PLOT_TOP + (position as f64 + 0.5) * ROW_HEIGHT;
        let style = if position >= results.programs.len() { r#" font-weight="bold""# } else { "" };
        let style = &format!(r#"text-anchor="end"{style}"#);
        parts.push(format!(r##"<path d="M{PLOT_LEFT} {y}H{PLOT_RIGHT}" stroke="#eee"/>"##));
        parts.push(text(PLOT_LEFT - 14.0, y, style, &row.name));
        parts.push(text(WIDTH - 16.0, y, style, &row.ratios[0].map(figure).unwrap_or_default()));
        // Sunbeam's mark is drawn last, so that no other hides it.
        let marks = languages.iter().zip(&row.ratios).rev();
        parts.extend(marks.filter_map(|(&language, &ratio)| Some(mark(language, x_of(ratio?), y))));
    }
    let size = format!(r#"width="{WIDTH}" height="{0}" viewBox="0 0 {WIDTH} {0}""#, bottom + 34.0);
    let font = r#"font-family="sans-serif" font-size="13""#;
    format!("<svg xmlns=\"http://www.w3.org/2000/svg\" {size} {font}>\n{}\n</svg>\n", parts.join("\n"))
}

/// Text whose middle is at the height `y`.
fn text(x: f64, y: f64, style: &str, content: &str) -> String {
    let content = content.replace('&', "&amp;").replace('<', "&lt;");
    format!(r#"<text x="{x:.1}" y="{:.1}" {style}>{content}</text>"#, y + 4.5)
}

/// The shapes differ as well as the colours, for readers who cannot tell those apart.
fn mark(language: Language, x: f64, y: f64) -> String {
    let (colour, outline) = match language {
        Language::Sunbeam => ("#e69f00", "m-7 0a7 7 0 1 0 14 0a7 7 0 1 0 -14 0"),
        Language::Ocaml => ("#0072b2", "m-4 -4h8v8h-8z"),
        Language::Chez => ("#cc79a7", "m0 -6l6 6l-6 6l-6 -6z"),
        Language::Luajit => ("#56b4e9", "m0 -5l6 10h-12z"),
        Language::Node => ("#009e73", "m0 5l6 -10h-12z"),
        Language::Clang => ("#555555", "m-2 -6h4v12h-4z"),
        Language::C | Language::Tcc | Language::Mawk | Language::Python => unreachable!("{language} is in no chart"),
    };
    format!(r#"<path d="M{x:.1} {y}{outline}" fill="{colour}" stroke="white"/>"#)
}
