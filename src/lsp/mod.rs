//! The language server.
//!
//! ```text
//! bytes ─ transport ─ server ─┬─ diagnostics ─ the compiler's own front end ─┬─ workspace ─ buffers, then the disk
//!                             └─ features ─ analysis ─ recovery, types ──────┘
//! ```
//!
//! Checking is fast enough to redo for each request, so no tree is kept and none can be stale. There is one thread.

mod analysis;
mod diagnostics;
mod features;
mod lines;
mod protocol;
mod recovery;
mod server;
mod transport;
mod types;
mod uri;
mod workspace;

use std::io::{self, Read};

use server::Server;
use transport::Inbox;

pub enum Ending {
    AfterShutdown,
    Abrupt,
}

/// Answers messages until `exit`, or the end of the input.
pub fn serve(input: impl Read, mut write: impl FnMut(&[u8]) -> io::Result<()>) -> io::Result<Ending> {
    let (mut inbox, mut server) = (Inbox::new(input), Server::default());
    while let Some(message) = inbox.next()? {
        let goes_on = server.receive(message).is_continue();
        // A burst of changes is checked once.
        if !inbox.has_more() {
            server.publish();
        }
        server.outbox.drain(..).try_for_each(|message| write(transport::framed(&message).as_bytes()))?;
        if !goes_on {
            break;
        }
    }
    Ok(if server.has_shut_down() { Ending::AfterShutdown } else { Ending::Abrupt })
}
