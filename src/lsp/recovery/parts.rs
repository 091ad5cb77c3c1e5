//! The parts of constructs that hold an expression, and the tokens that can end each.

use crate::syntax::Token;

#[derive(Clone, Copy, PartialEq)]
pub enum Part {
    File,
    Parentheses,
    Arguments,
    Elements,
    Index,
    RangeEnd,
    Key,
    Entry,
    /// The text of a format string, between its holes.
    Format,
    Hole,
    Binding,
    FunctionBody,
    IfCondition,
    IfArm,
    WhenCondition,
    WhenArm,
    WhileCondition,
    WhileBinding,
    ForSource,
    ForEnd,
    ForStep,
    /// That of a loop, or the `else` of a `when`.
    BlockBody,
}

/// What comes after the token that ends a part.
#[derive(Clone, Copy)]
pub enum Next {
    Part(Part),
    /// The construct is over, and is an operand.
    Operand,
    /// The same, and it may be assigned to.
    Element,
    /// The construct is over, and is a statement.
    Block,
    /// The last part, which reaches as far as it can.
    Rest,
}

impl Part {
    /// The first is made up when none comes.
    pub fn endings(self) -> &'static [(Token, Next)] {
        use {Next::Part as To, Part::*, Token::*};
        match self {
            File => &[],
            Parentheses => &[(CloseParen, Next::Operand)],
            Arguments => &[(CloseParen, Next::Operand), (Comma, To(Arguments))],
            Elements => &[(CloseBracket, Next::Operand), (Comma, To(Elements))],
            Index => &[(CloseBracket, Next::Element), (Dots, To(RangeEnd))],
            RangeEnd => &[(CloseBracket, Next::Operand)],
            Key => &[(Colon, To(Entry))],
            Entry => &[(CloseBrace, Next::Operand), (Comma, To(Key))],
            Format => &[(CloseFormat, Next::Operand)],
            Hole => &[(CloseBrace, Next::Operand)],
            Binding => &[(In, Next::Rest), (Comma, To(Binding))],
            FunctionBody => &[(In, Next::Rest), (AndBeforeDef, To(FunctionBody))],
            IfCondition => &[(Colon, To(IfArm))],
            IfArm => &[(Else, Next::Rest), (Elif, To(IfCondition))],
            WhenCondition => &[(Colon, To(WhenArm))],
            WhenArm => &[(End, Next::Block), (Elif, To(WhenCondition)), (Else, To(BlockBody))],
            WhileCondition | ForStep => &[(Colon, To(BlockBody))],
            WhileBinding => &[(Colon, To(BlockBody)), (In, To(WhileCondition))],
            ForSource => &[(Colon, To(BlockBody)), (Dots, To(ForEnd))],
            ForEnd => &[(Colon, To(BlockBody)), (By, To(ForStep))],
            BlockBody => &[(End, Next::Block)],
        }
    }

    pub fn ending(self, token: Token) -> Option<Next> {
        self.endings().iter().find(|ending| ending.0 == token).map(|ending| ending.1)
    }

    /// For an item of a list, the token that may come in its place.
    pub fn end_of_list(self) -> Option<Token> {
        match self {
            Part::Arguments => Some(Token::CloseParen),
            Part::Elements => Some(Token::CloseBracket),
            Part::Key => Some(Token::CloseBrace),
            _ => None,
        }
    }

    /// These take only an operand. In parentheses, that can be anything.
    pub fn is_in_head_of_for(self) -> bool {
        matches!(self, Part::ForSource | Part::ForEnd | Part::ForStep)
    }
}
