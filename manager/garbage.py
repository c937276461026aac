"""The garbage collector's settings in our own processes. The library leaves a caller's alone."""

import atexit
import gc


def collect_garbage_rarely() -> None:
    """Trees and loaded modules are many objects with few cycles among them.

    At Python's defaults, looking for cycles there takes a fifth of a short command's time.
    """
    gc.set_threshold(100_000, 20, 100)
    atexit.register(gc.freeze)
