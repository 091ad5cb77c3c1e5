//! The predefined functions, as the checker, the optimiser and the manual know them.

mod signature;
mod table;

pub use signature::{Accepts, Effect, Returns, Signature};
pub(crate) use table::for_each_builtin;

macro_rules! declare {
    ($(
        #[doc = $doc:literal]
        $variant:ident = $module:ident::$name:ident($($parameter:ident: $accepts:ident),*) -> $returns:expr, $effect:ident;
    )*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        pub enum Builtin {
            $(#[doc = $doc] $variant,)*
        }

        impl Builtin {
            pub const ALL: &[Builtin] = &[$(Builtin::$variant),*];

            pub fn signature(self) -> &'static Signature {
                use Returns::*;

                use super::tags::Tags;
                static SIGNATURES: &[Signature] = &[$(Signature {
                    name: stringify!($name),
                    parameters: &[$((stringify!($parameter), Accepts::$accepts)),*],
                    returns: $returns,
                    effect: Effect::$effect,
                    doc: $doc.trim_ascii(),
                }),*];
                &SIGNATURES[self as usize]
            }
        }
    };
}

for_each_builtin!(declare);
