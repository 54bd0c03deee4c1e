//! Letting a Fortran program that is linked with `-static` exit.
//!
//! libgfortran refers to the functions for threads weakly, and takes all of them to be there if one is. Rust's
//! standard library brings that one in, and a static link then leaves the others null, so the program crashes when
//! it closes its files.

/// Refers to each of those functions, so that the linker takes it.
pub(crate) fn keep_linked() {
    std::hint::black_box([
        libc::pthread_cond_broadcast as *const (),
        libc::pthread_cond_destroy as *const (),
        libc::pthread_cond_init as *const (),
        libc::pthread_cond_wait as *const (),
        libc::pthread_create as *const (),
        libc::pthread_getspecific as *const (),
        libc::pthread_join as *const (),
        libc::pthread_key_create as *const (),
        libc::pthread_key_delete as *const (),
        libc::pthread_mutex_destroy as *const (),
        libc::pthread_mutex_init as *const (),
        libc::pthread_mutex_lock as *const (),
        libc::pthread_mutex_trylock as *const (),
        libc::pthread_mutex_unlock as *const (),
        libc::pthread_rwlock_destroy as *const (),
        libc::pthread_rwlock_init as *const (),
        libc::pthread_rwlock_rdlock as *const (),
        libc::pthread_rwlock_tryrdlock as *const (),
        libc::pthread_rwlock_trywrlock as *const (),
        libc::pthread_rwlock_unlock as *const (),
        libc::pthread_rwlock_wrlock as *const (),
        libc::pthread_self as *const (),
        libc::pthread_setspecific as *const (),
    ]);
}
