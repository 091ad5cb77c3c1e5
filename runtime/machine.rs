//! The state of a running program, and the way to start one.

use std::ptr::{self, NonNull};

pub use super::allocator;
use super::context::{Context, OPERAND_COUNT};
use super::display::{Sink, Style, display};
use super::fault::Outcome;
pub use super::fault::Stop;
use super::frames::Frames;
use super::gate;
use super::heap::Heap;
use super::image::Image;
use super::input::Input;
use super::library::Searcher;
use super::limits::{Limits, Size};
use super::mapping::Mapping;
use super::operands::Operands;
use super::output::Output;
pub use super::report;
use super::service::Service;
use super::signals::Handlers;
use super::value::{Value, WORD};

/// What `r15` points at.
#[repr(C)]
pub struct Runtime {
    pub(super) context: Context,
    /// How many operands of the running service are values.
    pub(super) operand_roots: usize,
    pub(super) limits: Limits,
    pub(super) heap: Heap,
    pub(super) frames: Frames,
    pub(super) globals: *mut [Value],
    /// The values that last from one program to the next.
    pub(super) kept: Vec<Value>,
    pub(super) input: Input,
    pub(super) output: Output,
    pub(super) arguments: Vec<Vec<u8>>,
    pub(super) searcher: Searcher,
    stopped: Option<Box<Stop>>,
}

impl Runtime {
    #[inline]
    pub(super) fn operands(&self) -> &Operands {
        &self.context.operands
    }

    pub(super) fn keep(&mut self, index: usize, value: Value) {
        self.kept.resize(self.kept.len().max(index + 1), Value::ZERO);
        self.kept[index] = value;
    }

    /// Ends the program from inside a service. An error gets its place here, while the stack still shows it.
    #[cold]
    pub(super) fn abandon_program(&mut self, mut stop: Box<Stop>) -> ! {
        if let Stop::Error { trace, .. } = &mut *stop {
            *trace = report::trace(&self.frames.image, self.frames.sites(&self.context));
        }
        self.leave_program(stop)
    }

    pub(super) fn leave_program(&mut self, stop: Box<Stop>) -> ! {
        self.stopped = Some(stop);
        // SAFETY: only services and the fault handler come here, and they have given up all that they owned.
        unsafe { gate::leave(self) }
    }
}

/// Whether a machine runs one program, or one entry of a session after another.
#[derive(Clone, Copy, PartialEq)]
pub enum Mode {
    Program,
    /// Ctrl-C stops only the entry, and its value shows with text in quotes.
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
    runtime: NonNull<Runtime>,
    mode: Mode,
    program_words: usize,
    largest_frame: usize,
    /// The program's words, and then the runtime.
    _memory: Mapping,
}

impl Machine {
    /// A machine for images with at most these figures in their headers.
    pub fn new(mode: Mode, program_words: usize, largest_frame: usize, arguments: Vec<Vec<u8>>) -> Outcome<Machine> {
        // A session's bound on frames says nothing of those that will recurse.
        let limits = Limits::from_environment(if mode == Mode::Session { 0 } else { largest_frame })?;
        let frames = Frames::new(&limits, largest_frame).ok_or_else(|| {
            let message = format!("out of memory: the system refused a stack of {}", Size(limits.stack));
            Stop::error_with_help(message, "lower SUNBEAM_STACK, or raise `ulimit -v`".into())
        })?;
        let mut context = Context {
            heap_limit: 0,
            nursery_start: 0,
            operands: Operands([Value::ZERO; OPERAND_COUNT]),
            heap_top: 0,
            program_stack: 0,
            system_stack: 0,
            remembered_top: ptr::null_mut(),
            remembered_end: ptr::null_mut(),
            watermark_top: ptr::null_mut(),
            registers: [Value::ZERO; 16],
            growing: Value::ZERO,
            growing_room: 0,
            has_avx2: usize::from(limits.avx2),
            services: std::array::from_fn(|index| Service::at(index).entry()),
        };
        let heap = Heap::new(&limits, &mut context).ok_or_else(Stop::memory_refused)?;
        let offset = (program_words * WORD).next_multiple_of(64);
        let memory = Mapping::new(offset + size_of::<Runtime>()).ok_or_else(Stop::memory_refused)?;
        let runtime = NonNull::new((memory.start() + offset) as *mut Runtime).expect("a mapping is not at 0");
        let state = Runtime {
            context,
            operand_roots: 0,
            limits,
            heap,
            frames,
            globals: &mut [],
            kept: Vec::new(),
            input: Input::default(),
            output: Output::new().ok_or_else(Stop::memory_refused)?,
            arguments,
            searcher: Searcher::default(),
            stopped: None,
        };
        // SAFETY: the mapping has aligned room for a runtime at that offset.
        unsafe { runtime.write(state) };
        Ok(Machine { runtime, mode, program_words, largest_frame, _memory: memory })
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
        let runtime = self.runtime.as_ptr();
        // SAFETY: the runtime is ours, with the program's words before it, and the caller vouches for the code. No
        // reference to the runtime is held across `enter`, where each service makes its own.
        let (value, runtime, _handlers) = unsafe {
            let global_count = header.global_count as usize;
            (*runtime).globals = ptr::slice_from_raw_parts_mut(runtime.cast::<Value>().sub(global_count), global_count);
            (*(*runtime).globals).fill(Value::ZERO);
            let stack = (*runtime).frames.begin(image, &mut (*runtime).context);
            let handlers = Handlers::install(runtime, self.mode == Mode::Session).ok_or_else(Stop::memory_refused)?;
            (gate::enter(runtime, image.start + header.entry as usize, stack), &mut *runtime, handlers)
        };
        let style = if self.mode == Mode::Session { Style::Quoted } else { Style::Plain };
        let ended = runtime.stopped.take().map_or(Ok(()), Err).and_then(|()| {
            if final_value == FinalValue::Dropped {
                return Ok(());
            }
            // SAFETY: the program has just returned this value, and nothing has been allocated since.
            display(unsafe { value.view() }, style, &mut runtime.output)?;
            runtime.output.put(b"\n")
        });
        if self.mode == Mode::Session {
            runtime.frames.release_all();
        }
        match (ended, runtime.output.flush()) {
            // Output that could not be written matters more than the status that the program chose.
            (Err(stop), Err(lost)) if matches!((&*stop, &*lost), (Stop::Exit(_), Stop::Error { .. })) => Err(lost),
            (ended, flushed) => ended.and(flushed),
        }
    }

    /// Lets go of all but the first `count` values that programs have kept.
    pub fn keep_only(&mut self, count: usize) {
        self.idle_runtime().kept.truncate(count);
    }

    /// Takes a line from the programs' input, without its end.
    pub fn read_line(&mut self) -> Outcome<Option<Vec<u8>>> {
        let runtime = self.idle_runtime();
        let Some((length, count)) = runtime.next_line()? else { return Ok(None) };
        let line = runtime.input.pending()[..length].to_vec();
        runtime.input.take(count);
        Ok(Some(line))
    }

    fn idle_runtime(&mut self) -> &mut Runtime {
        // SAFETY: the runtime is ours, and no program runs on it except during `run`.
        unsafe { self.runtime.as_mut() }
    }
}

impl Drop for Machine {
    fn drop(&mut self) {
        // SAFETY: `new` wrote the runtime, and its mapping outlives this.
        let runtime = unsafe { self.runtime.read() };
        if runtime.limits.statistics {
            runtime.heap.print_statistics(&runtime.context);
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
