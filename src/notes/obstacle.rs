//! What can keep a loop from becoming vector code.

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Obstacle {
    Call,
    InnerLoop,
}

impl Obstacle {
    /// It follows "the loop takes one turn at a time: ". `{}` stands for the source text of the code at fault.
    pub fn explanation(self) -> &'static str {
        match self {
            Obstacle::Call => "{} is a call",
            Obstacle::InnerLoop => "it has another loop inside",
        }
    }
}
