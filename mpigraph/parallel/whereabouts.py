"""A program that prints the vendor and the file of the MPI library that mpi4py loads, without starting MPI."""

import ctypes
import json
import os

import mpi4py


class _SymbolInfo(ctypes.Structure):
    """C's Dl_info."""

    _fields_ = (
        ("file", ctypes.c_char_p),
        ("file_address", ctypes.c_void_p),
        ("name", ctypes.c_char_p),
        ("address", ctypes.c_void_p),
    )


def main() -> None:
    mpi4py.rc.initialize = False
    from mpi4py import MPI

    symbol = _SymbolInfo()
    ctypes.CDLL(None).dladdr(ctypes.CDLL(MPI.__file__).MPI_Init, ctypes.byref(symbol))
    print(json.dumps([MPI.get_vendor()[0], os.fsdecode(symbol.file)]))


if __name__ == "__main__":
    main()
