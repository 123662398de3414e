"""The ``public-api`` directive: documents every name that some ``__all__`` makes public."""

from __future__ import annotations

import inspect
import itertools
import pkgutil
import re
from collections.abc import Iterator
from functools import cache
from importlib import import_module
from typing import Any

from docutils import nodes
from sphinx.util.docutils import SphinxDirective

import reliabook


@cache
def public_objects() -> dict[str, Any]:
    """Each public function, class and constant, under the shortest name that exports it."""
    found = pkgutil.walk_packages(reliabook.__path__, "reliabook.")
    names = ["reliabook", *(module.name for module in found if "._" not in module.name)]
    objects: dict[str, Any] = {}
    for module in map(import_module, sorted(names, key=lambda name: name.count("."))):
        for name in getattr(module, "__all__", ()):
            value = getattr(module, name)
            if not inspect.ismodule(value) and not any(value is old for old in objects.values()):
                objects[f"{module.__name__}.{name}"] = value
    return objects


class PublicApi(SphinxDirective):
    """``.. public-api:: reliabook.plans`` gives that module's docstring and public names."""

    required_arguments = 1

    def run(self) -> list[nodes.Node]:
        return self.parse_text_to_nodes("\n".join(_module(self.arguments[0])))


def _module(module: str) -> Iterator[str]:
    def belongs(path: str, value: Any) -> bool:
        home = value.__module__ if path.count(".") == 1 else path
        return f"{home}.".startswith(f"{module}.")

    objects = {path: value for path, value in public_objects().items() if belongs(path, value)}
    yield from (f".. automodule:: {module}", "")
    for exporter, group in itertools.groupby(objects, lambda path: path.rpartition(".")[0]):
        # What a reader calls comes before the classes that it returns.
        paths = sorted(group, key=lambda path: not inspect.isfunction(objects[path]))
        if not module.startswith(exporter):
            yield from (f".. rubric:: {exporter}", "")
        yield from (
            f".. currentmodule:: {exporter}",
            "",
            ".. autosummary::",
            "   :nosignatures:",
            "",
        )
        yield from (f"   {path.rpartition('.')[2]}" for path in paths)
        for path in paths:
            yield from ("", *_entry(path, objects[path]), "")


def _entry(path: str, value: Any) -> Iterator[str]:
    if not inspect.isclass(value):
        yield f".. {'autofunction' if callable(value) else 'autodata'}:: {path}"
        return
    yield from (f".. autoclass:: {path}", "   :members:")
    # Members of a private base are listed here; those of a public one, only with that base.
    if _public_ancestors(value):
        yield "   :show-inheritance:"
    elsewhere = [base.__name__ for base in _public_ancestors(value)]
    yield f"   :inherited-members: {', '.join(['object', *elsewhere])}"


def _public_ancestors(kind: type) -> list[type]:
    public = [value for value in public_objects().values() if inspect.isclass(value)]
    ancestors = (base for base in kind.__mro__[1:] if base is not object)
    return [base for base in ancestors if base in public or base.__module__ == "builtins"]


def show_public_bases(
    app: object, name: str, kind: type, options: object, bases: list[Any]
) -> None:
    bases[:] = _public_ancestors(kind)[:1]


def hide_result_signature(
    app: object, what: str, name: str, value: Any, options: object, signature: str | None, _: Any
) -> tuple[str, None] | None:
    """A class whose constructor takes private fields is a result, which nobody builds by hand."""
    return ("", None) if what == "class" and re.search(r"[( ]_[a-z]", signature or "") else None


def join_attribute_names(
    app: object, what: str, name: str, value: Any, options: object, lines: list[str]
) -> None:
    """Write attributes "a, b" as "a/b", or Napoleon takes the first for the type of the second."""
    if "Attributes" in lines:
        start = lines.index("Attributes")
        ends = (at for at in range(start + 2, len(lines)) if lines[at].startswith("---"))
        for at in range(start + 2, next(ends, len(lines))):
            if re.fullmatch(r"\w+(, \w+)+( :.*)?", lines[at]):
                lines[at] = lines[at].split(" :")[0].replace(", ", "/")
