"""One running copy of a program, in wasmtime. Only this module imports it."""

import atexit
import contextlib
import ctypes
import weakref
from functools import cache

import wasmtime
from wasmtime import _ffi

from ....core.errors import BlockStopped, InputError
from ..generating.layout import ALLOWANCE, CALLER, DETAIL, FAULT, STATE
from ..generating.module import Module
from ..limits import LONGEST_STRING
from ..model.images import decode, encode
from ..model.types import DINT, LINT, Text

# The public way to call costs 13 µs. This one takes 1 µs, and keeps the interpreter's lock for the length of the scan.
_call = ctypes.PYFUNCTYPE(ctypes.c_void_p)(("wasmtime_func_call_unchecked", _ffi.dll))  # pyright: ignore
_call.argtypes = None  # pyright: ignore[reportAttributeAccessIssue]
_MOST_ROOMY = 64
_roomy_stores: weakref.WeakSet[wasmtime.Store] = weakref.WeakSet()
_machine_code: weakref.WeakSet[wasmtime.Module] = weakref.WeakSet()


@atexit.register
def _free_machine_code() -> None:
    """Left to the interpreter's end, it would be freed after wasmtime itself, with a traceback."""
    for code in list(_machine_code):
        code.close()


@cache
def _engine(roomy: bool) -> wasmtime.Engine:
    config = wasmtime.Config()
    config.parallel_compilation = False  # its threads would take every core from the scan, and would not survive a fork
    if not roomy:
        config.memory_reservation = config.memory_guard_size = config.memory_reservation_for_growth = 0
    return wasmtime.Engine(config)


def _compiled(module: Module, roomy: bool) -> wasmtime.Module:
    try:
        if roomy not in module.machine_code:
            module.machine_code[roomy] = wasmtime.Module(_engine(roomy), module.text)
            _machine_code.add(module.machine_code[roomy])
        return module.machine_code[roomy]
    except wasmtime.WasmtimeError as error:
        raise InputError(f"the program cannot be compiled; split its largest block or function ({error})") from None


def _instantiated(module: Module) -> tuple[wasmtime.Store, wasmtime.Instance]:
    """With 4 GiB of addresses to itself, the code need not check its accesses. A small processor has room for few."""
    if len(_roomy_stores) < _MOST_ROOMY:
        with contextlib.suppress(wasmtime.WasmtimeError):
            instance = wasmtime.Instance(store := wasmtime.Store(_engine(True)), _compiled(module, True), [])
            _roomy_stores.add(store)
            return store, instance
    return (store := wasmtime.Store(_engine(False))), wasmtime.Instance(store, _compiled(module, False), [])


class Machine:
    def __init__(self, module: Module, state: bytes, operations: int) -> None:
        self._sites = module.layout.sites
        store, instance = _instantiated(module)
        exports = instance.exports(store)
        memory, self._function = exports["memory"], exports["scan"]
        assert isinstance(memory, wasmtime.Memory) and isinstance(self._function, wasmtime.Func)
        buffer = memory.get_buffer_ptr(store)
        buffer.store = store  # pyright: ignore[reportAttributeAccessIssue]  # it must outlive every view of its memory
        self.memory = memoryview(buffer).cast("B")
        for address, image in ((STATE, state), *module.layout.images, (ALLOWANCE, encode(LINT, operations))):
            self.memory[address : address + len(image)] = image
        self._trap, self._fault = ctypes.c_void_p(), self.memory[FAULT : FAULT + 4].cast("i")
        nothing = ctypes.c_size_t(0)
        context = ctypes.cast(store._context(), ctypes.c_void_p)
        self._arguments = (
            context,
            ctypes.byref(self._function._func),
            ctypes.byref(nothing),
            nothing,
            ctypes.byref(self._trap),
        )

    def scan(self) -> None:
        """Run the program once, or raise `BlockStopped` with the line and the cause."""
        if (error := _call(*self._arguments)) or self._trap or self._fault[0]:
            raise BlockStopped(self._cause() if self._fault[0] else self._failure(error))

    def _failure(self, error: int | None) -> str:
        """Of wasmtime's own, such as a full stack."""
        if error:
            return str(wasmtime.WasmtimeError._from_ptr(ctypes.cast(error, ctypes.POINTER(_ffi.wasmtime_error_t))))
        trap = wasmtime.Trap._from_ptr(ctypes.cast(self._trap.value or 0, ctypes.POINTER(_ffi.wasm_trap_t)))
        self._trap.value = None
        return trap.message.strip().splitlines()[-1].strip()

    def _cause(self) -> str:
        number, self._fault[0] = self._fault[0], 0
        caller, detail = decode(DINT, self.memory, CALLER), decode(LINT, self.memory, DETAIL)
        at, cause, in_library = self._sites[number - 1]
        cause = cause.format(detail) if cause else decode(Text(LONGEST_STRING), self.memory, detail)
        if in_library:
            at = self._sites[caller - 1].at
            cause += f", in {at.text}" * (at.kind == "name")
        return f"{at.file}:{at.line}: {cause}"
