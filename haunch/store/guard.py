"""What Zarr reads a store through: each chunk is checked before it can become numbers."""

import asyncio
from collections.abc import AsyncIterator, Iterable
from typing import Any

from zarr.abc.store import ByteRequest, OffsetByteRequest, RangeByteRequest, Store
from zarr.core.buffer import Buffer, BufferPrototype

from haunch.errors import InputError
from haunch.store.chunks import Chunk
from haunch.store.layout import LEDGER, Index
from haunch.store.receipts import Fault
from haunch.store.stored import Stored


def damage_error(store: object, fault: Fault | str) -> InputError:
    return InputError(
        f'{store}: the store is damaged ({fault}). Run its study again to repair it; "haunch '
        'verify" lists all damage.'
    )


class GuardedStore(Store):
    """Keeps each chunk's status as first seen, so that a case is never `ok` without its values."""

    supports_writes = False
    supports_deletes = False
    supports_listing = True

    def __init__(self, stored: Stored) -> None:
        super().__init__(read_only=True)
        self._place, self._chunks = stored.place, stored.chunks
        self._variables, self._ledger = set(stored.variables), stored.ledger_file
        self._seen: dict[Index, Chunk] = {}

    def __eq__(self, other: object) -> bool:
        return self is other

    def __hash__(self) -> int:
        return id(self)

    def __str__(self) -> str:
        return str(self._place)

    def _read(self, key: str) -> bytes | None:
        name, _, rest = key.partition("/")
        if self._chunks is None or name not in self._variables or rest.split("/")[0] != "c":
            return self._place.get(key)
        index = tuple(map(int, rest.split("/")[1:]))[: len(self._chunks.layout.shape)]
        if (chunk := self._seen.get(index)) is None:
            chunk = self._seen.setdefault(index, self._sound(self._chunks.read(index)))
        if name == "status" or not chunk.files:
            return chunk.files.get(name)
        file = self._place.get(key)
        if self._chunks.check_file(chunk, index, name, file) is None:
            return file
        # A run may have added cases since, which changes none of those that were finished.
        later = self._sound(self._chunks.read(index, [name]))
        if not later.files:
            raise damage_error(self._place, Fault(key, "missing"))
        return later.files.get(name)

    def _sound(self, chunk: Chunk) -> Chunk:
        doubtful = chunk.faults or not chunk.files
        if doubtful and self._ledger and self._place.get(LEDGER) != self._ledger:
            raise InputError(
                f"{self._place}: the store was extended or replaced while it was open. "
                "Open it again."
            )
        if chunk.faults:
            raise damage_error(self._place, chunk.faults[0])
        return chunk

    async def get(
        self, key: str, prototype: BufferPrototype, byte_range: ByteRequest | None = None
    ) -> Buffer | None:
        file = await asyncio.to_thread(self._read, key)
        return None if file is None else prototype.buffer.from_bytes(file[_as_slice(byte_range)])

    async def get_partial_values(
        self, prototype: BufferPrototype, key_ranges: Iterable[tuple[str, ByteRequest | None]]
    ) -> list[Buffer | None]:
        return [await self.get(key, prototype, span) for key, span in key_ranges]

    async def exists(self, key: str) -> bool:
        return await asyncio.to_thread(self._place.get, key) is not None

    async def set(self, key: str, value: Buffer) -> None:
        self._check_writable()

    async def delete(self, key: str) -> None:
        self._check_writable()

    def list(self) -> AsyncIterator[str]:
        return self.list_prefix("")

    async def list_prefix(self, prefix: str) -> AsyncIterator[str]:
        folder = prefix.strip("/")
        for key in self._place.keys_in(folder):
            yield f"{folder}/{key}".lstrip("/")

    async def list_dir(self, prefix: str) -> AsyncIterator[str]:
        for name in self._place.names_in(prefix.strip("/")):
            yield name


def _as_slice(span: Any) -> slice:
    if span is None:
        return slice(None)
    if isinstance(span, RangeByteRequest):
        return slice(span.start, span.end)
    return slice(span.offset if isinstance(span, OffsetByteRequest) else -span.suffix, None)
