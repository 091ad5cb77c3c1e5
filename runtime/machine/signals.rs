//! Stack overflow, Ctrl-C and alarms. Generated code tests for none of them: the first two arrive as a memory fault.

use std::ops::Range;
use std::ptr;
use std::sync::atomic::{AtomicPtr, AtomicUsize, Ordering::Relaxed};

use super::{Process, alarm, report};
use crate::runtime::abi::context::Context;
use crate::runtime::abi::fault::Stop;
use crate::runtime::os::interrupt::{interrupted, set_interrupted};
use crate::runtime::os::limits::Size;
use crate::runtime::os::mapping::Mapping;

/// Addresses that a handler needs. It cannot ask the runtime for them, since a service may have borrowed that.
struct SharedRange(AtomicUsize, AtomicUsize);

static IMAGE: SharedRange = SharedRange(AtomicUsize::new(0), AtomicUsize::new(0));
static GUARD: SharedRange = SharedRange(AtomicUsize::new(0), AtomicUsize::new(0));
static STACK: SharedRange = SharedRange(AtomicUsize::new(0), AtomicUsize::new(0));
static CONTEXT: AtomicPtr<Context> = AtomicPtr::new(ptr::null_mut());

impl SharedRange {
    fn set(&self, range: Range<usize>) {
        self.0.store(range.start, Relaxed);
        self.1.store(range.end, Relaxed);
    }

    fn get(&self) -> Range<usize> {
        self.0.load(Relaxed)..self.1.load(Relaxed)
    }
}

/// The handlers, for as long as one program runs.
pub struct Handlers {
    previous: Vec<(libc::c_int, libc::sigaction)>,
    previous_stack: libc::stack_t,
    previous_mask: libc::sigset_t,
    _stack: Mapping,
}

impl Handlers {
    /// With `interruptible`, Ctrl-C stops the program but not the process.
    ///
    /// # Safety
    /// The program of `process` is about to run, and an interruptible one has its pages to itself.
    pub unsafe fn install(process: *mut Process, stack_end: usize, interruptible: bool) -> Option<Handlers> {
        // SAFETY: nothing else borrows a process whose program is about to run.
        let (heap, stack) = (unsafe { &(*process).runtime.heap }, Mapping::new(64 << 10)?);
        IMAGE.set(heap.image().start..heap.image().start + heap.image().header.end as usize);
        GUARD.set(heap.stack_guard());
        STACK.set(heap.stack_guard().end..stack_end);
        CONTEXT.store(process.cast(), Relaxed);
        let description = libc::stack_t { ss_sp: stack.start() as _, ss_flags: 0, ss_size: stack.len() };
        // SAFETY: all zeros is a valid set, and the stack stays mapped until `drop` has put the previous one back.
        let mut handlers = unsafe {
            let [mut needed, mut previous_mask]: [libc::sigset_t; 2] = std::mem::zeroed();
            let mut previous_stack = description;
            libc::sigaltstack(&description, &mut previous_stack);
            // A parent may have left it blocked, and then a fault would end the process at once.
            libc::sigaddset(&mut needed, libc::SIGSEGV);
            libc::pthread_sigmask(libc::SIG_UNBLOCK, &needed, &mut previous_mask);
            Handlers { previous: Vec::new(), previous_stack, previous_mask, _stack: stack }
        };
        handlers.handle(libc::SIGSEGV, on_memory_fault as *const () as usize);
        // A failed write reports these two.
        handlers.handle(libc::SIGPIPE, libc::SIG_IGN);
        handlers.handle(libc::SIGXFSZ, libc::SIG_IGN);
        if interruptible {
            handlers.handle(libc::SIGINT, on_interrupt as *const () as usize);
        } else if handlers.handle(libc::SIGALRM, on_alarm as *const () as usize) == libc::SIG_IGN {
            // SAFETY: ignoring a signal installs no code.
            unsafe { libc::signal(libc::SIGALRM, libc::SIG_IGN) };
        }
        Some(handlers)
    }

