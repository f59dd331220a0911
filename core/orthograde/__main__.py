"""The `orthograde` program."""

import atexit
import ctypes
import gc
import os
import sys
from contextlib import suppress

_BLOCK_BYTES = 16 << 20
_MADV_HUGEPAGE = 14


def _prepare_heap() -> None:
    """Spare a small job half of its page faults."""
    # After freeing a block this large, glibc takes smaller ones from its heap, and keeps twice as much.
    bytes(_BLOCK_BYTES)
    if sys.platform != "linux":
        return
    # So these two stay as the top of the heap, which then fills in huge pages where the system has them.
    libc, size = ctypes.CDLL(None), ctypes.c_size_t(_BLOCK_BYTES * 15 // 16)
    libc.malloc.restype = ctypes.c_void_p
    for block in filter(None, [libc.malloc(size), libc.malloc(size)]):
        libc.madvise(ctypes.c_void_p(block - block % os.sysconf("SC_PAGESIZE")), size, _MADV_HUGEPAGE)
        libc.free(ctypes.c_void_p(block))


def launch() -> None:
    """Searching the imports for garbage, and taking them apart at exit, would be a sixth of a small job."""
    gc.set_threshold(100_000)
    _prepare_heap()
    # The matrices are small and the pixels have their own threads, so BLAS's only get in the way.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    status: int | None = None

    @atexit.register  # the first to be registered is the last to run
    def leave() -> None:
        if status is not None:
            with suppress(OSError, ValueError, AttributeError):  # then Python's own exit reports it
                sys.stdout.flush()
                sys.stderr.flush()
                os._exit(status)

    from orthograde.hosts.cli.main import main

    try:
        main()
    except SystemExit as end:
        status = end.code if isinstance(end.code, int) else None
        raise


if __name__ == "__main__":
    launch()
