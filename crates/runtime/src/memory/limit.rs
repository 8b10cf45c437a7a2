//! How much memory tensors take, and how much they may.

use std::fs;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicUsize, Ordering};

use bytesize::ByteSize;
use sysinfo::{MemoryRefreshKind, ProcessRefreshKind, ProcessesToUpdate, System};

use super::page_size;
use crate::error::{Error, ErrorKind, Result};
use crate::settings::Settings;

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
    match u64::try_from(bytes) {
        Ok(bytes) => ByteSize(bytes).display().si().to_string(),
        Err(_) => format!("{:.1e} bytes", bytes as f64),
    }
}

/// Most of the least of what the machine, the container and the process's own limits allow.
pub(crate) fn machine_limit() -> usize {
    static LIMIT: OnceLock<usize> = OnceLock::new();
    *LIMIT.get_or_init(|| {
        let least = [physical_memory(), container_limit(), left_by_ulimit()].into_iter().flatten().min();
        least.unwrap_or(usize::MAX) / 10 * 9
    })
}

/// The largest stack that is sure to be granted. The system counts all of one, though few of its pages are touched.
pub fn largest_stack() -> usize {
    let limits = [physical_memory(), ulimit(libc::RLIMIT_AS), ulimit(libc::RLIMIT_DATA)];
    limits.into_iter().flatten().min().unwrap_or(usize::MAX) / 8
}

fn physical_memory() -> Option<usize> {
    // SAFETY: `sysconf` only reads.
    let pages = unsafe { libc::sysconf(libc::_SC_PHYS_PAGES) };
    Some(usize::try_from(pages).ok()? * page_size())
}

fn ulimit(resource: libc::__rlimit_resource_t) -> Option<usize> {
    let mut limit = libc::rlimit { rlim_cur: libc::RLIM_INFINITY, rlim_max: libc::RLIM_INFINITY };
    // SAFETY: the pointer is to a local of the right type.
    unsafe { libc::getrlimit(resource, &mut limit) };
    (limit.rlim_cur != libc::RLIM_INFINITY).then_some(limit.rlim_cur as usize)
}

/// What `ulimit -v` and `ulimit -d` leave for tensors. They count pages that are never touched.
fn left_by_ulimit() -> Option<usize> {
    /// Room for the smallest stack that a run takes, and for those of a few threads.
    const STACKS: usize = 16 << 20;
    /// Each limit, with the field of `/proc/self/statm` that says how many pages count against it already.
    const COUNTED: [(libc::__rlimit_resource_t, usize); 2] = [(libc::RLIMIT_AS, 0), (libc::RLIMIT_DATA, 5)];

    let left = COUNTED.into_iter().filter_map(|(resource, field)| {
        let (limit, sizes) = (ulimit(resource)?, fs::read_to_string("/proc/self/statm").unwrap_or_default());
        let pages = sizes.split(' ').nth(field).and_then(|pages| pages.parse().ok()).unwrap_or(0);
        Some(limit.saturating_sub(pages * page_size() + STACKS) / 8 * 7)
    });
    let left = left.min()?;
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    // SAFETY: this only tunes the C allocator, which would reserve 64 MB for each thread.
    unsafe {
        libc::mallopt(libc::M_ARENA_MAX, 1);
    }
    Some(left)
}

/// The memory that this process's control group allows.
fn container_limit() -> Option<usize> {
    let (mut system, own) = (System::new().ok()?, sysinfo::get_current_pid().ok()?);
    system.refresh_memory_specifics(MemoryRefreshKind::nothing().with_ram());
    system.refresh_processes_specifics(
        ProcessesToUpdate::Some(&[own]),
        false,
        ProcessRefreshKind::nothing().without_tasks(),
    );
    Some(system.process(own)?.cgroup_limits()?.total_memory as usize)
}
