"""The addresses on which processes listen, as /proc lists them. Nothing is connected to."""

import ipaddress
import struct
from contextlib import suppress
from pathlib import Path

# The states in which a socket takes packets from anyone.
OPEN_STATES = {"tcp": "0A", "tcp6": "0A", "udp": "07", "udp6": "07"}


def held_sockets(pid):
    held = set()
    for descriptor in Path(f"/proc/{pid}/fd").iterdir():
        with suppress(FileNotFoundError):
            held.add(str(descriptor.readlink()))
    return {target for target in held if target.startswith("socket:")}


def listening(pid):
    held = held_sockets(pid)
    addresses = []
    for protocol, open_state in OPEN_STATES.items():
        table = Path(f"/proc/{pid}/net/{protocol}")
        for line in table.read_text().splitlines()[1:] if table.exists() else []:
            _, local, _, state, _, _, _, _, _, inode, *_ = line.split()
            if state == open_state and f"socket:[{inode}]" in held:
                addresses.append(address_of(local))
    return addresses


def address_of(field):
    """The kernel prints each 32-bit word of an address as a number, and then the port."""
    digits = field.partition(":")[0]
    words = [int(digits[start : start + 8], 16) for start in range(0, len(digits), 8)]
    return ipaddress.ip_address(struct.pack(f"={len(words)}I", *words))


def beyond_loopback(*pids):
    return [str(address) for pid in pids for address in listening(pid) if not address.is_loopback]
