//! How much memory tensors take, and how much they may.

use std::fs;
use std::path::Path;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicUsize, Ordering};

use super::page_size;
use crate::error::{Error, ErrorKind, Result};
use crate::options::Settings;

/// The bytes in live buffers. Tensors may outlive a run or change threads, so the process has one count.
static USED: AtomicUsize = AtomicUsize::new(0);

pub(super) fn used() -> usize {
    USED.load(Ordering::Relaxed)
}

/// The bytes that may still be allocated.
pub(crate) fn available() -> usize {
    Settings::current().memory_limit.saturating_sub(used())
}

/// Refuses a result of `count` items of `size` bytes at once, before any part of it is made.
pub(crate) fn ensure(count: u128, size: usize) -> Result<()> {
    let bytes = count.saturating_mul(size as u128);
    if bytes <= available() as u128 { Ok(()) } else { Err(out_of_memory(bytes)) }
}

/// Bytes that count against the limit until this is dropped.
#[derive(Default)]
pub(crate) struct Charge(usize);

impl Charge {
    #[inline]
    pub(crate) fn new(bytes: usize) -> Result<Self> {
        if bytes > available() {
            return Err(out_of_memory(bytes as u128));
        }
        USED.fetch_add(bytes, Ordering::Relaxed);
        Ok(Self(bytes))
    }

    /// Charges more, if this is for less than `bytes`.
    pub(crate) fn raise_to(&mut self, bytes: usize) -> Result<()> {
        if bytes > self.0 {
            self.0 += std::mem::take(&mut Self::new(bytes - self.0)?.0);
        }
        Ok(())
    }
}

impl Drop for Charge {
    #[inline]
    fn drop(&mut self) {
        if self.0 != 0 {
            USED.fetch_sub(self.0, Ordering::Relaxed);
        }
    }
}

/// The error for a result that needs this many bytes.
#[cold]
pub(crate) fn out_of_memory(bytes: u128) -> Error {
    let (limit, used) = (Settings::current().memory_limit, used());
    Error::of_kind(ErrorKind::OutOfMemory, format!("out of memory: this needs {}", show_bytes(bytes)))
        .with_hint(format!(
            "the limit is {}, of which {} is in use",
            show_bytes(limit as u128),
            show_bytes(used as u128)
        ))
}

fn show_bytes(bytes: u128) -> String {
    const UNITS: [&str; 6] = ["kB", "MB", "GB", "TB", "PB", "EB"];
    match (bytes.max(1).ilog10() as usize / 3).min(UNITS.len()) {
        0 => format!("{bytes} bytes"),
        power => format!("{:.1} {}", bytes as f64 / 1000f64.powi(power as i32), UNITS[power - 1]),
    }
}

/// Most of the least of what the machine, the container and the process's own limits allow.
pub(crate) fn machine_limit() -> usize {
    static LIMIT: OnceLock<usize> = OnceLock::new();
    *LIMIT.get_or_init(|| {
        // SAFETY: `sysconf` only reads.
        let pages = unsafe { libc::sysconf(libc::_SC_PHYS_PAGES) };
        let physical = usize::try_from(pages).ok().map(|pages| pages * page_size());
        let least = [physical, container_limit(), address_limit()].into_iter().flatten().min();
        least.unwrap_or(usize::MAX) / 10 * 9
    })
}

/// What `ulimit` leaves for tensors. It counts pages that are never touched, and all that is mapped already.
fn address_limit() -> Option<usize> {
    /// Room for the smallest stack that a run takes, and for those of a few threads.
    const STACKS: usize = 16 << 20;

    let limits = [libc::RLIMIT_AS, libc::RLIMIT_DATA].map(|resource| {
        let mut limit = libc::rlimit { rlim_cur: libc::RLIM_INFINITY, rlim_max: libc::RLIM_INFINITY };
        // SAFETY: the pointer is to a local of the right type.
        unsafe { libc::getrlimit(resource, &mut limit) };
        limit.rlim_cur
    });
    let limit = limits.into_iter().filter(|&limit| limit != libc::RLIM_INFINITY).min()? as usize;
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    // SAFETY: this only tunes the C allocator, which would reserve 64 MB for each thread.
    unsafe {
        libc::mallopt(libc::M_ARENA_MAX, 1);
    }
    let sizes = fs::read_to_string("/proc/self/statm").unwrap_or_default();
    let mapped = sizes.split(' ').next().and_then(|pages| pages.parse().ok()).unwrap_or(0) * page_size();
    Some(limit.saturating_sub(mapped + STACKS) / 8 * 7)
}

/// The least limit of this process's control group and those above it, in either version of the interface.
fn container_limit() -> Option<usize> {
    let groups = fs::read_to_string("/proc/self/cgroup").ok()?;
    let limit_of = |line: &str| {
        let (controllers, group) = line.split_once(':')?.1.split_once(":/")?;
        let (root, file) = match controllers {
            "" => (Path::new("/sys/fs/cgroup"), "memory.max"),
            "memory" => (Path::new("/sys/fs/cgroup/memory"), "memory.limit_in_bytes"),
            _ => return None,
        };
        let read = |group: &Path| fs::read_to_string(root.join(group).join(file)).ok()?.trim().parse().ok();
        Path::new(group).ancestors().filter_map(read).min()
    };
    groups.lines().filter_map(limit_of).min()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn sizes_are_shown_in_the_largest_unit() {
        let shown = [0, 999, 1500, 72_000_000_000_000].map(show_bytes);
        assert_eq!(shown, ["0 bytes", "999 bytes", "1.5 kB", "72.0 TB"]);
    }
}
