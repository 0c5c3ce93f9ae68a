"""From entries to object files that need only the C library. This is the one module that imports numba.

`cache.compile_into` runs it, with a folder and the names of the entries; with no name, it compiles them all.
"""

import pkgutil
import re
import sys
from collections.abc import Iterator
from functools import cache
from importlib import import_module
from itertools import count
from pathlib import Path
from typing import Any

from llvmlite import binding as llvm
from llvmlite import ir
from numba import from_dtype, njit, typeof, types
from numba.core import cgutils
from numba.extending import intrinsic, typeof_impl

from aspicpy import kernels
from aspicpy.kernels.arrays import ArrayOf
from aspicpy.kernels.compilation import decorators, loader
from aspicpy.kernels.compilation.cache import store
from aspicpy.kernels.compilation.decorators import Entry, Kernel
from aspicpy.kernels.compilation.fingerprints import fingerprint
from aspicpy.kernels.compilation.signatures import Group, Part

# Kernels allocate nothing, so they need neither numba's reference counts nor its wrappers for Python.
_OPTIONS = {"error_model": "numpy", "no_cpython_wrapper": True, "no_cfunc_wrapper": True, "_nrt": False}
_WORD = ir.IntType(64)
_SCALARS = {float: types.float64, int: types.int64, bool: types.boolean}


@cache
def _jitted(kernel: Kernel) -> Any:
    if kernel is decorators.call:
        by_address = intrinsic(_call)
        return njit(**_OPTIONS)(lambda address, argument: by_address(address, argument))
    return njit(**_OPTIONS)(kernel.function)


typeof_impl.register(Kernel)(lambda kernel, context: typeof(_jitted(kernel), context.purpose))


def _numba_type(part: Part) -> Any:
    if isinstance(part, ArrayOf):
        return types.Array(from_dtype(part.dtype), part.ndim, "C")
    if isinstance(part, Group):
        return types.BaseTuple.from_types([_numba_type(inner) for inner in part.parts.values()], part.kind)
    return _SCALARS[part]


def _from_words(context: Any, builder: Any, kind: Any, words: Iterator[Any]) -> Any:
    """The reverse of `Group.words`."""
    if isinstance(kind, types.BaseTuple):
        return context.make_tuple(builder, kind, [_from_words(context, builder, part, words) for part in kind])
    if kind == types.boolean:
        return builder.trunc(next(words), ir.IntType(1))
    if not isinstance(kind, types.Array):
        return builder.bitcast(next(words), context.get_value_type(kind))
    array = context.make_array(kind)(context, builder)
    array.data = builder.inttoptr(next(words), array.data.type)
    shape = [next(words) for _ in range(kind.ndim)]
    items, size, strides = _WORD(1), _WORD(context.get_abi_sizeof(context.get_data_type(kind.dtype))), []
    for length in reversed(shape):
        strides.append(builder.mul(items, size))
        items = builder.mul(items, length)
    array.nitems, array.itemsize = items, size
    array.shape, array.strides = cgutils.pack_array(builder, shape), cgutils.pack_array(builder, strides[::-1])
    return array._getvalue()


def _to_words(context: Any, builder: Any, kind: Any, value: Any) -> list[Any]:
    """As `Group.words`, in compiled code."""
    if isinstance(kind, types.BaseTuple):
        parts = zip(kind, cgutils.unpack_tuple(builder, value), strict=True)
        return [word for part, item in parts for word in _to_words(context, builder, part, item)]
    if not isinstance(kind, types.Array):
        return [builder.zext(value, _WORD) if kind == types.boolean else builder.bitcast(value, _WORD)]
    array = context.make_array(kind)(context, builder, value)
    return [builder.ptrtoint(array.data, _WORD), *cgutils.unpack_tuple(builder, array.shape)]


def _call(_typing_context: Any, address: Any, argument: Any) -> Any:
    def generate(context: Any, builder: Any, _signature: Any, values: Any) -> Any:
        words = cgutils.pack_array(builder, _to_words(context, builder, argument, values[1]))
        packed = builder.bitcast(cgutils.alloca_once_value(builder, words), _WORD.as_pointer())
        result, exception = cgutils.alloca_once(builder, ir.DoubleType()), cgutils.alloca_once(builder, _WORD)
        kind = ir.FunctionType(ir.IntType(32), [result.type, exception.type, packed.type])
        status = builder.call(builder.inttoptr(values[0], kind.as_pointer()), [result, exception, packed])
        return builder.select(cgutils.is_null(builder, status), builder.load(result), ir.DoubleType()(float("nan")))

    return types.float64(address, argument), generate


def object_code(entry: Entry) -> bytes:
    kind, function = _numba_type(entry.signature), _jitted(entry)

    def unpack(_typing_context: Any, pointer: Any) -> Any:
        def generate(context: Any, builder: Any, _signature: Any, values: Any) -> Any:
            words = (builder.load(builder.gep(values[0], [_WORD(i)])) for i in count())
            return _from_words(context, builder, kind, words)

        return kind(pointer), generate

    arguments = intrinsic(unpack)

    def exported_result(words: Any) -> Any:
        return function(*arguments(words))

    def exported_nothing(words: Any) -> Any:
        function(*arguments(words))
        return 0.0

    exported = exported_result if entry.signature.returns else exported_nothing
    compiled = njit(types.float64(types.CPointer(types.int64)), **_OPTIONS)(exported)
    module = llvm.parse_assembly(compiled.inspect_llvm(compiled.signatures[0]))
    for each in module.functions:
        if each.is_declaration and re.match("numba_|NRT_|_?Py", each.name):
            raise TypeError(f"{entry.name} needs {each.name}, and kernels may use only the C library's mathematics")
        if exported.__name__ in each.name and each.linkage == llvm.Linkage.external:
            each.name = loader.SYMBOL
    return bytes(loader.target_machine().emit_object(module))


def every_entry() -> list[Entry]:
    names = [found.name for found in pkgutil.walk_packages(kernels.__path__, f"{kernels.__name__}.")]
    modules = [import_module(name) for name in names if ".compilation" not in name]
    return list(dict.fromkeys(v for module in modules for v in vars(module).values() if isinstance(v, Entry)))


def main(folder: str, *names: str) -> None:
    named = [getattr(import_module(name.rpartition(".")[0]), name.rpartition(".")[2]) for name in names]
    for entry in named or every_entry():
        store(Path(folder), fingerprint(entry.function, entry.signature), object_code(entry))


if __name__ == "__main__":
    main(*sys.argv[1:])
