"""How kernels are compiled, and where their machine code is kept."""

import hashlib
import inspect
import os
import tempfile
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numpy as np
import platformdirs

Function = TypeVar("Function", bound=Callable[..., Any])

# Casts for kernels, in which an integer of any width is annotated as `int`. Indexing with an unsigned one is faster.
int64: Callable[[Any], int] = cast(Any, np.int64)
uint32: Callable[[Any], int] = cast(Any, np.uint32)


def record_type(*fields: tuple[str, str]) -> np.dtype[Any]:
    """For arrays of records whose fields are attributes, in Python as in compiled code."""
    return np.dtype((np.record, np.dtype(list(fields), align=True)))


_ENGINE = Path(__file__).parent
_WITHOUT_KERNELS = ("__init__.py", "invariants.py", "solver.py")


def kernel(function: Function) -> Function:
    """Compile a function that only other kernels call. It cannot allocate, so it need not count references."""
    return _compile(function, _nrt=False, no_cpython_wrapper=True)


def inline(function: Function) -> Function:
    """Like `kernel`, for a function so small that passing it the graph would cost more than its work."""
    return _compile(function, _nrt=False, no_cpython_wrapper=True, forceinline=True)


def entry(function: Function) -> Function:
    """Compile a function that Python may call, or that allocates. It is cached, together with all that it calls."""
    folder = _cache_folder(Path(inspect.getfile(function)).parent)
    if folder is None:
        return _compile(function, _nrt=True)
    users_choice, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(folder)
    try:
        return _compile(function, _nrt=True, cache=True)
    finally:
        numba.config.CACHE_DIR = users_choice


def _compile(function: Function, **options: bool) -> Function:
    return cast(Function, numba.njit(nogil=True, error_model="numpy", no_cfunc_wrapper=True, **options)(function))


@cache
def _cache_folder(package: Path) -> Path | None:
    """A writable folder named after the kernels' sources, or None.

    Numba notices a change only in a function's own file, and would go on running the old code of its callees.
    """
    sources = sorted({*_ENGINE.rglob("*.py"), *package.glob("*.py"), _ENGINE.parent / "model" / "amounts.py"})
    texts = (source.read_bytes() for source in sources if source.name not in _WITHOUT_KERNELS)
    digest = hashlib.sha256(b"".join(texts)).hexdigest()[:16]
    digest += "-checked" * bool(numba.config.BOUNDSCHECK)
    folder = Path(os.environ.get("NUMBA_CACHE_DIR") or platformdirs.user_cache_dir("flowmend")) / f"kernels-{digest}"
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError:
        return None
    return folder
