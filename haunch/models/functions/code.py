"""A user's function in a form that any worker can load, with nothing installed for it."""

import inspect
import pickle
import sys
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import reduce
from importlib import import_module
from pathlib import Path
from typing import Any, Literal, NamedTuple, get_args, get_origin

from haunch.errors import InputError
from haunch.models.functions.sources import Collector, Importer, Source, is_users
from haunch.names import quote, suggest

ANY_NAME = "**"


class Argument(NamedTuple):
    required: bool
    kind: str  # "float", "int", "bool" or "str", as annotated or by its default; else ""


class Inspection(NamedTuple):
    arguments: dict[str, Argument]  # ANY_NAME stands for **keywords.
    files: dict[str, str]  # of the user's modules that were imported but not sent
    folders: list[str]  # that were added to the search path


@dataclass(frozen=True)
class Code:
    name: str
    sources: dict[str, Source]
    digests: Mapping[str, str]
    folder: Path
    module: str = ""
    attribute: str = ""
    pickled: bytes = b""

    def load(self) -> Callable[..., Any]:
        """Runs the user's modules, so only a solver process calls this."""
        sys.meta_path.insert(0, Importer(self.sources))
        sys.path.append(str(self.folder))
        if self.pickled:
            function = pickle.loads(self.pickled)
        else:
            module = import_module(self.module)
            try:
                function = reduce(getattr, self.attribute.split("."), module)
            except AttributeError:
                known = [name for name, each in vars(module).items() if callable(each)]
                raise InputError(
                    f"it has no function {quote(self.attribute)}. {suggest(self.attribute, known)}"
                ) from None
        if not callable(function):
            raise InputError(f"{self.attribute} is not a function. Name one.")
        return function  # type: ignore[no-any-return]

    def inspect(self) -> Inspection:
        known, path = set(sys.modules), list(sys.path)
        arguments = self._arguments(self.load())
        files = {
            name: file
            for name, module in list(sys.modules.items())
            if name not in known
            and isinstance(file := getattr(module, "__dict__", {}).get("__file__"), str)
            if name not in self.sources and is_users(name, file)
        }
        return Inspection(arguments, files, [each for each in sys.path if each not in path])

    def with_modules(self, found: Inspection) -> "Code":
        """Add those that it imports by a computed name, or from a folder that it adds itself."""
        collector = Collector([*map(Path, found.folders), self.folder])
        collector.follow(self.sources)
        for name, file in found.files.items():
            collector.add_loaded(name, Path(file))
        sources, digests = collector.sources | self.sources, collector.digests | dict(self.digests)
        return replace(self, sources=sources, digests=digests)

    @staticmethod
    def _arguments(function: Callable[..., Any]) -> dict[str, Argument]:
        try:
            parameters = inspect.signature(function).parameters.values()
        except (TypeError, ValueError):  # Compiled functions may have no signature.
            return {ANY_NAME: Argument(False, "")}
        found = {}
        for each in parameters:
            if each.kind is each.VAR_KEYWORD:
                found[ANY_NAME] = Argument(False, "")
            elif each.kind is each.POSITIONAL_ONLY and each.default is each.empty:
                raise InputError(
                    f"{each.name} cannot be given by keyword. Wrap the function in one that can."
                )
            elif each.kind in (each.POSITIONAL_OR_KEYWORD, each.KEYWORD_ONLY):
                found[each.name] = Argument(each.default is each.empty, _kind(each))
        return found


def _kind(parameter: inspect.Parameter) -> str:
    annotation = parameter.annotation
    if get_origin(annotation) is Literal:
        annotation = type(get_args(annotation)[0])
    written = annotation.__name__ if isinstance(annotation, type) else str(annotation)
    written = written.removesuffix(" | None").removeprefix("typing.Optional[").removesuffix("]")
    if written in ("float", "int", "bool", "str"):
        return written
    default = type(parameter.default).__name__
    return default if default in ("float", "bool", "str") else ""


def names_a_function(model: str) -> bool:
    return ":" in model or model.endswith(".py")


def code_by_name(model: str, folder: Path) -> Code:
    """From "file.py:function" or "module:function". A file's path starts at `folder`."""
    home, _, attribute = (part.strip() for part in model.rpartition(":"))
    if not home or not all(part.isidentifier() for part in attribute.split(".")):
        raise InputError(f'{quote(model)} names no function. Write it as "file.py:function".')
    if home.endswith(".py"):
        path = (folder / Path(home).expanduser()).resolve()
        if not path.is_file():
            nearby = sorted(each.name for each in path.parent.glob("*.py"))
            raise InputError(f"there is no file {path}. {suggest(path.name, nearby)}")
        folder, home = path.parent, path.name
        parts = [path.stem]
        while (folder / "__init__.py").is_file() and folder.name.isidentifier():
            folder, parts = folder.parent, [folder.name, *parts]
        collector = Collector([folder, path.parent])
        if parts[1:] and "from ." in path.read_text("utf-8", errors="replace"):
            collector.add(module := ".".join(parts))  # Its relative imports need its package.
        else:
            folder, module = path.parent, collector.add_file(path)
    else:
        module, folder = home, folder.resolve()
        collector = Collector([folder, Path.cwd()])
        if not (all(map(str.isidentifier, home.split("."))) and collector.add_home(module)):
            raise InputError(
                f"there is no module {quote(home)}. "
                'Install it, or name its file, as in "file.py:function".'
            )
    name = f"{home}:{attribute}"
    return Code(name, collector.sources, collector.digests, folder, module, attribute)


def code_of(function: Callable[..., Any]) -> Code:
    from haunch.models.functions.pickling import pickle_function

    pickled, collector = pickle_function(function), Collector([])
    for module in sorted(pickled.modules):
        if all(map(str.isidentifier, module.split("."))):
            collector.add(module)
    name = function_name(function)
    digests = {**collector.digests, name: pickled.digest}
    return Code(name, collector.sources, digests, Path.cwd(), pickled=pickled.data)


def function_name(function: Callable[..., Any]) -> str:
    inner = getattr(function, "func", function)  # of a partial
    return f"{getattr(inner, '__name__', type(inner).__name__)}()"
