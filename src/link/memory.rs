//! Runs machine code in this process.

use std::io;

use dynasmrt::ExecutableBuffer;
use dynasmrt::mmap::MutableBuffer;

use crate::runtime::abi::fault::Outcome;
use crate::runtime::abi::image::Image;
use crate::runtime::machine::{FinalValue, Machine, run_program};
use crate::x64::encode::MachineCode;

/// An image in executable pages of its own.
pub struct Loaded(ExecutableBuffer);

impl Loaded {
    pub fn new(code: &MachineCode) -> io::Result<Loaded> {
        let mut buffer = MutableBuffer::new(code.bytes.len())?;
        buffer.set_len(code.bytes.len());
        buffer.copy_from_slice(&code.bytes);
        Ok(Loaded(buffer.make_exec()?))
    }

    /// Runs the program to its end, reports any error, and gives its exit status.
    pub fn run(&self, arguments: Vec<Vec<u8>>) -> u8 {
        // SAFETY: the buffer is executable, and holds an image that the compiler wrote.
        unsafe { run_program(self.0.as_ptr(), arguments) }
    }

    /// Runs the program as an entry of a session.
    pub fn run_on(self, machine: &mut Machine, final_value: FinalValue) -> Outcome<()> {
        // SAFETY: the buffer is executable, has its own pages, and holds an image that the compiler wrote. It is
        // dropped after this one run.
        unsafe { machine.run(Image::at(self.0.as_ptr()), final_value) }
    }
}
