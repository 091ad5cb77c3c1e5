//! Stack overflow and Ctrl-C. Generated code tests for neither: both arrive as a memory fault.

use std::ptr;
use std::sync::atomic::{AtomicBool, AtomicPtr, Ordering::Relaxed};

use super::fault::Stop;
use super::limits::Size;
use super::machine::Runtime;
use super::mapping::Mapping;
use super::report;

/// The runtime whose program is running.
pub static RUNNING: AtomicPtr<Runtime> = AtomicPtr::new(ptr::null_mut());
static INTERRUPTED: AtomicBool = AtomicBool::new(false);

pub fn interrupted() -> bool {
    INTERRUPTED.load(Relaxed)
}

/// The handlers, for as long as one program runs.
pub struct Handlers {
    previous: Vec<(libc::c_int, libc::sigaction)>,
    previous_stack: libc::stack_t,
    _stack: Mapping,
}

impl Handlers {
    /// With `interruptible`, Ctrl-C stops the program but not the process.
    pub fn install(runtime: *mut Runtime, interruptible: bool) -> Option<Handlers> {
        let stack = Mapping::new(64 << 10)?;
        let description = libc::stack_t { ss_sp: stack.start() as _, ss_flags: 0, ss_size: stack.len() };
        let mut handlers = Handlers { previous: Vec::new(), previous_stack: description, _stack: stack };
        RUNNING.store(runtime, Relaxed);
        // SAFETY: the stack stays mapped until `drop` has put the previous one back.
        unsafe { libc::sigaltstack(&description, &mut handlers.previous_stack) };
        handlers.handle(libc::SIGSEGV, on_memory_fault as *const () as usize);
        // A failed write reports these two.
        handlers.handle(libc::SIGPIPE, libc::SIG_IGN);
        handlers.handle(libc::SIGXFSZ, libc::SIG_IGN);
        if interruptible {
            handlers.handle(libc::SIGINT, on_interrupt as *const () as usize);
        }
        Some(handlers)
    }

    fn handle(&mut self, signal: libc::c_int, handler: libc::sighandler_t) {
        // SAFETY: all zeros is a valid action, and the handlers below do only what a handler may.
        unsafe {
            let [mut action, mut previous]: [libc::sigaction; 2] = std::mem::zeroed();
            (action.sa_sigaction, action.sa_flags) = (handler, libc::SA_SIGINFO | libc::SA_ONSTACK);
            libc::sigaction(signal, &action, &mut previous);
            self.previous.push((signal, previous));
        }
    }
}

impl Drop for Handlers {
    fn drop(&mut self) {
        // SAFETY: these are the actions and the stack that the kernel gave us.
        unsafe {
            for (signal, action) in &self.previous {
                libc::sigaction(*signal, action, ptr::null_mut());
            }
            libc::sigaltstack(&self.previous_stack, ptr::null_mut());
        }
        RUNNING.store(ptr::null_mut(), Relaxed);
        INTERRUPTED.store(false, Relaxed);
    }
}

/// Makes the program's next instruction a fault. So the runtime, if it has control, finishes its work first.
extern "C" fn on_interrupt(_: libc::c_int) {
    INTERRUPTED.store(true, Relaxed);
    // SAFETY: the handler is installed only while a program runs, and an interruptible image has its own pages.
    unsafe {
        let image = (*RUNNING.load(Relaxed)).frames.image;
        libc::mprotect(image.start as _, image.header.end as usize, libc::PROT_READ);
    }
}

/// Makes the program carry on in [`stop_program`], on the system stack.
extern "C" fn on_memory_fault(signal: libc::c_int, fault: &libc::siginfo_t, state: &mut libc::ucontext_t) {
    // SAFETY: the handler is installed only while a program runs, and a memory fault has an address.
    let (runtime, address) = unsafe { (&mut *RUNNING.load(Relaxed), fault.si_addr() as usize) };
    if !(runtime.frames.is_guard(address) || interrupted() && runtime.frames.image.contains(address)) {
        // SAFETY: this restores the default, so that the fault ends the process when it happens again.
        unsafe { libc::signal(signal, libc::SIG_DFL) };
        return;
    }
    let registers = &mut state.uc_mcontext.gregs;
    // An allocation may have been under way.
    runtime.context.heap_top = (registers[libc::REG_R14 as usize] as usize).min(runtime.heap.nursery_end());
    registers[libc::REG_RSP as usize] = runtime.context.system_stack as i64 - 8;
    registers[libc::REG_RIP as usize] = stop_program as *const () as i64;
    registers[libc::REG_RDI as usize] = ptr::from_mut(runtime) as i64;
}

extern "C" fn stop_program(runtime: &mut Runtime) -> ! {
    let stop = if interrupted() {
        Stop::Interrupted
    } else {
        let limit = runtime.limits.stack;
        Stop::Error {
            message: format!("stack overflow: the calls in progress need more than {}", Size(limit)).into(),
            trace: report::cycle(&runtime.frames.image, &runtime.frames.sites_near_guard()),
            help: Some(format!("if this recursion does end, raise the limit, as in SUNBEAM_STACK={}", Size(2 * limit))),
        }
    };
    runtime.leave_program(Box::new(stop))
}
