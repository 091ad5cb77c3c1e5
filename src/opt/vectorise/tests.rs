//! Which loops get a kernel, and of what kind.
