//! An allocator that counts what each thread holds.
//!
//! A slice runs on one thread and shares nothing, so the thread's count is the slice's memory, and
//! no data structure has to estimate its own size.

#[cfg(not(feature = "cli"))]
use std::alloc::System as Inner;
use std::alloc::{GlobalAlloc, Layout};
use std::cell::Cell;
use std::sync::OnceLock;

#[cfg(feature = "cli")]
use mimalloc::MiMalloc as Inner;

thread_local! {
    static HELD: Cell<isize> = const { Cell::new(0) };
}

/// The bytes that this thread has allocated and not freed; 0 unless [`Allocator`] is installed.
pub fn held() -> isize {
    HELD.get()
}

#[inline]
fn count(bytes: isize) {
    HELD.set(HELD.get().wrapping_add(bytes));
}

// SAFETY: these are mimalloc's signatures. It ignores an option that it does not have, and any
// thread may collect at any time.
#[cfg(feature = "cli")]
unsafe extern "C" {
    safe fn mi_option_set(option: std::ffi::c_int, value: std::ffi::c_long);
    safe fn mi_collect(force: bool);
}

/// Makes the allocator keep freed memory for half a minute, where it would keep it for a second.
/// The next slice wants it again, and on a virtual machine a page is slow to get back.
#[cfg(feature = "cli")]
pub fn keep_freed_memory() {
    /// `mi_option_purge_delay`, in milliseconds. mimalloc's crates do not name it.
    const PURGE_DELAY: std::ffi::c_int = 15;
    mi_option_set(PURGE_DELAY, 30_000);
}

/// Makes the allocator reserve addresses in steps that are small beside a cap on them. Its usual
/// step of 1 GiB could leave none for the threads' stacks.
#[cfg(feature = "cli")]
pub fn reserve_within(cap: usize) {
    /// `mi_option_arena_reserve`, in KiB.
    const ARENA_RESERVE: std::ffi::c_int = 23;
    /// Below this cap even the least step, of 64 MiB, is too much, so nothing is reserved ahead.
    const SMALL_CAP: usize = 256 << 20;
    let step = if cap < SMALL_CAP { 0 } else { (cap / 32).min(1 << 30) };
    mi_option_set(ARENA_RESERVE, (step >> 10) as _);
}

/// Gives freed memory back to the system now, where mimalloc would wait for a while.
pub fn release() {
    #[cfg(feature = "cli")]
    mi_collect(true);
}

static LAST_RESORT: OnceLock<fn() -> !> = OnceLock::new();

/// Names what to do in place of aborting when the system refuses memory. It must not allocate.
#[cfg(feature = "cli")]
pub fn set_last_resort(action: fn() -> !) {
    LAST_RESORT.get_or_init(|| action);
}

#[inline]
fn checked(block: *mut u8) -> *mut u8 {
    if block.is_null()
        && let Some(action) = LAST_RESORT.get()
    {
        action();
    }
    block
}

/// An allocator with a count for each thread: mimalloc, or the system's without the `cli` feature.
/// Memory limits hold only in a program that installs it:
///
/// ```
/// #[global_allocator]
/// static ALLOCATOR: prover::Allocator = prover::Allocator;
/// ```
pub struct Allocator;

// SAFETY: each method hands its arguments to `Inner` unchanged, and counting never allocates.
unsafe impl GlobalAlloc for Allocator {
    #[inline]
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        count(layout.size() as isize);
        checked(unsafe { Inner.alloc(layout) })
    }

    #[inline]
    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        count(layout.size() as isize);
        checked(unsafe { Inner.alloc_zeroed(layout) })
    }

    #[inline]
    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        count(-(layout.size() as isize));
        unsafe { Inner.dealloc(block, layout) }
    }

    #[inline]
    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        count(size as isize - layout.size() as isize);
        checked(unsafe { Inner.realloc(block, layout, size) })
    }
}
