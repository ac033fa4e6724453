"""Getting to work before the kernels have been compiled, which takes a minute or two on a new machine."""

import hashlib
import subprocess
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

import llvmlite.binding  # type: ignore[import-untyped]
import numba

from massbalance.engine import calls
from massbalance.engine.compiler import cache_folder

# It ends with its parent, however that ends: then its input is closed.
_COMPILER = """
import os, threading
threading.Thread(target=lambda: (os.read(0, 1), os._exit(1)), daemon=True).start()
if hasattr(os, "nice"):
    os.nice(5)
from massbalance.analyses import warm_up
warm_up()
"""


def is_cached() -> bool:
    """Whether a `warm_up` has left all the kernels in the cache, for this processor, Python and Numba."""
    mark = _mark()
    return mark is not None and mark.exists()


def note_cached() -> None:
    if (mark := _mark()) is not None and not numba.config.DISABLE_JIT:
        mark.touch()


@contextmanager
def without_waiting(edge_count: int) -> Iterator[None]:
    """For a command that solves one network: a small one is done uncompiled, unless the kernels are in the cache."""
    if edge_count <= calls.MOST_EDGES_UNCOMPILED and not is_cached():
        calls.use_compiled.clear()
    try:
        yield
    finally:
        calls.use_compiled.set()


def can_compile_apart() -> bool:
    """Whether there is anything to compile, and a cache through which another process can hand it over."""
    return _mark() is not None and not is_cached() and not numba.config.DISABLE_JIT


def compile_apart(then: Callable[[bool], object]) -> None:
    """Compile in another process. Meanwhile small networks are solved uncompiled, and all else waits.

    `then` is told whether that worked. If not, this process compiles each kernel when it first needs it.
    """
    process = subprocess.Popen([sys.executable, "-P", "-c", _COMPILER], stdin=subprocess.PIPE, start_new_session=True)
    calls.use_compiled.clear()

    def wait() -> None:
        with process:
            has_worked = process.wait() == 0
        calls.use_compiled.set()
        then(has_worked)

    threading.Thread(target=wait, name="compiler", daemon=True).start()


def is_compiling() -> bool:
    return not calls.use_compiled.is_set()


def _mark() -> Path | None:
    folder, host = cache_folder(Path(__file__).parent / "kernels"), llvmlite.binding
    processor = numba.config.CPU_NAME or (host.get_host_cpu_name(), host.get_host_cpu_features().flatten())
    kind = repr((processor, sys.version_info[:2], numba.__version__)).encode()
    return folder and folder / f"complete-{hashlib.sha256(kind).hexdigest()[:16]}"
