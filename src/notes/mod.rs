//! What the compiler did with each line, and why.
