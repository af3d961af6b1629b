"""Numba's cache on disk, made so that any trouble with it costs only the time to compile.

Numba's own fails at import without a writable folder, fails at every call once a file is cut short,
aborts a call when the disk is full, and ignores a folder that it can read but not write. It
also keeps stale code after an imported file has changed. So if a release of numba lacks any of the
internals that are used here, we go without a cache.
"""

import hashlib
import inspect
import pickle
import sys
from collections.abc import Callable
from contextlib import suppress
from functools import cached_property, partial, wraps
from typing import Any, TypeAlias

import llvmlite.binding
import numba

from . import sources

with suppress(ImportError):  # Their uses then fail, and all of those are `_optional`.
    from numba.core import caching, compiler, serialize

Dispatcher: TypeAlias = Any
"""What `numba.njit` returns: a function that compiles itself for the types of its arguments."""
NumbaObject: TypeAlias = Any


def cached_njit(**options: object) -> Callable[[Callable], Dispatcher]:
    """Like `numba.njit(cache=True, **options)`, which no kernel should use."""

    def decorate(function: Callable) -> Dispatcher:
        dispatcher = numba.njit(**options)(function)  # type: ignore[call-overload]
        with suppress(AttributeError):
            dispatcher._cache = _Cache(function, dispatcher._cache)
        return dispatcher

    return decorate


def _optional(step: Callable) -> Callable:
    """Return None if the step fails in any way, which to numba means that nothing is cached."""

    @wraps(step)
    def attempt(*arguments: object, **keywords: object) -> object:
        with suppress(Exception):
            return step(*arguments, **keywords)
        return None

    return attempt


class _Cache:
    def __init__(self, function: Callable, idle: NumbaObject) -> None:
        """`idle` is numba's stand-in for no cache, which answers whatever else numba may ask."""
        self._function, self._idle = function, idle

    def __getattr__(self, name: str) -> NumbaObject:
        return getattr(self._idle, name)

    @cached_property
    @_optional
    def cache_path(self) -> str:
        """Where numba would write: NUMBA_CACHE_DIR, or __pycache__, or else the user's cache."""
        return caching.CompileResultCacheImpl(self._function).locator.get_cache_path()

    @cached_property
    def _folders(self) -> list[str]:
        """Those that numba passed over as read-only, such as a hub's, and the one it chose."""
        place, folders = (self._function, inspect.getfile(self._function)), []
        locators: list[NumbaObject] = [caching.InTreeCacheLocator]
        if numba.config.CACHE_DIR:  # type: ignore[attr-defined]
            locators.insert(0, caching.UserProvidedCacheLocator)
        for locator in locators:
            if locator.from_function(*place) is not None:
                break
            folders.append(locator(*place).get_cache_path())
        return folders if self.cache_path is None else [*folders, self.cache_path]

    def _file(self, folder: str, signature: NumbaObject, codegen: NumbaObject) -> NumbaObject:
        """An index for each variant: two processes that add to one index can swap their code."""
        compilers = numba.__version__, llvmlite.__version__, sys.version_info[:2]
        function = self._function
        own = function.__module__, function.__qualname__, sources.digest(function)
        variant = repr((own, _spelled_out(signature), codegen.magic_tuple(), compilers))
        digest = hashlib.sha256(variant.encode()).hexdigest()
        name = f"{function.__qualname__.rpartition('.')[2]}-{digest[:16]}"
        return caching.IndexDataCacheFile(folder, name, digest)

    @_optional
    def load_overload(self, signature: NumbaObject, context: NumbaObject) -> NumbaObject:
        context.refresh()
        for folder in self._folders:
            with suppress(Exception):  # missing, or damaged in any way
                checksum, code = self._file(folder, signature, context.codegen()).load(signature)
                # Damaged machine code would crash the process, or give wrong numbers.
                if hashlib.sha256(code).digest() == checksum:
                    loaded = compiler.CompileResult._rebuild(context, *pickle.loads(code))
                    _pack_away(loaded.library)
                    return loaded
        return None

    @_optional
    def save_overload(self, signature: NumbaObject, compiled: NumbaObject) -> None:
        # Dynamic globals are addresses, which mean nothing to another process.
        if self.cache_path is None or compiled.library.has_dynamic_globals:
            return
        code = serialize.dumps(compiled._reduce())
        _pack_away(compiled.library)
        file = self._file(self.cache_path, signature, compiled.codegen)
        file.flush()  # replaces a damaged index
        file.save(signature, (hashlib.sha256(code).digest(), code))


@_optional
def _pack_away(library: NumbaObject) -> None:
    """Beside its machine code, numba keeps a kernel in LLVM's own form, in case a later function
    calls it. For all our kernels that takes 27 MB, and as bytes a seventh of that."""
    if hasattr(library, "_get_module_for_linking"):
        packed = library._shared_module.as_bitcode()
        library._get_module_for_linking = partial(llvmlite.binding.parse_bitcode, packed)
        library._shared_module = None


def _spelled_out(types: NumbaObject) -> object:
    """Numba's name for a named tuple leaves out the names of its fields, which the code uses."""
    if isinstance(types, tuple | numba.types.BaseTuple):
        members: NumbaObject = types
        return getattr(types, "fields", ()), [_spelled_out(member) for member in members]
    return str(types)
