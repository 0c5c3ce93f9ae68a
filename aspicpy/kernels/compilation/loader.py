"""Putting machine code into memory. LLVM links it to the C library's mathematics, so no linker is needed."""

import ctypes
import sys
from typing import Any

from llvmlite import binding as llvm

#: The one function that each piece of code exports.
SYMBOL = "aspicpy_entry"
#: What a kernel's `math` may turn into.
C_MATHEMATICS = (
    "exp exp2 expm1 log log2 log10 log1p pow sqrt floor ceil fmod ldexp lgamma erf erfc sin cos tan atan tanh"
)
#: What x86-64-v2 adds to the first x86-64 processors, by LLVM's names. Those sold since about 2011 have it all.
_X86_FEATURES = ("sse3", "ssse3", "sse4.1", "sse4.2", "popcnt")
_engines: list[Any] = []  # each owns the memory of its code


def processor() -> str:
    """The oldest that the code must run on. It is never this machine's own, so that results do not depend on it."""
    return "x86-64-v2" if llvm.get_process_triple().startswith("x86_64") else "generic"


def check_processor() -> None:
    """Without this, the first instruction that it lacks would end the process with no message."""
    if processor() == "generic":
        return
    try:
        features = llvm.get_host_cpu_features()
    except RuntimeError:  # LLVM cannot tell
        return
    if lacking := [name.upper() for name in _X86_FEATURES if not features.get(name, True)]:
        raise OSError(
            f"this processor lacks {', '.join(lacking)}, which aspicpy needs. In a virtual machine, set the processor "
            "type to `host` or x86-64-v2; otherwise use a computer made since about 2011."
        )


def target_machine() -> Any:
    llvm.initialize_native_target()
    llvm.initialize_native_asmprinter()
    target = llvm.Target.from_triple(llvm.get_process_triple())
    relocation = "static" if target.name.startswith("x86") else "pic" if target.name.startswith("ppc") else "default"
    return target.create_target_machine(processor(), opt=3, reloc=relocation, codemodel="jitdefault", jit=True)


def _choose_windows_library() -> None:
    """Python's own. Left alone, LLVM takes each function from whichever DLL has the name, such as the old msvcrt."""
    library = ctypes.CDLL("ucrtbase")
    for name in C_MATHEMATICS.split():
        llvm.add_symbol(name, ctypes.cast(library[name], ctypes.c_void_p).value)


def load(code: bytes) -> int:
    """The address of the function in an object file."""
    check_processor()
    if sys.platform == "win32":
        _choose_windows_library()
    machine = target_machine()
    engine = llvm.create_mcjit_compiler(llvm.parse_assembly(""), machine)
    engine.add_object_file(llvm.ObjectFileRef.from_data(code))
    engine.finalize_object()
    _engines.append(engine)
    if not (address := engine.get_function_address(SYMBOL)):
        raise RuntimeError("the compiled code has no entry")
    return int(address)
