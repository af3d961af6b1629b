"""Each `fresh()` kernel knows only what is on disk, as one in a new process would."""

import errno
import os
import subprocess
import sys
from collections import namedtuple
from pathlib import Path

import numba
import pytest
from numba.core import caching, config

import rpsnoise
from rpsnoise.kernels import driver, elimination, ibs
from rpsnoise.kernels.simd import sources
from rpsnoise.kernels.simd.disk_cache import cached_njit


@pytest.fixture(autouse=True)
def numbas_folder(tmp_path, monkeypatch):
    monkeypatch.setattr(config, "CACHE_DIR", str(tmp_path))
    monkeypatch.setattr(config, "CACHE_LOCATOR_CLASSES", "")


def fresh(factor=3):
    @cached_njit()
    def scale(x):
        return factor * x

    return scale


def had_to_compile(factor=3):
    kernel = fresh(factor)
    assert kernel(2) == 2 * factor
    return bool(kernel.stats.cache_misses)


def refuse(monkeypatch):
    """Root may write anywhere, so the permission is played."""

    def denied(locator):
        raise PermissionError

    monkeypatch.setattr(caching._CacheLocator, "ensure_cache_path", denied)


def test_code_is_reused_but_not_for_other_enclosed_values_or_types():
    assert [had_to_compile(), had_to_compile(), had_to_compile(4)] == [True, False, True]
    assert fresh()(0.5) == 1.5


def test_a_kernel_keeps_only_its_machine_code_unpacked_and_can_still_be_called_from_another():
    def caller_of(kernel):
        return numba.njit(lambda x: kernel(x) + 1)

    for misses in (1, 0):
        kernel = fresh()
        assert kernel(2) == 6 and sum(kernel.stats.cache_misses.values()) == misses
        (compiled,) = kernel.overloads.values()
        assert compiled.library._shared_module is None
        assert caller_of(kernel)(2) == 7


