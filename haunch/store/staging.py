"""Replace a store by another, safely, where not even a folder can be renamed in one step.

The new store is built in a folder within the old one, its root file last. From then on it is the
store: readers use it, and any run moves it into place, starting afresh if that was cut short.
"""

import re

from haunch.store.layout import LEDGER, ROOT
from haunch.store.places import Place

STAGE = ".next"

_CHUNK = re.compile(r"c(/\d+)*(\.\w+\.partial)?")


def current(place: Place) -> Place:
    """Where the store's files are at present."""
    return place if place.get(f"{STAGE}/{ROOT}") is None else place.below(STAGE)


def clear_stage(place: Place) -> Place:
    place.delete_folder(STAGE)
    return place.below(STAGE)


def move_into_place(place: Place) -> None:
    """Finish a replacement if its store is whole, and otherwise drop it."""
    if current(place) is not place:
        place.delete(ROOT)
        place.delete(LEDGER)
        staged = place.names_in(STAGE)
        for name in place.names_in():
            if name != STAGE and ((name in staged and name != ROOT) or _is_array(place, name)):
                place.delete_folder(name)
        keys = (key for key in place.keys_in(STAGE) if key != ROOT)
        list(place.map(lambda key: place.copy(f"{STAGE}/{key}", key), keys))
        place.copy(f"{STAGE}/{ROOT}", ROOT)
        place.delete(f"{STAGE}/{ROOT}")
        place.delete(f"{STAGE}/{LEDGER}")  # This tells its readers that it is going.
    place.delete_folder(STAGE)


def _is_array(place: Place, name: str) -> bool:
    """Or the chunks of one that had no metadata yet. The user's other files and groups stay."""
    if (metadata := place.get(f"{name}/{ROOT}")) is not None:
        return re.search(rb'"node_type":\s*"array"', metadata) is not None
    return place.names_in(name) == ["c"] and all(map(_CHUNK.fullmatch, place.keys_in(name)))
