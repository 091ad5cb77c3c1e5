//! What each operation puts into arrays, tables and globals, and what it gets out of them.

use super::Inference;
use super::cells::{KEYS, RESIZED, VALUES};
use super::walk::Walk;
use crate::ir::{Fact, Inst, Op, Operand, Range, Sites, Test};
use crate::runtime::abi::library::{Effect, Returns};
use crate::runtime::abi::service::Walk as Step;
use crate::runtime::abi::tags::Tags;

const EVERYWHERE: Range = Range::LENGTHS;

impl<'program> Walk<'program> {
    /// Notes what an instruction stores, and gives its result. For one that has none, nothing means that it must fail.
    pub(super) fn heap(&mut self, inst: &Inst, whole: &mut Inference<'program>) -> Fact {
        if matches!(inst.op, Op::Get | Op::Put) && !self.bound_index(inst.operands[0], inst.operands[1], whole) {
            return Fact::NOTHING;
        }
        let operands = &self.path.facts_of(&inst.operands)[..];
        let mut fact = self.path.evaluate_with(inst, operands);
        let mut fresh = |this: &mut Self, whole: &mut Inference<'program>| {
            let result = inst.result.filter(|_| fact.tags.overlaps(Tags::COLLECTION));
            let sites = result.map_or([0; 2], |result| this.sites(result, whole));
            fact.sites = sites[0];
            sites
        };
        match inst.op {
            Op::Size | Op::Walk(Step::End) => return Fact::number(self.size(operands[0], whole)),
            Op::Load | Op::Get | Op::Walk(Step::Element) => return self.element(operands[0], operands[1].range, whole),
            Op::Walk(Step::Seek) if !operands[0].tags.overlaps(Tags::TABLE) => return operands[1],
            Op::Walk(step @ (Step::Key | Step::Item)) => {
                let sequence = operands[0].only(Tags::SEQUENCE);
                let in_sequence = match step {
                    _ if sequence.is_nothing() => Fact::NOTHING,
                    Step::Key => operands[1],
                    _ => self.element(sequence, operands[1].range, whole),
                };
                return in_sequence.join(self.load(operands[0].only(Tags::TABLE).sites, KEYS, whole));
            }
            Op::Store | Op::Put => {
                whole.cells.store(operands[0].only(Tags::ARRAY).sites, operands[1].range, operands[2]);
                whole.cells.store(operands[0].only(Tags::TABLE).sites, KEYS, operands[1]);
                whole.cells.store(operands[0].only(Tags::TABLE).sites, VALUES, operands[2]);
            }
            Op::SetGlobal(global) => whole.cells.add(whole.cells.global(global), operands[0], None),
            Op::NewArray => {
                let [sites, _] = fresh(self, whole);
                (0..)
                    .zip(operands)
                    .for_each(|(index, &element)| whole.cells.store(sites, Range::exactly(index), element));
            }
            Op::Unpack(tags) => {
                let ([sites, _], range) =
                    (fresh(self, whole), Range::new(operands[2].range.low, operands[3].range.low));
                whole.cells.store(sites, EVERYWHERE, Fact::new(tags, range, sites));
            }
            Op::Slice | Op::NewTable => {
                let [sites, _] = fresh(self, whole);
                self.copy(operands, sites, whole);
            }
            Op::Library(builtin) => {
                let sites = match builtin.signature().returns {
                    Returns::Element | Returns::ElementOrLast => [0; 2],
                    _ => fresh(self, whole),
                };
                self.note_effect(builtin.signature().effect, operands, whole);
                return self.note_result(builtin.signature().returns, operands, sites, whole).unwrap_or(fact);
            }
            _ => debug_assert!(inst.changed_container().is_none(), "inference does not know what {:?} stores", inst.op),
        }
        fact
    }

    fn note_effect(&mut self, effect: Effect, arguments: &[Fact], whole: &mut Inference<'program>) {
        let [first, last] = [arguments.first(), arguments.last()].map(|it| it.copied().unwrap_or(Fact::NOTHING));
        let arrays = first.only(Tags::ARRAY);
        match effect {
            Effect::Reads | Effect::MayFail | Effect::Outside => {}
            Effect::StoresValue => whole.cells.store(arrays.sites, EVERYWHERE, last),
            Effect::StoresElements => self.copy(&[last], arrays.sites, whole),
            Effect::Grows | Effect::Shrinks => {
                whole.cells.add(RESIZED, Fact::new(Tags::ARRAY, Range::LENGTHS, arrays.sites), None);
                // The elements may change places.
                self.copy(&[arrays], arrays.sites, whole);
                if effect == Effect::Grows {
                    whole.cells.store(arrays.sites, EVERYWHERE, last);
                }
            }
        }
    }

    /// Fills what a library function makes. Gives its result, if that is an element.
    fn note_result(
        &mut self,
        returns: Returns,
        arguments: &[Fact],
        [sites, inner_sites]: [Sites; 2],
        whole: &mut Inference<'program>,
    ) -> Option<Fact> {
        let mut of_table = |part: Range| self.load(arguments[0].sites, part, whole);
        let element = match returns {
            Returns::Element => return Some(self.element(arguments[0], EVERYWHERE, whole)),
            Returns::ElementOrLast => return Some(of_table(VALUES).join(arguments[arguments.len() - 1])),
            Returns::Elements => self.contents(arguments, whole),
            Returns::ArrayOf(tags) => Fact::of_tags(tags),
            Returns::Filled => arguments[1],
            Returns::Keys => of_table(KEYS),
            Returns::Values => of_table(VALUES),
            Returns::Items => {
                for (part, fact) in [KEYS, VALUES].map(|part| (part, of_table(part))) {
                    whole.cells.store(inner_sites, part, fact);
                }
                Fact::new(Tags::ARRAY, Range::exactly(2), inner_sites)
            }
            Returns::Plain(_) | Returns::Between(..) | Returns::Position | Returns::Repeated => return None,
            Returns::LikeText | Returns::First | Returns::Never => return None,
        };
        whole.cells.store(sites, EVERYWHERE, element);
        None
    }

    /// Takes in that an index was below the length. False if it cannot be.
    fn bound_index(&mut self, container: Operand, index: Operand, whole: &mut Inference<'program>) -> bool {
        let container = self.path.fact(container);
        let longest = Operand::of_number(self.size(container, whole).high);
        container.tags.overlaps(Tags::TABLE) || self.path.assume(Test::Within, index, longest)
    }

    fn size(&self, container: Fact, whole: &mut Inference<'program>) -> Range {
        let program = whole.program;
        let may_change = container.tags.overlaps(Tags::TABLE)
            || container.sites & program.resized != 0
                && (program.is_entry || container.sites & self.read(RESIZED, whole).sites != 0);
        if may_change { Range::LENGTHS } else { container.range.meet(Range::LENGTHS) }
    }

    /// What indexing a container gives, at these indices unless it is a table.
    fn element(&self, container: Fact, indices: Range, whole: &mut Inference<'program>) -> Fact {
        let chars = Fact::of_tags(if container.tags.overlaps(Tags::STRING) { Tags::CHAR } else { Tags::NONE });
        let elements = self.load(container.only(Tags::ARRAY).sites, indices, whole);
        chars.join(elements).join(self.load(container.only(Tags::TABLE).sites, VALUES, whole))
    }

    fn copy(&self, sources: &[Fact], to: Sites, whole: &mut Inference<'program>) {
        let contents = self.contents(sources, whole);
        whole.cells.store(to, EVERYWHERE, contents);
    }

    /// All that the arrays and tables among `sources` hold, keys included.
    fn contents(&self, sources: &[Fact], whole: &mut Inference<'program>) -> Fact {
        sources.iter().fold(Fact::NOTHING, |all, source| all.join(self.load(source.sites, EVERYWHERE, whole)))
    }

    fn load(&self, sites: Sites, indices: Range, whole: &mut Inference<'program>) -> Fact {
        if sites != 0 && self.has_given_up() { Fact::ANY } else { whole.cells.load(sites, indices, self.id) }
    }
}
