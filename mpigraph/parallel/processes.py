"""What Linux says of another process on this machine."""

from pathlib import Path
from typing import NamedTuple


class Process(NamedTuple):
    command: str
    is_zombie: bool  # it has ended, but nobody has collected it
    parent: int


def look_up_process(number: int) -> Process:
    """Raises OSError if there is no such process, or no /proc."""
    # The file reads "number (command) state parent ...", and the command may hold parentheses itself.
    head, _, tail = Path(f"/proc/{number}/stat").read_text(errors="replace").rpartition(")")
    _, _, command = head.partition("(")
    state, parent, *_ = tail.split()
    return Process(command, state == "Z", int(parent))
