//! Asking for memory before it is needed. Batch systems cap it, and Rust aborts when an allocation fails.

/// Reserves address space, which touches no memory.
pub(crate) fn reserve(bytes: usize) -> Option<Vec<u8>> {
    let mut room = Vec::new();
    room.try_reserve_exact(bytes).ok()?;
    Some(std::hint::black_box(room))
}

/// Refuses a job that needs more than the process may have. The message starts with "needs".
pub fn check_room(bytes: usize, remedy: &str) -> Result<(), String> {
    let problem = || format!("needs {} MB, which is more memory than this process may have; {remedy}", bytes >> 20);
    reserve(bytes).map(drop).ok_or_else(problem)
}
