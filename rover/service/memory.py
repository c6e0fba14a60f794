"""Settings of the garbage collector and the allocator for a process that runs all day."""

import ctypes
import gc
import platform

# The numbers of mallopt(3).
_TRIM_THRESHOLD, _MMAP_THRESHOLD, _ARENA_MAX = -1, -3, -8
# Above the 256 KiB that asyncio takes for each read, and below a photo.
_LARGE_BLOCK = 2**19


def keep_memory_flat() -> None:
    gc.freeze()  # what exists now lives on, and going through it again would pause the positions
    gc.set_threshold(5000)  # closed connections leave cycles, which the commands' lax threshold lets pile up
    if platform.libc_ver()[0] == "glibc":
        # Otherwise each thread gets a heap of its own, which stays as large as the largest photo that it has handled.
        set_option = ctypes.CDLL(None).mallopt
        set_option(_ARENA_MAX, 1)
        set_option(_MMAP_THRESHOLD, _LARGE_BLOCK)
        set_option(_TRIM_THRESHOLD, 2 * _LARGE_BLOCK)
