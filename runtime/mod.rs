//! What a running program needs. It knows nothing of the compiler.
//!
//! This folder is built twice: as a module of the compiler, for `run`, and by `build.rs` as the start of every
//! executable. It has six floors, and each imports only those that come before it here:
//!
//! | Floor | Holds |
//! |---|---|
//! | [`abi`] | what generated code and the runtime agree on, as plain data |
//! | [`os`] | mappings, limits, and reads and writes that finish |
//! | [`text`] | kernels on plain chars |
//! | [`heap`] | objects, roots and the collectors, behind an interface that safe code cannot misuse |
//! | [`library`] | the predefined functions, display, input and output |
//! | [`machine`] | entering and leaving generated code, signals and error reports |

pub mod abi;
mod heap;
mod library;
pub mod machine;
pub mod os;
mod text;
