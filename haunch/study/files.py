"""Users' files: their names, and TOML as editors really save it."""

import codecs
import re
import tomllib
import unicodedata
from os import PathLike
from pathlib import Path
from typing import Any

from haunch.errors import InputError
from haunch.names import quote
from haunch.study.limits import MAX_FILE_BYTES

# UTF-32's little-endian mark begins with UTF-16's, so it is tried first.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
# What word processors and PDF files put in place of plain characters.
_TYPOGRAPHY = str.maketrans(
    {"\u00a0": " ", "\u202f": " ", "\u2009": " ", "\u2212": "-", "\ufeff": "", "\u200b": ""}
)
_FILE_NAME = re.compile(r'(?![. ])[^<>:"/\\|?*\x00-\x1f\x7f]{1,100}(?<![. ])')  # by Windows' rules
_DEVICE_NAME = re.compile(r"(con|prn|aux|nul|com\d|lpt\d)(\..*)?", re.IGNORECASE)


def check_file_name(name: str) -> str:
    if not _FILE_NAME.fullmatch(name) or _DEVICE_NAME.fullmatch(name):
        raise InputError(
            f"{quote(name)} cannot be part of a file's name. "
            'Use up to 100 characters, with none of <>:"/\\|?*, no dot at either end, '
            "and no device's name such as CON."
        )
    return name


def user_path(path: str | PathLike[str]) -> Path:
    try:
        return Path(path).expanduser()
    except RuntimeError:  # "~draft.toml" names no user's home.
        return Path(path)


def read_bytes(path: Path, limit: int, remedy: str) -> bytes:
    """The file's content; `remedy` is for a file of more than `limit` bytes."""
    try:
        with path.open("rb") as file:
            data = file.read(limit + 1)
    except OSError as error:
        raise InputError(f"cannot be read ({error.strerror}). Check the path.") from None
    if len(data) > limit:
        raise InputError(f"the file is larger than the limit of {limit // 10**6} MB. {remedy}")
    return data


def read_toml(path: Path) -> dict[str, Any]:
    return parse_toml(decode(read_bytes(path, MAX_FILE_BYTES, "Write long axes as ranges.")))


def decode(data: bytes) -> str:
    """UTF-8, UTF-16 or UTF-32; failing those, the Western Windows code page.

    Outside comments a study is ASCII but for signs in units, so another code page reads the same.
    """
    try:
        text = data.decode(marked_encoding(data) or unmarked_encoding(data))
    except UnicodeDecodeError:
        text = decode_western(data)
    return plain_characters(plain_lines(text))


def marked_encoding(data: bytes) -> str | None:
    """The encoding that a byte-order mark declares."""
    return next((name for mark, name in _MARKS if data.startswith(mark)), None)


def unmarked_encoding(data: bytes) -> str:
    """UTF-16 and UTF-32 show by where the zero bytes of digits and line ends fall."""
    start = data[:4096]
    if start.count(0) * 20 <= len(start):
        return "utf-8"
    if len(start) >= 4 and not any(start[3::4]) and not any(start[2::4]):
        return "utf-32-le"
    if len(start) >= 4 and not any(start[0::4]) and not any(start[1::4]):
        return "utf-32-be"
    return "utf-16-be" if start[0::2].count(0) > start[1::2].count(0) else "utf-16-le"


def decode_western(data: bytes) -> str:
    return data.removeprefix(codecs.BOM_UTF8).decode("cp1252", errors="replace")


def plain_lines(text: str) -> str:
    # Ctrl-Z is the end-of-file mark that Windows' `copy` appends.
    text = re.sub(r"\r+\n?", _line_ends, text).rstrip("\x1a")
    if "\0" in text:
        raise InputError("this is not a text file. Save it as plain text in UTF-8.")
    return text


def _line_ends(ends: re.Match[str]) -> str:
    """CR CR LF is one line end converted twice; CRs alone are one line end each."""
    return "\n" if ends[0].endswith("\n") else "\n" * len(ends[0])


def plain_characters(text: str) -> str:
    return unicodedata.normalize("NFC", text.translate(_TYPOGRAPHY))


def parse_toml(text: str) -> dict[str, Any]:
    try:
        return tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        raise InputError(_explain_syntax(text, str(error))) from None
    except RecursionError:
        raise InputError("lists or tables are nested too deeply. Flatten them.") from None
    except ValueError:
        raise InputError("a number has thousands of digits. Shorten it.") from None


def _explain_syntax(text: str, message: str) -> str:
    place = re.search(r" \(at line (\d+), column \d+\)", message)
    if place is None:
        return f"not valid TOML ({message}). Close any open bracket or quote."
    line = text.split("\n")[int(place[1]) - 1]
    if re.search("[“”‘’]", line):
        remedy = 'Replace the curly quotes with straight ones (").'
    elif "overwrite" in message or "twice" in message:
        remedy = "Give each key and table once."
    else:
        remedy = (
            'Write key = value, with text and units in quotes ("200 mm") '
            "and numbers with a decimal point (0.5)."
        )
    cause = message[: place.start()][:200]
    return f"line {place[1]}: {quote(line)} is not valid TOML ({cause}). {remedy}"
