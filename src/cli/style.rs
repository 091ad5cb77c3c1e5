//! The colours of the command line. `anstream` strips them where they are not wanted.

use anstyle::{AnsiColor, Style};
use clap::builder::Styles;

pub const STRONG: Style = Style::new().bold();
pub const ERROR: Style = AnsiColor::BrightRed.on_default().bold();
pub const SUCCESS: Style = AnsiColor::Green.on_default().bold();
pub const REMOVED: Style = AnsiColor::Red.on_default();
pub const ADDED: Style = AnsiColor::Green.on_default();

/// The examples that end each help page are plain text, so the headings above them are too.
pub const HELP: Styles = Styles::styled().header(Style::new()).usage(Style::new()).error(ERROR);
