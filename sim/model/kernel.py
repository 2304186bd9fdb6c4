"""A network's loop as machine code, compiled by LLVM when it is first needed."""

import ctypes
from functools import cache, lru_cache
from typing import Any

import numpy as np
from llvmlite import binding
from numpy.typing import NDArray

from ...design.network.words import Network
from .steps import FUNCTION, Layout, steps_module
from .values import LIMB

Array = NDArray[Any]

KEPT_KERNELS = 64
_SIGNATURE = ctypes.CFUNCTYPE(ctypes.c_int64, ctypes.c_int64, *[ctypes.c_void_p] * 6)


@cache
def _context() -> Any:
    """One for all kernels, so that the garbage collector never frees it ahead of their code."""
    binding.initialize_native_target()
    binding.initialize_native_asmprinter()
    return binding.create_context()


class Kernel:
    """It has no state of its own, so every channel and every run of a network share one."""

    def __init__(self, network: Network, exact: bool) -> None:
        self.network, self.exact, self.layout = network, exact, Layout.of(network, exact=exact)
        module = binding.parse_assembly(steps_module(network, self.layout, exact=exact), _context())
        module.verify()
        machine = binding.Target.from_triple(binding.get_process_triple()).create_target_machine(jit=True)
        self._engine = binding.create_mcjit_compiler(module, machine)
        self._engine.finalize_object()
        self._function = _SIGNATURE(self._engine.get_function_address(FUNCTION))

    def __reduce__(self) -> tuple[Any, ...]:
        return kernel_of, (self.network, self.exact)

    def __call__(self, count: int, *arrays: Array) -> int:
        """`Layout` describes the arrays and the result."""
        assert count > 0 and all(each.flags.c_contiguous for each in arrays)
        return self._function(count, *(each.__array_interface__["data"][0] for each in arrays))

    def empty(self, rows: int, columns: int) -> Array:
        return np.empty((rows, columns * self.layout.limbs), np.int64 if self.exact else np.float64)

    def packed(self, values: Array) -> Array:
        """Rows of numbers, as the loop reads them."""
        if self.layout.limbs == 1:
            return np.ascontiguousarray(values, np.int64 if self.exact else np.float64)
        parts = values.astype(object)[..., None] >> self._places & (1 << LIMB) - 1
        return np.ascontiguousarray(parts, np.uint64)

    def unpacked(self, stored: Array) -> Array:
        """The inverse of `packed`. Beyond 64 bits, the numbers are Python's integers."""
        if (count := self.layout.limbs) == 1:
            return stored
        stored = stored.reshape(len(stored), stored.shape[1] // count, count)
        parts = stored.view(np.uint64).astype(object)
        parts[..., -1] = stored[..., -1].astype(object)
        return (parts << self._places).sum(axis=-1)

    @property
    def _places(self) -> Array:
        return np.arange(0, LIMB * self.layout.limbs, LIMB).astype(object)


@lru_cache(KEPT_KERNELS)
def kernel_of(network: Network, exact: bool) -> Kernel:
    return Kernel(network, exact)
