//! The JUnit XML report, which CI services read.

use std::fmt::Write;

use anstream::adapter::strip_str;

use super::trial::{Trial, Verdict};

pub fn report(trials: &[Trial]) -> String {
    let failures = trials.iter().filter(|trial| trial.failed()).count();
    let seconds = trials.iter().map(|trial| trial.time).sum::<std::time::Duration>().as_secs_f64();
    let totals = format!(r#"name="sunbeam" tests="{}" failures="{failures}" time="{seconds:.3}""#, trials.len());

    let mut xml =
        format!("<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<testsuites {totals}>\n  <testsuite {totals}>\n");
    for Trial { name, verdict, time } in trials {
        let folder = escaped(name.rsplit_once('/').map_or(".", |(folder, _)| folder));
        _ = write!(
            xml,
            r#"    <testcase classname="{folder}" name="{}" time="{:.3}""#,
            escaped(name),
            time.as_secs_f64()
        );
        _ = match verdict {
            Verdict::Passed | Verdict::Blessed { .. } => writeln!(xml, "/>"),
            Verdict::Failed(problems) => {
                let text: String = problems.iter().map(|it| format!("{}\n{}", it.summary, it.details)).collect();
                let (message, text) = (escaped(&problems[0].summary), escaped(&text));
                writeln!(xml, ">\n      <failure message=\"{message}\">{text}</failure>\n    </testcase>")
            }
        };
    }
    xml + "  </testsuite>\n</testsuites>\n"
}

/// Without colours, and without the characters that XML cannot hold even as references.
fn escaped(text: &str) -> String {
    let plain = strip_str(text).to_string().replace(['\u{fffe}', '\u{ffff}'], "\u{fffd}");
    plain.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace('"', "&quot;")
}
