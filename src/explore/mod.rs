//! The page that `sunbeam explore` writes: the source beside its assembly at both levels of optimisation.
//!
//! All its content is written here, as HTML. `page.js` only moves the marks and shows the [`tips`].

mod html;
mod instructions;
mod listing;
mod operands;
mod source;
mod tips;

use html::Escaped;
use listing::Listing;
use source::Bands;
use tips::Tips;

use crate::syntax::Source;
use crate::x64::assembly::Assembly;

pub fn page(source: &Source, plain: &Assembly, optimised: &Assembly) -> String {
    let (bands, mut tips) = (Bands::of(source, plain), Tips::default());
    let [plain, optimised] = [plain, optimised].map(|assembly| Listing::of(assembly, source, &bands, &mut tips));
    format!(
        include_str!("page.html"),
        name = Escaped(&source.shown_name()),
        source = source::rows(source, &bands),
        plain = plain.rows,
        plain_count = plain.instruction_count,
        optimised = optimised.rows,
        optimised_count = optimised.instruction_count,
        tips = tips.items(),
        values = include_str!("values.svg"),
        style = include_str!("page.css"),
        script = include_str!("page.js"),
    )
}
