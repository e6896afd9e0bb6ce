"""The CPU that kernels are compiled for.

On x86-64 that is one of four standard *levels*, and not the very model, so one cache or wheel serves a whole family.
"""

import functools
import os

from numpy._core._multiarray_umath import __cpu_features__

AVX2, AVX512 = "x86-64-v3", "x86-64-v4"

# From the highest level down, the features that mark each: as NumPy names them, and as LLVM does.
_LEVELS = {
    AVX512: (["AVX512_SKX"], ["avx512f", "avx512bw", "avx512cd", "avx512dq", "avx512vl"]),
    AVX2: (["AVX2", "FMA3", "F16C"], ["avx2", "fma"]),
    "x86-64-v2": (["SSE42", "POPCNT"], ["sse4.2", "popcnt"]),
}
_VECTOR_BITS = {AVX512: 512, AVX2: 256}


@functools.cache
def cpu_level() -> str:
    """LLVM's name for it. Numba's variables can describe another CPU than this one, or name a level itself."""
    if os.uname().machine != "x86_64":
        return "generic"
    name = os.environ.get("NUMBA_CPU_NAME")
    if name in _LEVELS:
        return name
    described = os.environ.get("NUMBA_CPU_FEATURES", "" if name == "generic" else None)
    for level, (numpy_names, llvm_names) in _LEVELS.items():
        if described is None and all(__cpu_features__[feature] for feature in numpy_names):
            return level
        if described is not None and all(f"+{feature}" in described.split(",") for feature in llvm_names):
            return level
    return "x86-64"


def vector_bits() -> int:
    """The width of the vector registers that kernels are compiled for."""
    return _VECTOR_BITS.get(cpu_level(), 128)
