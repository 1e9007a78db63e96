"""Settings of the whole process, which a front end may choose and the library may not."""

import gc
import os
import sys

FIRST_COLLECTION = 300_000  # new objects; Python's own is 700
# The numbers of glibc's M_ARENA_MAX, M_MMAP_THRESHOLD and M_TRIM_THRESHOLD, and their values.
ALLOCATOR = {-8: 1, -3: 2**25, -1: 2**28}


def set_up() -> None:
    # The workers are our own threads. BLAS's would only add start-up time and contention.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="backslashreplace")
    # Imports make many objects that last. Searching them for garbage, then and at exit, would
    # take a quarter of a short command's time.
    gc.set_threshold(FIRST_COLLECTION)
    if sys.platform == "linux":
        _share_freed_memory()


def give_back_memory() -> None:
    """A process that waits for its next task need not keep what its last one freed."""
    import ctypes

    gc.collect()
    if sys.platform == "linux" and (trim := getattr(ctypes.CDLL(None), "malloc_trim", None)):
        trim(0)


def _share_freed_memory() -> None:
    """glibc keeps what a thread frees for that thread, which adds a fifth to a run's peak."""
    import ctypes

    if mallopt := getattr(ctypes.CDLL(None), "mallopt", None):
        for setting, value in ALLOCATOR.items():
            mallopt(setting, value)
