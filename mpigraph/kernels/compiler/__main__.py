"""The program of a compiler's process. It answers each request on its standard input with an object file."""

import gc
import os
import pickle
import select
import sys
from importlib import import_module

_IDLE_SECONDS = 60  # after which it ends, to give back its memory


def main() -> None:
    gc.disable()  # looking for cycles among Numba's objects would take a tenth of the time
    requests = os.fdopen(0, "rb")
    sys.modules["scipy"] = None  # type: ignore[assignment]  # Numba would import it, only to look for a BLAS
    answers = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # so that nothing which an imported module prints gets among the answers

    from mpigraph.kernels.cache import variant_of
    from mpigraph.kernels.compiler.build import object_file
    from mpigraph.kernels.compiler.lean import skip_needless_work

    skip_needless_work()
    while select.select([requests], [], [], _IDLE_SECONDS)[0] and requests.peek():
        module, name, signature, _ = pickle.load(requests)
        function = getattr(import_module(module), name).py_func
        pickle.dump((variant_of(function, signature).file_name, object_file(function, signature)), answers)
        answers.flush()
    os._exit(0)  # taking Numba's objects apart would take a while


if __name__ == "__main__":
    main()
