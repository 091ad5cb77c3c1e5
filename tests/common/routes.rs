//! The ways of getting a program to run.

use std::path::Path;
use std::process::Command;

use super::{Folder, SUNBEAM, tools};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Route {
    Run,
    RunUnoptimised,
    Build,
    BuildWithNasm,
    Interp,
}

impl Route {
    /// One route for each copy of the runtime, and the interpreter.
    pub const RUNTIMES: [Route; 3] = [Route::Run, Route::Build, Route::Interp];
    pub const OPTIMISED: [Route; 2] = [Route::Run, Route::Build];

    /// Whether the tools for this route are installed. If not, it says so.
    #[must_use]
    pub fn is_available(self) -> bool {
        self != Route::BuildWithNasm || tools::have("nasm") && tools::have("cc")
    }

    /// The command that runs `source` with the default limits. An executable is built first, into `folder`.
    pub fn command(self, source: &Path, folder: &Folder) -> Command {
        let mut command = Command::new(SUNBEAM);
        match self {
            Route::Run => command.arg("run"),
            Route::RunUnoptimised => command.args(["run", "-O0"]),
            Route::Build => command.arg("build"),
            Route::BuildWithNasm => command.args(["build", "--nasm"]),
            Route::Interp => command.arg("interp"),
        };
        command.arg(source);
        if matches!(self, Route::Build | Route::BuildWithNasm) {
            let executable = folder.path("program");
            let built = command.arg("-o").arg(&executable).output().unwrap();
            assert!(built.status.success(), "{}: {}", source.display(), String::from_utf8_lossy(&built.stderr));
            command = Command::new(executable);
        }
        for setting in ["SUNBEAM_HEAP", "SUNBEAM_STACK", "SUNBEAM_GC_STRESS", "SUNBEAM_GC_STATS"] {
            command.env_remove(setting);
        }
        command
    }

    /// The command that runs the program `text`, which is saved in `folder`.
    pub fn command_for(self, text: &str, folder: &Folder) -> Command {
        folder.write("program.snek", text);
        self.command(&folder.path("program.snek"), folder)
    }
}
