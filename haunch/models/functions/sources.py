"""Collect the user's own modules as text, and import them from that text elsewhere."""

import ast
import hashlib
import importlib.abc
import importlib.util
import sys
import warnings
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from importlib.machinery import ModuleSpec, PathFinder
from pathlib import Path
from types import CodeType
from typing import NamedTuple

from haunch.errors import InputError
from haunch.models.isolation.libraries import is_installed

_OURS = ("haunch", "haunch_solver", "__main__")
_MOST_CHARACTERS = 5_000_000


class Source(NamedTuple):
    path: str
    text: str
    folders: tuple[str, ...] | None = None  # of a package


def digest(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()[:16]


class Collector:
    """Follows import statements, running none, through all modules that are not installed."""

    def __init__(self, folders: Iterable[Path]) -> None:
        importlib.invalidate_caches()
        self._folders = list(map(str, folders))
        self._path = [*self._folders, *sys.path]
        self._seen: dict[str, ModuleSpec | None] = {}
        self._installed_package = ""
        self._files: set[str] = set()
        self.sources: dict[str, Source] = {}
        self.digests: dict[str, str] = {}  # by file name, below the folder that it is imported from

    def add_file(self, path: Path) -> str:
        """Return the name that the file is imported by."""
        usable = path.stem.isidentifier() and not _is_foreign(path.stem) and path.stem != "numpy"
        name = path.stem if usable else "_users_model"
        self._seen[name] = None
        self._read(name, path, None, path.name)
        return name

    def add_home(self, module: str) -> bool:
        """Add the function's own module, even if it is installed. False if there is none."""
        self._installed_package = module.partition(".")[0]
        return self.add(module) is not None or _is_foreign(module)

    def follow(self, sources: Mapping[str, Source]) -> None:
        """Look for what these import, taking them as found."""
        self._seen |= {name: None for name, each in sources.items() if each.folders is None}
        self._files |= {each.path for each in sources.values()}
        for name, source in sources.items():
            self._follow(name, source)

    def add_loaded(self, module: str, path: Path) -> None:
        if self.add(module) is None and path.is_file():
            self.digests[path.name] = digest(path.read_bytes())

    def add(self, module: str) -> ModuleSpec | None:
        if module in self._seen:
            return self._seen[module]
        self._seen[module] = spec = self._find(module)
        if spec is None:
            return None
        package = spec.submodule_search_locations
        folders = None if package is None else tuple(package)
        if spec.origin is None:  # a folder without __init__.py
            self.sources[module] = Source("", "", folders)
            return spec
        path = Path(spec.origin).resolve()
        label = "/".join(path.parts[-module.count(".") - 1 - (package is not None) :])
        if path.suffix == ".py":
            self._read(module, path, folders, label)
        elif path.is_file():  # Compiled code cannot be sent, but a change to it counts.
            self.digests[label] = digest(path.read_bytes())
        return spec

    def _find(self, module: str) -> ModuleSpec | None:
        parent, _, last = module.rpartition(".")
        if _is_foreign(module):
            own = None if parent or module in _OURS else PathFinder.find_spec(module, self._folders)
            if own and own.origin and not is_installed(own.origin) and self._is_new(own.origin):
                raise InputError(
                    f"{own.origin} has the name of one of Python's own modules. Rename it."
                )
            return None
        if parent:
            above = self.add(parent)
            folders = list(above.submodule_search_locations or ()) if above else []
            return PathFinder.find_spec(last, folders)
        spec = PathFinder.find_spec(module, self._path)
        with suppress(ImportError, ValueError):
            spec = spec or importlib.util.find_spec(module)  # as for an editable install
        if spec is None or module == self._installed_package:
            return spec
        places = [spec.origin] if spec.origin else list(spec.submodule_search_locations or ())
        return None if all(map(is_installed, places)) else spec

    def _is_new(self, file: str) -> bool:
        return str(Path(file).resolve()) not in self._files

    def _read(self, module: str, path: Path, folders: tuple[str, ...] | None, label: str) -> None:
        try:
            text = importlib.util.decode_source(path.read_bytes())
        except OSError as error:
            raise InputError(f"{path} cannot be read ({error.strerror}). Check the path.") from None
        except (SyntaxError, UnicodeDecodeError):
            raise InputError(f"{path} is not text that Python reads. Save it as UTF-8.") from None
        self.sources[module] = Source(str(path), text, folders)
        self._files.add(str(path))
        self.digests[label] = digest(text.encode())
        if sum(len(each.text) for each in self.sources.values()) > _MOST_CHARACTERS:
            raise InputError(
                "the function's modules hold more than 5 MB of code, too much to send. Install "
                "them on every machine, and call them from a small file."
            )
        self._follow(module, self.sources[module])

    def _follow(self, module: str, source: Source) -> None:
        package = module if source.folders is not None else module.rpartition(".")[0]
        for imported in _imports(source.text, package):
            self.add(imported)


def _imports(text: str, package: str) -> Iterator[str]:
    try:
        with warnings.catch_warnings(action="ignore"):
            tree = ast.parse(text)
    except (SyntaxError, ValueError):  # Importing it will say what is wrong.
        return
    for node in ast.walk(tree):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            with suppress(ImportError):
                base = importlib.util.resolve_name("." * node.level + (node.module or ""), package)
                yield from (base, *(f"{base}.{alias.name}" for alias in node.names))


def _is_foreign(module: str) -> bool:
    top = module.partition(".")[0]
    return top in sys.stdlib_module_names or top in _OURS


def is_users(module: str, file: str) -> bool:
    return not (_is_foreign(module) or is_installed(file))


class Importer(importlib.abc.MetaPathFinder, importlib.abc.InspectLoader):
    """Serves the collected text, so that editing a file during a run changes nothing."""

    def __init__(self, sources: dict[str, Source]) -> None:
        self._sources = sources

    def find_spec(
        self, name: str, path: Sequence[str] | None = None, target: object = None
    ) -> ModuleSpec | None:
        if name not in self._sources:
            return None
        source = self._sources[name]
        spec = ModuleSpec(name, self, origin=source.path)
        spec.has_location = bool(source.path)
        if source.folders is not None:
            # A package's compiled parts lie wherever this machine has them.
            here = PathFinder.find_spec(name, path)
            folders = (here.submodule_search_locations or ()) if here else ()
            spec.submodule_search_locations = list(dict.fromkeys([*source.folders, *folders]))
        return spec

    def get_source(self, name: str) -> str:
        return self._sources[name].text

    def get_code(self, name: str) -> CodeType:
        return compile(self.get_source(name), self._sources[name].path, "exec", dont_inherit=True)
