//! What the compiler did with each line of the source, and why.

mod journal;
mod obstacle;

pub use journal::{Copying, Decision, Doubt, Journal, Reluctance};
pub use obstacle::Obstacle;
