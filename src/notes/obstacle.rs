//! What can keep a loop from becoming vector code.

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Obstacle {
    InnerLoop,
    Call,
    Allocation,
    Table,
    NoContainer,
    Uncounted,
    Short,
    Large,
    Many,
    Scattered,
    Dependence,
    Carried,
    StoresObjects,
    Divisor,
    Unlikely,
    Unsupported,
}

impl Obstacle {
    /// It follows "the loop takes one turn at a time: ". `{}` stands for the source text of the code at fault.
    pub fn explanation(self) -> &'static str {
        match self {
            Obstacle::InnerLoop => "it has another loop inside",
            Obstacle::Call => "{} is a call; the rest might become vector code as a loop of its own",
            Obstacle::Allocation => "{} makes an object; storing into one that is made before the loop would not",
            Obstacle::Table => "{} may use a table, and only strings and arrays lie side by side",
            Obstacle::NoContainer => "it does not go through a string or an array",
            Obstacle::Uncounted => "its turns do not start by comparing a counter, which steps by 1, with a fixed end",
            Obstacle::Short => "it has too few turns to gain",
            Obstacle::Large => "it works on too much at once; two smaller loops might do",
            Obstacle::Many => "the program has a thousand vector loops already",
            Obstacle::Scattered => "{} does not take the next element of one container on each turn",
            Obstacle::Dependence => "a turn may use an element that one shortly before it has stored",
            Obstacle::Carried => {
                "a turn needs the result of the one before, and not just to add to it or take the greater"
            }
            Obstacle::StoresObjects => "{} stores a string, an array or a table, which the collector must hear of",
            Obstacle::Divisor => "{} divides or shifts by what is not a small positive constant",
            Obstacle::Unlikely => "{} is sure to fail, or works with numbers too near to an overflow",
            Obstacle::Unsupported => "{} has no vector form",
        }
    }
}
