//! How much memory a program may use, and the other settings that come from the environment.

use std::fmt;
use std::path::Path;

use crate::runtime::abi::fault::{Outcome, Stop};

const DEFAULT_HEAP: usize = 4 << 30;
const DEFAULT_STACK: usize = 1 << 30;
/// The default stack holds this many of a program's largest frames, if the machine has the memory.
const DEFAULT_DEPTH: usize = 10_500_000;
const SMALLEST_LIMIT: usize = 64 << 10;
/// Half of the address space.
const LARGEST_LIMIT: usize = 1 << 46;

#[derive(Clone, Copy)]
pub struct Limits {
    pub heap: usize,
    pub stack: usize,
    /// Collect at every allocation, and verify the heap.
    pub stress: bool,
    pub statistics: bool,
    /// Whether the processor has AVX2, and it has not been turned off.
    pub avx2: bool,
}

impl Limits {
    pub fn from_environment(largest_frame: usize) -> Outcome<Limits> {
        let memory = machine_memory();
        let deep_stack = DEFAULT_STACK.max(DEFAULT_DEPTH * (largest_frame + 8));
        let default_stack = deep_stack.min(4 * DEFAULT_STACK).min(memory.min(address_space_limit()) / 4);
        Ok(Limits {
            heap: size_setting("SUNBEAM_HEAP")?.unwrap_or(DEFAULT_HEAP.min(memory / 2)),
            stack: size_setting("SUNBEAM_STACK")?.unwrap_or(default_stack),
            stress: switch("SUNBEAM_GC_STRESS", false)?,
            statistics: switch("SUNBEAM_GC_STATS", false)?,
            avx2: switch("SUNBEAM_AVX2", true)? && is_x86_feature_detected!("avx2"),
        })
    }
}

/// An empty variable counts as unset.
fn setting(name: &str) -> Option<String> {
    let text = std::env::var_os(name)?.to_string_lossy().trim().to_owned();
    (!text.is_empty()).then_some(text)
}

fn switch(name: &str, default: bool) -> Outcome<bool> {
    match setting(name).as_deref() {
        None => Ok(default),
        Some("0") => Ok(false),
        Some("1") => Ok(true),
        Some(other) => Err(Stop::error(format!("{name} must be 0 or 1, but it is {other:?}"))),
    }
}

fn size_setting(name: &str) -> Outcome<Option<usize>> {
    let Some(text) = setting(name) else { return Ok(None) };
    match parse_size(&text) {
        Some(size @ SMALLEST_LIMIT..=LARGEST_LIMIT) => Ok(Some(size)),
        _ => Err(Stop::error_with_help(
            format!(
                "{name} must be a size from {} to {}, but it is {text:?}",
                Size(SMALLEST_LIMIT),
                Size(LARGEST_LIMIT)
            ),
            format!("write a whole number and K, M, G or T, as in {name}=64M"),
        )),
    }
}

fn parse_size(text: &str) -> Option<usize> {
    let (digits, unit) = text.split_at(text.find(|c: char| !c.is_ascii_digit()).unwrap_or(text.len()));
    let shift = match unit.trim_start().to_ascii_uppercase().as_str() {
        "" | "B" => 0,
        "K" | "KB" | "KIB" => 10,
        "M" | "MB" | "MIB" => 20,
        "G" | "GB" | "GIB" => 30,
        "T" | "TB" | "TIB" => 40,
        _ => return None,
    };
    digits.parse::<usize>().ok()?.checked_mul(1 << shift)
}

/// Prints a number of bytes as a limit is written, rounded down if it is large.
pub struct Size(pub usize);

impl fmt::Display for Size {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let suits = |shift: u32| self.0 >> shift >= 100 || (self.0 >> shift > 0 && self.0.trailing_zeros() >= shift);
        match [(40, 'T'), (30, 'G'), (20, 'M'), (10, 'K')].into_iter().find(|&(shift, _)| suits(shift)) {
            Some((shift, unit)) => write!(out, "{}{unit}", self.0 >> shift),
            None => write!(out, "{}", self.0),
        }
    }
}

/// The memory past which the kernel would kill the process: the machine's, or less in a container.
fn machine_memory() -> usize {
    // SAFETY: all zeros is a valid `sysinfo`, and the call writes only that.
    let physical = unsafe {
        let mut info: libc::sysinfo = std::mem::zeroed();
        if libc::sysinfo(&mut info) == 0 { info.totalram as usize * info.mem_unit as usize } else { usize::MAX }
    };
    control_group_limit().map_or(physical, |limit| limit.min(physical))
}

fn control_group_limit() -> Option<usize> {
    let groups = std::fs::read_to_string("/proc/self/cgroup").ok()?;
    let find = |marker: &str| groups.lines().find_map(|line| Some(line.split_once(marker)?.1));
    let (root, group, file) = match find(":memory:/") {
        Some(group) => ("/sys/fs/cgroup/memory", group, "memory.limit_in_bytes"),
        None => ("/sys/fs/cgroup", find("0::/")?, "memory.max"),
    };
    let limit_of =
        |group: &Path| std::fs::read_to_string(Path::new(root).join(group).join(file)).ok()?.trim().parse().ok();
    Path::new(group).ancestors().filter_map(limit_of).min()
}

/// What `ulimit` allows of a resource, or `usize::MAX`. glibc and musl give the resources different types.
pub fn limit_on(resource: impl Into<i64>) -> usize {
    let mut limit = libc::rlimit { rlim_cur: libc::RLIM_INFINITY, rlim_max: libc::RLIM_INFINITY };
    // SAFETY: the call writes only `limit`.
    unsafe { libc::getrlimit(resource.into() as _, &mut limit) };
    limit.rlim_cur as usize
}

/// What `ulimit -v` and `ulimit -d` let the process map. Both count pages that are never touched.
pub fn address_space_limit() -> usize {
    limit_on(libc::RLIMIT_AS).min(limit_on(libc::RLIMIT_DATA))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn sizes_read_and_print() {
        for (text, bytes) in [("64M", 64 << 20), ("2G", 2 << 30), ("1536M", 1536 << 20), ("100", 100)] {
            assert_eq!(parse_size(text), Some(bytes));
            assert_eq!(Size(bytes).to_string(), text);
        }
        assert_eq!(parse_size("8 mb"), Some(8 << 20));
        for text in ["M", "-1M", "1.5G", "12Q", "99999999999999T"] {
            assert_eq!(parse_size(text), None);
        }
    }
}