@pytest.mark.parametrize("suffix", ["nbi", "nbc"])
@pytest.mark.parametrize(
    "damage",
    [
        lambda whole: b"",
        lambda whole: whole[: len(whole) // 2],
        lambda whole: whole[: len(whole) // 2] + bytes(40) + whole[len(whole) // 2 + 40 :],
    ],
    ids=["empty", "cut", "zeros inside"],
)
def test_a_damaged_file_is_compiled_once_more(tmp_path, suffix, damage):
    had_to_compile()
    [file] = tmp_path.rglob(f"*.{suffix}")
    file.write_bytes(damage(file.read_bytes()))
    assert [had_to_compile(), had_to_compile()] == [True, False]


def test_a_full_disk_costs_only_time(tmp_path, monkeypatch):
    def full(*_):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(os, "replace", full)
    assert had_to_compile() and had_to_compile()
    assert not list(tmp_path.rglob("scale*"))


def test_without_a_writable_folder_a_warm_one_is_still_read(monkeypatch):
    had_to_compile()
    refuse(monkeypatch)
    assert [had_to_compile(), had_to_compile(4), had_to_compile(4)] == [False, True, True]


@pytest.mark.slow
def test_the_package_works_without_a_writable_folder():
    code = """
from numba.core import caching
def refuse(locator): raise PermissionError
caching._CacheLocator.ensure_cache_path = refuse
import importlib, pkgutil, rpsnoise.kernels
for module in pkgutil.walk_packages(rpsnoise.kernels.__path__, "rpsnoise.kernels."):
    importlib.import_module(module.name)
"""
    subprocess.run([sys.executable, "-c", code], check=True)


LATER_NUMBA = """
import sys, types
import numba
from numba.core import caching, codegen, compiler, dispatcher

def renamed(code, old):
    names = tuple(name + "_later" * (name == old) for name in code.co_names)
    inner = (renamed(c, old) if isinstance(c, types.CodeType) else c for c in code.co_consts)
    return code.replace(co_names=names, co_consts=tuple(inner))

def rename(old, *owners):
    # Numba itself goes on working, under the new name.
    for owner in owners:
        for name, value in list(vars(owner).items()):
            if name == old:
                setattr(owner, old + "_later", value)
                delattr(owner, old)
            function = getattr(value, "fget", value)
            if isinstance(function, types.FunctionType):
                function.__code__ = renamed(function.__code__, old)

def import_all_of_numba():
    numba.njit(lambda: 0)()

LIBRARIES = codegen.CodeLibrary, codegen.CPUCodeLibrary
{change}

from rpsnoise.kernels.simd import sources
from rpsnoise.kernels.simd.disk_cache import cached_njit

def scale(x):
    return FACTOR * x

# The second round loads whatever the first could save. The third plays a change in an imported
# file, which only our digest notices.
sources.digest = lambda function: str(FACTOR)
for FACTOR in (3, 3, 4):
    kernel = cached_njit()(scale)
    print(kernel(2), numba.njit(lambda x: kernel(x) + 1)(2))
"""


@pytest.mark.slow
@pytest.mark.parametrize(
    "change",
    [
        "import_all_of_numba(); del numba.core.caching; sys.modules['numba.core.caching'] = None",
        "import_all_of_numba(); del caching.NullCache",
        "del caching.CompileResultCacheImpl",
        "del caching.InTreeCacheLocator",
        "del caching.UserProvidedCacheLocator",
        "del caching.UserProvidedCacheLocator.from_function",
        "del caching.IndexDataCacheFile",
        "del caching.IndexDataCacheFile.load",
        "del caching.IndexDataCacheFile.save",
        "del caching.IndexDataCacheFile.flush",
        "del compiler.CompileResult._reduce",
        "del compiler.CompileResult._rebuild",
        "del codegen.CPUCodegen.magic_tuple",
        "rename('_cache', dispatcher.Dispatcher)",
        "rename('load_overload', dispatcher.Dispatcher, caching.NullCache)",
        "rename('save_overload', dispatcher.Dispatcher, caching.NullCache)",
        "rename('has_dynamic_globals', *LIBRARIES)",
        "rename('_shared_module', *LIBRARIES)",
        "rename('_get_module_for_linking', *LIBRARIES)",
    ],
)
def test_a_numba_without_one_of_its_internals_gives_right_numbers(change, tmp_path):
    (tmp_path / "script.py").write_text(LATER_NUMBA.format(change=change))
    env = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)}
    output = subprocess.check_output([sys.executable, tmp_path / "script.py"], env=env, text=True)
    assert output.split() == ["6", "7", "6", "7", "8", "9"]


def test_no_kernel_uses_numbas_own_cache():
    files = Path(rpsnoise.__file__).parent.rglob("*.py")
    using = [file.name for file in files if "cache=True" in file.read_text(encoding="utf-8")]
    assert using == ["disk_cache.py"]  # in a docstring


Pair = None


def first(pair):
    return pair.a


def test_reordered_fields_are_another_type(monkeypatch):
    for fields in ("a b", "b a"):
        monkeypatch.setitem(globals(), "Pair", namedtuple("Pair", fields))
        assert cached_njit()(first)(Pair(a=1, b=2)) == 1


def test_the_digest_follows_imports_and_enclosed_functions(monkeypatch):
    def enclosing(move):
        return lambda: move

    sampler = enclosing(next(f for f in vars(ibs).values() if in_module(f, ibs)))
    solver = next(f.py_func for f in vars(elimination).values() if hasattr(f, "py_func"))
    for module in ("model.rules.base", "kernels.simd.lanes", "kernels.formulas", "kernels.driver"):
        before = sources.digest(sampler), sources.digest(solver)
        name = f"rpsnoise.{module}"
        monkeypatch.setitem(sources._SOURCES, name, sources._SOURCES[name] + b"\n")
        assert sources.digest(sampler) != before[0]
        assert sources.digest(solver) == before[1]
    assert driver.__name__ not in sources.modules_behind(solver)


def in_module(value, module):
    return hasattr(value, "__closure__") and value.__module__ == module.__name__
