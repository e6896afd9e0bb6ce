"""Write the common kernels for AVX2 and AVX-512 into a folder, as a wheel holds them:  pack_kernels.py FOLDER

The common runs show which variants there are. Those need not run to be compiled, so any x86-64 machine will do.
"""

import logging
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from mpigraph.kernels import cache, filling
from mpigraph.kernels.compiling import Compiler
from mpigraph.kernels.cpu import AVX2, AVX512, cpu_level
from mpigraph.planning.compiling import compile_on_new_ranks
from mpigraph.workers.cores import free_cores


def pack(variants: list[cache.Variant], level: str, root: Path) -> None:
    folder = root / cache.folder_name(level)
    folder.mkdir(parents=True)
    own = threading.local()

    def pack_one(variant: cache.Variant) -> None:
        compiled = variant.file_name, cache.read(variant)
        if level != cpu_level() or compiled[1] is None:
            if not hasattr(own, "compiler"):
                own.compiler = Compiler(NUMBA_CPU_NAME=level)
            compiled = own.compiler.compile(variant)
        if compiled is None:
            raise SystemExit(f"{variant.module}.{variant.name} does not compile for {level}")
        filling.write(folder, *compiled)

    with ThreadPoolExecutor(free_cores()) as threads:
        list(threads.map(pack_one, variants))
    print(f"mpigraph: {len(variants)} kernels for {level}", file=sys.stderr)


if __name__ == "__main__":
    logging.basicConfig(level=logging.INFO, format="mpigraph: %(message)s")
    common = compile_on_new_ranks()
    for cpu in (AVX2, AVX512):
        pack(common, cpu, Path(sys.argv[1]))
