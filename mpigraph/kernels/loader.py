"""Putting a kernel's object file into executable memory.

LLVM can do that on any system, but takes 50 ms and 44 MB to import, which is a quarter of a small run. On x86-64 Linux
little is needed, because kernels are compiled for the *large code model*: they refer to everything by its 64-bit
address, so loading is copying the sections and filling in those addresses.
"""

import ctypes
import functools
import mmap
import struct
from typing import Any, NamedTuple

ENTRY = "entry"  # the one symbol that an object file exports

_X86_64_ELF = b"\x7fELF\x02", b"\x3e\x00"  # the file's first bytes, and those that name its machine
_SYMBOL_TABLE, _RELOCATIONS, _UNWINDING = 2, 4, 0x70000001  # kinds of section; kernels never unwind the stack
_IS_WRITABLE, _IS_LOADED = 1, 2  # their flags
_ABSOLUTE_ADDRESS = 1  # the kind of relocation R_X86_64_64
_UNDEFINED = 0  # as a symbol's section

_process = ctypes.CDLL(None, use_errno=True)
_process.mprotect.argtypes = (ctypes.c_void_p, ctypes.c_size_t, ctypes.c_int)
_kept: list[Any] = []  # what holds the machine code, for the life of the process


class _Section(NamedTuple):
    name: int
    kind: int
    flags: int
    address: int
    offset: int
    size: int
    link: int  # for a symbol table, the section of its names
    info: int  # for relocations, the section that they apply to
    alignment: int
    entry_size: int

    @property
    def is_needed(self) -> bool:
        return bool(self.flags & _IS_LOADED) and self.kind != _UNWINDING

    def content(self, code: bytes) -> bytes:
        return code[self.offset : self.offset + self.size]


def load(code: bytes) -> int:
    """Returns the address of the entry."""
    return _load_directly(code) or _load_by_llvm(code)


def _load_directly(code: bytes) -> int | None:
    """None for a file that needs more than this loader knows."""
    if (code[:5], code[18:20]) != _X86_64_ELF:
        return None
    table_start, section_count = struct.unpack_from("<40xQ12xH", code)
    table = code[table_start : table_start + 64 * section_count]
    sections = list(map(_Section._make, struct.iter_unpack("<IIQQQQIIQQ", table)))
    loaded = {number: section for number, section in enumerate(sections) if section.is_needed}
    if any(section.flags & _IS_WRITABLE for section in loaded.values()):
        return None

    room = sum(section.size + section.alignment for section in loaded.values())
    memory = mmap.mmap(-1, room, mmap.MAP_PRIVATE)
    base = ctypes.addressof(ctypes.c_char.from_buffer(memory))
    starts = {}  # in the memory, by the section's number
    for number, section in loaded.items():
        starts[number] = memory.tell() + -memory.tell() % max(section.alignment, 1)
        memory.seek(starts[number])
        memory.write(section.content(code))

    symbols = _symbols(code, sections, {number: base + start for number, start in starts.items()})
    for section in sections:
        if section.kind == _RELOCATIONS and section.info in loaded:
            for offset, kind, symbol, addend in struct.iter_unpack("<QIIq", section.content(code)):
                _, address = symbols[symbol]
                if kind != _ABSOLUTE_ADDRESS or address is None:
                    return None
                struct.pack_into("<Q", memory, starts[section.info] + offset, address + addend)
    if _process.mprotect(base, room, mmap.PROT_READ | mmap.PROT_EXEC) != 0:
        return None
    _kept.append(memory)
    return dict(symbols)[ENTRY]


def _symbols(code: bytes, sections: list[_Section], addresses: dict[int, int]) -> list[tuple[str, int | None]]:
    """Each symbol's name and address, given those of the sections. An undefined one is Python's, or the C library's."""
    table = next(section for section in sections if section.kind == _SYMBOL_TABLE)
    names = sections[table.link].content(code)
    symbols = []
    for name_start, section, offset in struct.iter_unpack("<I2xHQ8x", table.content(code)):
        name = names[name_start : names.index(0, name_start)].decode()
        if section == _UNDEFINED:
            symbols.append((name, address_in_process(name)))
        else:
            symbols.append((name, addresses[section] + offset if section in addresses else None))
    return symbols


@functools.cache
def address_in_process(name: str) -> int | None:
    function = getattr(_process, name, None)
    return None if function is None else ctypes.cast(function, ctypes.c_void_p).value


def _load_by_llvm(code: bytes) -> int:
    """Each file gets an engine of its own, as all of them export the same name."""
    import llvmlite.binding as llvm

    if b"numba_" in code or b"NRT_" in code:  # some release of Numba may have put in a call to a function of its own
        from numba.core.registry import cpu_target

        cpu_target.target_context.refresh()
    llvm.initialize_native_target()
    llvm.initialize_native_asmprinter()
    machine = llvm.Target.from_triple(llvm.get_process_triple()).create_target_machine(jit=True)
    engine = llvm.create_mcjit_compiler(llvm.parse_assembly(""), machine)
    engine.add_object_file(llvm.ObjectFileRef.from_data(code))
    engine.finalize_object()
    _kept.append(engine)
    return engine.get_function_address(ENTRY)
