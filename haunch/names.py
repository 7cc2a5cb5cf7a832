"""Match the names that users type, forgiving letter case and offering the nearest."""

import difflib
import re
from collections.abc import Iterable
from keyword import iskeyword

from haunch.errors import InputError

_PLAIN_NAME = re.compile(r"[A-Za-z][A-Za-z0-9_]{0,63}")
_MOST_LISTED = 25
_LONGEST_QUOTE = 80


def is_plain_name(name: str) -> bool:
    """Whether `name` can stand in an expression, and name a folder on any system."""
    return _PLAIN_NAME.fullmatch(name) is not None and not iskeyword(name)


def find(name: str, known: Iterable[str]) -> str | None:
    """The known spelling of `name`, if there is one."""
    wanted = name.strip().casefold()
    alike = [each for each in known if each == name or each.casefold() == wanted]
    return name if name in alike else next(iter(alike), None)


def match(name: str, known: Iterable[str], problem: str) -> str:
    """The known spelling of `name`; otherwise raise `problem` with a remedy."""
    known = list(known)
    found = find(name, known)
    if found is None:
        raise InputError(f"{problem}. {suggest(name, known)}")
    return found


def suggest(name: str, known: Iterable[str]) -> str:
    spellings = {each.casefold(): each for each in known}
    nearest = difflib.get_close_matches(name[:_LONGEST_QUOTE].casefold(), spellings, n=1)
    if nearest:
        return f'Did you mean "{spellings[nearest[0]]}"?'
    choices = list(spellings.values())
    if not choices:
        return "There are none to choose from."
    more = ", ..." if len(choices) > _MOST_LISTED else "."
    return f"Choose from: {', '.join(choices[:_MOST_LISTED])}{more}"


def quote(value: object) -> str:
    """A user's value for a message: on one line, and cut short if long."""
    if isinstance(value, dict | list | tuple):
        return "a table" if isinstance(value, dict) else "a list"
    if isinstance(value, bool):
        return str(value).lower()
    text = " ".join(str(value).split())
    if len(text) > _LONGEST_QUOTE:
        text = text[: _LONGEST_QUOTE - 3] + "..."
    text = "".join(letter if letter.isprintable() else "?" for letter in text)
    return f'"{text}"' if isinstance(value, str) else text


def listed(names: str | Iterable[str]) -> list[str]:
    """Names given one by one, separated by commas, or both."""
    texts = [names] if isinstance(names, str) else names
    return [name.strip() for text in texts for name in str(text).split(",") if name.strip()]


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"
