"""What a chunk's files should be. A checksum alone misses an absent, old or misplaced one."""

import json
from collections.abc import Mapping
from typing import NamedTuple

from haunch.store.encoding import Stamp, seal, unseal
from haunch.store.layout import Index, Layout


class Fault(NamedTuple):
    file: str  # its path within the store
    problem: str  # "missing", "truncated" or "altered"

    def __str__(self) -> str:
        return f"{self.file} is {self.problem}"


class Receipt(NamedTuple):
    """Written before the files, so it names them both as they were and as they will be."""

    owner: str
    before: Mapping[str, Stamp]
    after: Mapping[str, Stamp]
    case_seconds: float

    def to_bytes(self) -> bytes:
        return seal(json.dumps(self._asdict()).encode())

    @classmethod
    def from_bytes(cls, file: bytes) -> "Receipt":
        """Raises ValueError if the file is damaged."""
        try:
            fields = json.loads(unseal(file))
            for key in ("before", "after"):
                fields[key] = {name: tuple(each) for name, each in fields[key].items()}
            return cls(*(fields[key] for key in cls._fields))
        except (LookupError, TypeError, AttributeError):
            raise ValueError("this is no receipt") from None

    def versions(self, status: Stamp | None) -> list[Mapping[str, Stamp]]:
        """What the other files may be. Status is written last, so it tells if the write ended.

        Until then either version is right, as a write adds cases and changes no finished one.
        """
        if status == self.after["status"]:
            return [self.after]
        return [self.after, self.before] if status == self.before.get("status") else []


def owner(layout: Layout, index: Index) -> str:
    return f"{layout.fingerprint} {list(layout.chunk)} {list(index)}"


def problem(found: Stamp | None, expected: Stamp | None) -> str:
    if found is None:
        return "missing"
    return "truncated" if expected and found[1] < 0 and found[0] < expected[0] else "altered"
