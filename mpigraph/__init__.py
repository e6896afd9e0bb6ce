"""Graph algorithms on distributed memory. Every call is collective over the graph's communicator.

The public names are listed in __init__.pyi. Each is imported on first use, so that importing the package starts
neither MPI nor Numba.
"""

import lazy_loader as _lazy_loader

from mpigraph.parallel import forks as _forks, uncaught as _uncaught

__version__ = "0.3.0"

__getattr__, __dir__, __all__ = _lazy_loader.attach_stub(__name__, __file__)

_forks.listen()
_uncaught.listen()
