//! What the operating system says about memory.

use std::fs::read_to_string;

/// A thread's stack, and the allocator's pages that are only partly used.
const OVERHEAD_PER_THREAD: usize = 24 << 20;

/// The bytes of the process that are in memory now. Only Linux tells.
pub fn resident_bytes() -> Option<usize> {
    own_status("VmRSS:")
}

pub fn peak_bytes() -> Option<usize> {
    own_status("VmHWM:")
}

fn own_status(field: &str) -> Option<usize> {
    kilobyte_field("/proc/self/status", field)
}

fn kilobyte_field(path: &str, field: &str) -> Option<usize> {
    let text = read_to_string(path).ok()?;
    let line = text.lines().find_map(|line| line.strip_prefix(field))?;
    line.split_whitespace().next()?.parse::<usize>().ok()?.checked_mul(1024)
}

/// Nine tenths of what the machine or the control group has.
pub fn default_memory() -> usize {
    let group = ["/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes"]
        .map(|path| read_to_string(path).ok().and_then(|text| text.trim().parse().ok()));
    let machine = kilobyte_field("/proc/meminfo", "MemTotal:").unwrap_or(8 << 30);
    group.into_iter().flatten().fold(machine, usize::min) / 10 * 9
}

/// The cap that `ulimit -v` sets.
fn address_space() -> Option<usize> {
    let text = read_to_string("/proc/self/limits").ok()?;
    let line = text.lines().find_map(|line| line.strip_prefix("Max address space"))?;
    line.split_whitespace().next()?.parse().ok()
}

/// The bytes left under `limit` and under any cap on the address space.
fn free_bytes(limit: usize) -> usize {
    let limit = address_space().map_or(limit, |cap| cap.min(limit));
    limit.saturating_sub(resident_bytes().unwrap_or(0))
}

/// No more workers than can each do something useful with their share of the memory.
pub fn affordable_jobs(limit: usize, wanted: usize) -> usize {
    wanted.min(free_bytes(limit) / (3 * OVERHEAD_PER_THREAD)).max(1)
}

/// What slices may hold. They get less than half of what is free, because a table that grows needs
/// its old and its new block at once.
pub fn memory_for_slices(limit: usize, jobs: usize) -> usize {
    let free = free_bytes(limit);
    free.saturating_sub((jobs + 1) * OVERHEAD_PER_THREAD).max(free / 4) / 5 * 2
}

/// glibc reserves 64 MiB of addresses for each thread that calls its `malloc`, as every thread does
/// when it starts. That would count against `ulimit -v`.
pub fn share_one_malloc_arena() {
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    // SAFETY: this only sets a number, and no other thread has started yet.
    unsafe {
        libc::mallopt(libc::M_ARENA_MAX, 1);
    }
}