    /// Gives the handler that there was.
    fn handle(&mut self, signal: libc::c_int, handler: libc::sighandler_t) -> libc::sighandler_t {
        // SAFETY: all zeros is a valid action, and the handlers below do only what a handler may.
        unsafe {
            let [mut action, mut previous]: [libc::sigaction; 2] = std::mem::zeroed();
            (action.sa_sigaction, action.sa_flags) = (handler, libc::SA_SIGINFO | libc::SA_ONSTACK);
            libc::sigaction(signal, &action, &mut previous);
            self.previous.push((signal, previous));
            previous.sa_sigaction
        }
    }
}

impl Drop for Handlers {
    fn drop(&mut self) {
        // SAFETY: these are the actions, the stack and the mask that the kernel gave us.
        unsafe {
            for (signal, action) in &self.previous {
                libc::sigaction(*signal, action, ptr::null_mut());
            }
            libc::sigaltstack(&self.previous_stack, ptr::null_mut());
            libc::pthread_sigmask(libc::SIG_SETMASK, &self.previous_mask, ptr::null_mut());
        }
        set_interrupted(false);
    }
}

/// Makes the program's next instruction a fault. So the runtime, if it has control, finishes its work first.
extern "C" fn on_interrupt(_: libc::c_int) {
    set_interrupted(true);
    // SAFETY: the handler is installed only while a program runs, and an interruptible image has its own pages.
    unsafe { libc::mprotect(IMAGE.get().start as _, IMAGE.get().len(), libc::PROT_READ) };
}

extern "C" fn on_alarm(_: libc::c_int, _: &libc::siginfo_t, state: &libc::ucontext_t) {
    let [instruction, top] = [libc::REG_RIP, libc::REG_RSP].map(|name| state.uc_mcontext.gregs[name as usize] as usize);
    let stack = STACK.get();
    // SAFETY: the context outlives the handler, and a service that has borrowed it never resumes. Its gate has noted
    // where it left the program's stack, all of which is mapped.
    unsafe {
        let top = if stack.contains(&top) { top } else { (*CONTEXT.load(Relaxed)).program_stack };
        alarm::last_words(IMAGE.get(), instruction, top.max(stack.start)..stack.end);
    }
}

/// Makes the program carry on in [`stop_program`], on the system stack.
extern "C" fn on_memory_fault(signal: libc::c_int, fault: &libc::siginfo_t, state: &mut libc::ucontext_t) {
    // SAFETY: a memory fault has an address.
    let address = unsafe { fault.si_addr() } as usize;
    if !(GUARD.get().contains(&address) || interrupted() && IMAGE.get().contains(&address)) {
        // SAFETY: this restores the default, so that the fault ends the process when it happens again.
        unsafe { libc::signal(signal, libc::SIG_DFL) };
        return;
    }
    if !interrupted() {
        super::sunbeam_error();
    }
    let registers = &mut state.uc_mcontext.gregs;
    let context = registers[libc::REG_R15 as usize] as *mut Context;
    // SAFETY: only generated code meets these two faults, so `r15` is the context, and no service has borrowed it.
    unsafe {
        (*context).heap_top = registers[libc::REG_R14 as usize] as usize;
        registers[libc::REG_RSP as usize] = (*context).system_stack as i64 - 8;
    }
    registers[libc::REG_RIP as usize] = stop_program as *const () as i64;
    registers[libc::REG_RDI as usize] = context as i64;
}

extern "C" fn stop_program(process: &mut Process) -> ! {
    let heap = &process.runtime.heap;
    let stop = if interrupted() {
        Stop::Interrupted
    } else {
        let limit = heap.limits().stack;
        Stop::Error {
            message: format!("stack overflow: the calls in progress need more than {}", Size(limit)).into(),
            trace: report::cycle(heap.image(), &heap.sites_near_guard()),
            help: Some(format!("if this recursion does end, raise the limit, as in SUNBEAM_STACK={}", Size(2 * limit))),
        }
    };
    // SAFETY: the program has been running, and this frame has nothing left to drop.
    unsafe { process.leave_program(Box::new(stop)) }
}
