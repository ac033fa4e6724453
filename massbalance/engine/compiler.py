"""How kernels are compiled, and where their machine code is kept."""

import hashlib
import inspect
import os
import sys
import tempfile
from collections.abc import Callable
from functools import cache
from pathlib import Path
from types import FunctionType, ModuleType, SimpleNamespace
from typing import Any, TypeVar, cast

import numba
import numpy as np
import platformdirs
from numba.core.caching import UserProvidedCacheLocator
from numba.extending import is_jitted

Function = TypeVar("Function", bound=Callable[..., Any])

# Casts for kernels, in which an integer of any width is annotated as `int`. Indexing with an unsigned one is faster.
int64: Callable[[Any], int] = cast(Any, np.int64)
uint32: Callable[[Any], int] = cast(Any, np.uint32)


def record_type(*fields: tuple[str, str]) -> np.dtype[Any]:
    """For arrays of records whose fields are attributes, in Python as in compiled code."""
    return np.dtype((np.record, np.dtype(list(fields), align=True)))


_ENGINE = Path(__file__).parent
_WITHOUT_KERNELS = ("__init__.py", "calls.py", "invariants.py", "solver.py")


def kernel(function: Function) -> Function:
    """Compile a function that only other kernels call. It cannot allocate, so it need not count references."""
    return _compile(function, _nrt=False, no_cpython_wrapper=True)


def inline(function: Function) -> Function:
    """Like `kernel`, for a function so small that passing it the graph would cost more than its work."""
    return _compile(function, _nrt=False, no_cpython_wrapper=True, forceinline=True)


def entry(function: Function) -> Function:
    """Compile a function that Python may call, or that allocates. It is cached, together with all that it calls."""
    folder = cache_folder(Path(inspect.getfile(function)).parent)
    if folder is None:
        return _compile(function, _nrt=True)
    config = numba.config
    users_choice = config.CACHE_DIR, config.CACHE_LOCATOR_CLASSES
    config.CACHE_DIR, config.CACHE_LOCATOR_CLASSES = str(folder), f"{__name__}.{_Locator.__name__}"
    try:
        return _compile(function, _nrt=True, cache=True)
    finally:
        config.CACHE_DIR, config.CACHE_LOCATOR_CLASSES = users_choice


def direct(function: Function, *examples: object) -> Function:
    """An entry's machine code for arguments like these, and no others. Choosing it takes longer than most events."""
    return cast(Any, function).compile(tuple(map(numba.typeof, examples))) if is_jitted(function) else function


def uncompiled(module: ModuleType) -> Any:
    """A stand-in for a module of kernels, whose functions run as plain Python, as do all that they call."""
    return SimpleNamespace(**_plain_globals(module.__name__))


@cache
def _plain_globals(module: str) -> dict[str, Any]:
    names = dict(vars(sys.modules[module]))
    for name, value in names.items():
        if is_jitted(value) or (isinstance(value, FunctionType) and value.__module__ == module):
            plain = getattr(value, "py_func", value)
            its_own = names if plain.__module__ == module else _plain_globals(plain.__module__)
            names[name] = FunctionType(plain.__code__, its_own, name, plain.__defaults__)
        elif isinstance(value, ModuleType) and value.__name__.startswith(f"{__package__}."):
            names[name] = uncompiled(value)
    return names


class _Locator(UserProvidedCacheLocator):  # type: ignore[misc]
    """Leaves the source's path out of the cache's, so that another installation of the same kernels finds them."""

    @classmethod
    def get_suitable_cache_subpath(cls, py_file: str) -> str:
        return Path(py_file).parent.name


def _compile(function: Function, **options: bool) -> Function:
    return cast(Function, numba.njit(nogil=True, error_model="numpy", no_cfunc_wrapper=True, **options)(function))


@cache
def cache_folder(package: Path) -> Path | None:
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
