//! The address at which generated code enters each service. Each has a symbol of its own, for profilers and debuggers.

use super::Process;
use super::gate::{Handler, gate};
use super::shortcuts::{copy, grow, remember};
use crate::runtime::abi::fault::{Fault, Outcome};
use crate::runtime::abi::library::{Builtin, for_each_builtin};
use crate::runtime::abi::service::{Service, Walk};
use crate::runtime::abi::value::Value;
use crate::runtime::heap::Operand;
use crate::runtime::library::{self, containers, errors, indexing, joins, tables};

const FIRST: Operand = Operand(0);
const SECOND: Operand = Operand(1);
const THIRD: Operand = Operand(2);

/// The entry of `$service` by way of `$gate`. `$count` of its operands are values, and `$body` gives its result.
macro_rules! entry {
    ($name:ident, $service:expr, $gate:ident, |$runtime:ident| $count:expr, $body:expr) => {{
        struct This;
        impl Handler for This {
            const KEEPS_REGISTERS: bool = $service.keeps_registers();

            #[unsafe(export_name = concat!("sunbeam_", stringify!($name)))]
            unsafe extern "C" fn serve(process: &mut Process) -> Value {
                let $runtime = &mut process.runtime;
                let count: usize = $count;
                // SAFETY: `Service` says what its operands are, and generated code keeps to that.
                unsafe { $runtime.heap.take_operands(count) };
                let outcome: Outcome<Value> = $body;
                // SAFETY: the service has given up all that it owned.
                outcome.unwrap_or_else(|stop| unsafe { process.abandon_program(stop) })
            }
        }
        $gate::<This> as *const () as usize
    }};
}

/// The result of a service that has none.
fn done(outcome: Outcome<()>) -> Outcome<Value> {
    outcome.map(|()| Value::ZERO)
}

macro_rules! entries {
    ($($variant:ident$(($step:path))? = $name:ident, $gate:ident, |$runtime:ident| $count:expr, $body:expr;)*) => {
        pub fn entry_of(service: Service) -> usize {
            match service {
                $(Service::$variant$(($step))? => entry!($name, Service::$variant$(($step))?, $gate, |$runtime| $count, $body),)*
                Service::Library(builtin) => entry_of_builtin(builtin),
            }
        }
    };
}

entries! {
    Fail = failed_check, gate, |it| 0, {
        let fault = Fault::from_code(it.heap.sites().next().expect("a service has a caller").detail);
        // SAFETY: a check passes the values that its fault shows.
        unsafe { it.heap.take_operands(fault.operand_count(it.heap.count(FIRST))) };
        Err(errors::of_fault(fault, &it.heap))
    };
    // SAFETY: generated code calls this when it has moved past the limit by so much.
    Collect = collect, gate, |it| 0, done(unsafe { it.heap.collect_for_program(it.heap.count(FIRST)) });
    Remember = remember, remember, |it| 0, done(it.heap.collect());
    NewString = new_string, gate, |it| 0, it.heap.new_string(it.heap.count(FIRST), |_, _| ());
    Grow = grow_string, grow, |it| 1, {
        let more = it.heap.count(SECOND) - it.heap.text(FIRST).len();
        // SAFETY: the old string is dead.
        unsafe { it.heap.append(FIRST, more, |_, _| ()) }
    };
    Copy = copy_chars, copy, |it| 0, {
        let [Value(to), Value(from), Value(count)] = [FIRST, SECOND, THIRD].map(|operand| it.heap.value(operand));
        // SAFETY: generated code copies from inside one live string into the room of another.
        unsafe { std::ptr::copy_nonoverlapping(from as *const u8, to as *mut u8, count as usize) };
        Ok(Value::ZERO)
    };
    Plus = plus, gate, |it| 2, joins::check_plus(it).and_then(|parts| joins::fresh(&mut it.heap, parts));
    PlusInPlace = plus_in_place, gate, |it| 2, {
        // SAFETY: the first operand is dead.
        joins::check_plus(it).and_then(|parts| unsafe { joins::in_place(&mut it.heap, parts) })
    };
    Concat = format, gate, |it| 1 + it.heap.count(FIRST), {
        let parts = 1..1 + it.heap.count(FIRST);
        joins::fresh(&mut it.heap, parts)
    };
    ConcatInPlace = format_in_place, gate, |it| 1 + it.heap.count(FIRST), {
        let parts = 1..1 + it.heap.count(FIRST);
        // SAFETY: the first part is dead.
        unsafe { joins::in_place(&mut it.heap, parts) }
    };
    Slice = slice, gate, |it| 1, containers::slice(it, FIRST, SECOND, THIRD);
    Unpack = unpack, gate, |it| 1, containers::unpack(it, FIRST);
    Recall = recall, gate, |it| 0, Ok(it.heap.kept(it.heap.count(FIRST)));
    Keep = keep, gate, |it| 2, {
        it.heap.keep(it.heap.count(FIRST), SECOND);
        Ok(Value::ZERO)
    };
    NewTable = new_table, gate, |it| 1, tables::new(it, FIRST);
    Probe = probe, gate, |it| 2, tables::probe(&mut it.heap, FIRST, SECOND);
    Get = read_element, gate, |it| 2, indexing::get(&mut it.heap, FIRST, SECOND);
    Put = store_element, gate, |it| 3, done(indexing::put(&mut it.heap, FIRST, SECOND, THIRD));
    Walk(Walk::Stamp) = for_stamp, gate, |it| 1, indexing::walk(&mut it.heap, Walk::Stamp);
    Walk(Walk::Seek) = for_seek, gate, |it| 1, indexing::walk(&mut it.heap, Walk::Seek);
    Walk(Walk::End) = for_end, gate, |it| 1, indexing::walk(&mut it.heap, Walk::End);
    Walk(Walk::Key) = for_key, gate, |it| 1, indexing::walk(&mut it.heap, Walk::Key);
    Walk(Walk::Element) = for_element, gate, |it| 1, indexing::walk(&mut it.heap, Walk::Element);
    Walk(Walk::Item) = for_item, gate, |it| 1, indexing::walk(&mut it.heap, Walk::Item);
    Lend = lend, gate, |it| 1, {
        it.heap.lend(it.heap.live(FIRST));
        Ok(Value::ZERO)
    };
    Reclaim = reclaim, gate, |it| 1, {
        // SAFETY: the compiler reclaims only its own loan.
        unsafe { it.heap.reclaim(it.heap.live(FIRST)) };
        Ok(Value::ZERO)
    };
    ShareUnlessAt = share_unless_at, gate, |it| 3, done(indexing::share_unless_at(&mut it.heap, FIRST, SECOND, THIRD));
}

macro_rules! library_entries {
    (@entry inline $($rest:ident)*) => { 0 };
    (@entry $module:ident $variant:ident $name:ident $($parameter:ident)*) => {
        entry!($name, Service::Library(Builtin::$variant), gate, |it| <[&str]>::len(&[$(stringify!($parameter)),*]), {
            let [$($parameter),*] = std::array::from_fn::<Operand, _, _>(Operand);
            library::$module::$name(it, $($parameter),*)
        })
    };
    ($(
        #[doc = $doc:literal]
        $variant:ident = $module:ident::$name:ident($($parameter:ident: $accepts:ident),*) -> $returns:expr, $effect:ident;
    )*) => {
        fn entry_of_builtin(builtin: Builtin) -> usize {
            match builtin {
                $(Builtin::$variant => library_entries!(@entry $module $variant $name $($parameter)*),)*
            }
        }
    };
}

for_each_builtin!(library_entries);
