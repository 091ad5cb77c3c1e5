//! What each operation puts into arrays, tables and globals, and what it gets out of them.

use super::cells::{CellId, Cells, KEYS, RESIZED, VALUES};
use crate::ir::{Access, Fact, FunctionId, Inst, Op, Operand, Program, Range, Sites, Test, Var};
use crate::opt::analysis::path::Path;
use crate::runtime::abi::library::{Effect, Returns};
use crate::runtime::abi::service::Walk as Step;
use crate::runtime::abi::tags::Tags;

const EVERYWHERE: Range = Range::LENGTHS;

/// The cells, as one function sees them.
pub struct Heap<'a> {
    pub program: &'a Program,
    pub cells: &'a mut Cells,
    pub reader: FunctionId,
    /// Whether the function assumes nothing of what others do.
    pub has_given_up: bool,
}

impl Heap<'_> {
    /// Notes what an instruction stores, and gives its result. `fact` is what the operands alone say of that, and
    /// `site_of` tells where a fresh one counts as made.
    pub fn inst(&mut self, inst: &Inst, operands: &[Fact], mut fact: Fact, site_of: impl FnOnce(Var) -> Sites) -> Fact {
        // The second is for any arrays that it makes inside its result.
        let fresh = |fact: &mut Fact| {
            fact.sites = inst.result.filter(|_| fact.tags.overlaps(Tags::COLLECTION)).map_or(0, site_of);
            [fact.sites, fact.sites.rotate_left(Sites::BITS / 2)]
        };
        match inst.op {
            Op::Size | Op::Walk(Step::End) => return Fact::number(self.size(operands[0])),
            Op::Load | Op::Get | Op::Probed(Access::Get) | Op::Walk(Step::Element) => {
                return self.element(operands[0], operands[1].range);
            }
            Op::Probed(Access::GetOr) => return self.element(operands[0], EVERYWHERE).join(operands[3]),
            Op::Walk(Step::Seek) if !operands[0].tags.overlaps(Tags::TABLE) => return operands[1],
            Op::Walk(step @ (Step::Key | Step::Item)) => {
                let sequence = operands[0].only(Tags::SEQUENCE);
                let in_sequence = match step {
                    _ if sequence.is_nothing() => Fact::NOTHING,
                    Step::Key => operands[1],
                    _ => self.element(sequence, operands[1].range),
                };
                return in_sequence.join(self.load(operands[0].only(Tags::TABLE).sites, KEYS));
            }
            Op::Store | Op::Put | Op::Probed(Access::Put) => {
                let value = operands[operands.len() - 1];
                self.cells.store(operands[0].only(Tags::ARRAY).sites, operands[1].range, value);
                self.cells.store(operands[0].only(Tags::TABLE).sites, KEYS, operands[1]);
                self.cells.store(operands[0].only(Tags::TABLE).sites, VALUES, value);
            }
            Op::Global(global) => return self.read(self.cells.global(global)),
            Op::SetGlobal(global) => self.cells.add(self.cells.global(global), operands[0], None),
            Op::NewArray => {
                let [sites, _] = fresh(&mut fact);
                (0..)
                    .zip(operands)
                    .for_each(|(index, &element)| self.cells.store(sites, Range::exactly(index), element));
            }
            Op::Unpack(tags) => {
                let ([sites, _], range) = (fresh(&mut fact), Range::new(operands[2].range.low, operands[3].range.low));
                self.cells.store(sites, EVERYWHERE, Fact::new(tags, range, sites));
            }
            Op::Slice | Op::NewTable => {
                let [sites, _] = fresh(&mut fact);
                self.copy(operands, sites);
            }
            Op::Library(builtin) => {
                let sites = match builtin.signature().returns {
                    Returns::Element | Returns::ElementOrLast => [0; 2],
                    _ => fresh(&mut fact),
                };
                self.note_effect(builtin.signature().effect, operands);
                return self.note_result(builtin.signature().returns, operands, sites).unwrap_or(fact);
            }
            _ => debug_assert!(inst.changed_container().is_none(), "inference does not know what {:?} stores", inst.op),
        }
        fact
    }

    fn note_effect(&mut self, effect: Effect, arguments: &[Fact]) {
        let [first, last] = [arguments.first(), arguments.last()].map(|it| it.copied().unwrap_or(Fact::NOTHING));
        let arrays = first.only(Tags::ARRAY);
        match effect {
            Effect::Reads | Effect::MayFail | Effect::Outside => {}
            Effect::StoresValue => self.cells.store(arrays.sites, EVERYWHERE, last),
            Effect::StoresElements => self.copy(&[last], arrays.sites),
            Effect::Grows | Effect::Shrinks => {
                self.cells.add(RESIZED, Fact::new(Tags::ARRAY, Range::LENGTHS, arrays.sites), None);
                // The elements may change places.
                self.copy(&[arrays], arrays.sites);
                if effect == Effect::Grows {
                    self.cells.store(arrays.sites, EVERYWHERE, last);
                }
            }
        }
    }

    /// Fills what a library function makes. Gives its result, if that is an element.
    fn note_result(&mut self, returns: Returns, arguments: &[Fact], [sites, inner_sites]: [Sites; 2]) -> Option<Fact> {
        let mut of_table = |part: Range| self.load(arguments[0].sites, part);
        let element = match returns {
            Returns::Element => return Some(self.element(arguments[0], EVERYWHERE)),
            Returns::ElementOrLast => return Some(of_table(VALUES).join(arguments[arguments.len() - 1])),
            Returns::Elements => self.contents(arguments),
            Returns::ArrayOf(tags) => Fact::of_tags(tags),
            Returns::Filled => arguments[1],
            Returns::Keys => of_table(KEYS),
            Returns::Values => of_table(VALUES),
            Returns::Items => {
                for (part, fact) in [KEYS, VALUES].map(|part| (part, of_table(part))) {
                    self.cells.store(inner_sites, part, fact);
                }
                Fact::new(Tags::ARRAY, Range::exactly(2), inner_sites)
            }
            Returns::Plain(_) | Returns::Between(..) | Returns::Position | Returns::Repeated => return None,
            Returns::LikeText | Returns::First | Returns::Never => return None,
        };
        self.cells.store(sites, EVERYWHERE, element);
        None
    }

    /// Takes in that the index of a `Get` or a `Put` was below the length. False if it cannot be.
    #[inline]
    pub fn bound_index(&mut self, inst: &Inst, path: &mut Path<'_>) -> bool {
        let (Op::Get | Op::Put, &[container, index, ..]) = (inst.op, &inst.operands[..]) else { return true };
        let container = path.fact(container);
        let longest = Operand::of_number(self.size(container).high);
        container.tags.overlaps(Tags::TABLE) || path.assume(Test::Within, index, longest)
    }

    fn size(&mut self, container: Fact) -> Range {
        let may_change = container.tags.overlaps(Tags::TABLE)
            || container.sites & self.program.resized != 0
                && (self.program.is_entry || container.sites & self.read(RESIZED).sites != 0);
        if may_change { Range::LENGTHS } else { container.range.meet(Range::LENGTHS) }
    }

    /// What indexing a container gives, at these indices unless it is a table.
    fn element(&mut self, container: Fact, indices: Range) -> Fact {
        let chars = Fact::of_tags(if container.tags.overlaps(Tags::STRING) { Tags::CHAR } else { Tags::NONE });
        let elements = self.load(container.only(Tags::ARRAY).sites, indices);
        chars.join(elements).join(self.load(container.only(Tags::TABLE).sites, VALUES))
    }

    fn copy(&mut self, sources: &[Fact], to: Sites) {
        let contents = self.contents(sources);
        self.cells.store(to, EVERYWHERE, contents);
    }

    /// All that the arrays and tables among `sources` hold, keys included.
    fn contents(&mut self, sources: &[Fact]) -> Fact {
        sources.iter().fold(Fact::NOTHING, |all, source| all.join(self.load(source.sites, EVERYWHERE)))
    }

    fn load(&mut self, sites: Sites, indices: Range) -> Fact {
        if sites != 0 && self.has_given_up { Fact::ANY } else { self.cells.load(sites, indices, self.reader) }
    }

    pub fn read(&mut self, cell: CellId) -> Fact {
        if self.has_given_up { Fact::of_tags(self.program.kinds) } else { self.cells.read(cell, self.reader) }
    }
}
