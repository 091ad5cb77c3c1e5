//! Questions about a program, which change nothing.

pub mod call_graph;
pub mod effects;
pub mod evaluate;
pub mod flow;
pub mod live;
pub mod path;
pub mod roles;
