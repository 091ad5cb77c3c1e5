//! The way to start a program, and the ways out of it.

pub mod alarm;
pub mod allocator;
mod echo;
mod entries;
mod gate;
pub mod report;
mod shortcuts;
mod signals;

use std::ptr::{self, NonNull};

use signals::Handlers;

use super::abi::fault::Outcome;
pub use super::abi::fault::Stop;
use super::abi::image::Image;
use super::abi::service::Service;
use super::abi::value::{Value, WORD};
use super::heap::Heap;
use super::library::Runtime;
use super::library::display::{Style, display};
use super::library::output::Output;
use super::os::limits::Limits;
use super::os::mapping::Mapping;
use super::text::Sink;

/// What `r15` points at.
#[repr(C)]
struct Process {
    runtime: Runtime,
    stopped: Option<Box<Stop>>,
}

impl Process {
    /// Ends the program from inside a service. An error gets its place here, while the stack still shows it.
    ///
    /// # Safety
    /// As for [`Process::leave_program`].
    #[cold]
    unsafe fn abandon_program(&mut self, mut stop: Box<Stop>) -> ! {
        if let Stop::Error { trace, .. } = &mut *stop {
            sunbeam_error();
            *trace = report::trace(self.runtime.heap.image(), self.runtime.heap.sites());
        }
        // SAFETY: the caller's promise.
        unsafe { self.leave_program(stop) }
    }

    /// # Safety
    /// A program is running, and no frame since it was entered has anything to drop.
    unsafe fn leave_program(&mut self, stop: Box<Stop>) -> ! {
        self.stopped = Some(stop);
        // SAFETY: the caller's promise.
        unsafe { gate::leave(self) }
    }
}

/// Every run-time error calls this while the program's stack is intact, so that a debugger can stop here.
#[unsafe(no_mangle)]
#[inline(never)]
extern "C" fn sunbeam_error() {
    std::hint::black_box(());
}

/// Whether a machine runs one program, or one entry of a session after another.
#[derive(Clone, Copy, PartialEq)]
pub enum Mode {
    Program,
    /// Ctrl-C stops only the entry, and its value is [echoed](echo).
    Session,
}

/// What becomes of the value of a program.
#[derive(Clone, Copy, PartialEq)]
pub enum FinalValue {
    Printed,
    Dropped,
}

/// A heap and a stack that programs can run on.
pub struct Machine {
    process: NonNull<Process>,
    mode: Mode,
    program_words: usize,
    largest_frame: usize,
    /// The program's words, and then the process.
    _memory: Mapping,
}

impl Machine {
    /// A machine for images with at most these figures in their headers.
    pub fn new(mode: Mode, program_words: usize, largest_frame: usize, arguments: Vec<Vec<u8>>) -> Outcome<Machine> {
        // A session's bound on frames says nothing of those that will recurse.
        let limits = Limits::from_environment(if mode == Mode::Session { 0 } else { largest_frame })?;
        let services = std::array::from_fn(|index| entries::entry_of(Service::at(index)));
        let runtime = Runtime::new(Heap::new(limits, largest_frame, services)?, arguments)?;
        let offset = (program_words * WORD).next_multiple_of(64);
        let memory = Mapping::new(offset + size_of::<Process>()).ok_or_else(Stop::memory_refused)?;
        let process = NonNull::new((memory.start() + offset) as *mut Process).expect("a mapping is not at 0");
        // SAFETY: the mapping has aligned room for a process at that offset.
        unsafe { process.write(Process { runtime, stopped: None }) };
        Ok(Machine { process, mode, program_words, largest_frame, _memory: memory })
    }

    /// Runs a program. All its output has been delivered when this returns.
    ///
    /// # Safety
    /// The image is executable. In a session it has its pages to itself, and it does not run again.
    pub unsafe fn run(&mut self, image: Image, final_value: FinalValue) -> Outcome<()> {
        let header = image.header;
        if header.program_words as usize > self.program_words || header.largest_frame as usize > self.largest_frame {
            return Err(Stop::error("out of memory: this entry has too many variables for a session"));
        }
        let (process, is_session) = (self.process.as_ptr(), self.mode == Mode::Session);
        // SAFETY: the process is ours, with the program's words before it, and the caller vouches for the code. No
        // reference to the process is held across `enter`, where each service makes its own.
        let (value, output, _handlers) = unsafe {
            let global_count = header.global_count as usize;
            let globals = ptr::slice_from_raw_parts_mut(process.cast::<Value>().sub(global_count), global_count);
            let stack = (*process).runtime.heap.begin(image, globals, is_session);
            let handlers = Handlers::install(process, stack, is_session).ok_or_else(Stop::memory_refused)?;
            let value = gate::enter(process, image.start + header.entry as usize, stack);
            let Process { runtime: Runtime { heap, output, .. }, stopped } = &mut *process;
            let value = heap.end(if stopped.is_some() { Value::ZERO } else { value });
            (stopped.take().map_or(Ok(value), Err), output, handlers)
        };
        let ended = value.and_then(|value| {
            if final_value == FinalValue::Dropped || header.prints_value == 0 {
                return Ok(());
            }
            if is_session {
                return echo::echo(value, output);
            }
            display(value, Style::Plain, output)?;
            output.put(b"\n")
        });
        match (ended, output.flush()) {
            // Output that could not be written matters more than the status that the program chose.
            (Err(stop), Err(lost)) if matches!((&*stop, &*lost), (Stop::Exit(_), Stop::Error { .. })) => Err(lost),
            (ended, flushed) => ended.and(flushed),
        }
    }

    /// Lets go of all but the first `count` values that programs have kept.
    pub fn keep_only(&mut self, count: usize) {
        self.idle_runtime().heap.keep_only(count);
    }

    /// Standard output, which the programs share.
    pub fn output(&mut self) -> &mut Output {
        &mut self.idle_runtime().output
    }

    /// Takes a line from standard input, which the programs share, without its end.
    pub fn read_line(&mut self) -> Outcome<Option<Vec<u8>>> {
        self.idle_runtime().read_standard_line()
    }

    fn idle_runtime(&mut self) -> &mut Runtime {
        // SAFETY: the process is ours, and no program runs on it except during `run`.
        unsafe { &mut self.process.as_mut().runtime }
    }
}

impl Drop for Machine {
    fn drop(&mut self) {
        // SAFETY: `new` wrote the process, and its mapping outlives this.
        let heap = unsafe { self.process.read() }.runtime.heap;
        if heap.limits().statistics {
            heap.print_statistics();
        }
    }
}

impl Stop {
    /// Writes the error, if this is one, and gives the exit status.
    pub fn report(&self) -> u8 {
        report::report(self)
    }
}

/// Runs a program on a machine of its own, reports any error, and gives the exit status.
///
/// # Safety
/// `start` is an executable image that the compiler wrote.
pub unsafe fn run_program(start: *const u8, arguments: Vec<Vec<u8>>) -> u8 {
    // SAFETY: the caller's promise.
    let image = unsafe { Image::at(start) };
    let (program_words, largest_frame) = (image.header.program_words as usize, image.header.largest_frame as usize);
    match Machine::new(Mode::Program, program_words, largest_frame, arguments) {
        // SAFETY: the caller's promise.
        Ok(mut machine) => unsafe { machine.run(image, FinalValue::Printed) }.map_or_else(|stop| stop.report(), |()| 0),
        Err(stop) => stop.report(),
    }
}
