"""Lets a checkout's virtual environment import the compiled build, if there is a current one.

A build is a folder of extension modules, named after a digest of the source that it was made from.
So after any edit no build is found, and the source itself runs. `compile.py` makes the builds, and
the Makefile has the environment call `install` as Python starts.
"""

import sys
from collections.abc import Sequence
from functools import cached_property
from importlib.machinery import EXTENSION_SUFFIXES, ModuleSpec
from importlib.util import spec_from_file_location
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
BUILDS = Path(sys.prefix, "compiled")
FOLDERS = ("exchange", "fixvenue", "gateway", "marketdata")


def sources(root: Path) -> list[Path]:
    """Plain modules count too, since mypyc builds in their constants and types."""
    kinds = ("[!.]*.py", "[!.]*.c")
    modules = [path for top in FOLDERS for kind in kinds for path in (root / top).rglob(kind)]
    return [root / "setup.py", root / "constraints.txt", *sorted(modules)]


def build_of(root: Path) -> Path:
    from hashlib import sha256

    digest = sha256()
    for path in sources(root):
        digest.update(b"%s\0%s\0" % (bytes(path.relative_to(root)), path.read_bytes()))
    return BUILDS / digest.hexdigest()[:16]


class Finder:
    def find_spec(
        self, name: str, path: Sequence[str] | None = None, target: object = None
    ) -> ModuleSpec | None:
        if path is None:
            is_ours = name.endswith("__mypyc")  # the library that the compiled modules share
        else:
            is_ours = name.startswith("fixvenue") and any(map(_is_in_the_checkout, path))
        file = self._modules.get(name) if is_ours else None
        return None if file is None else spec_from_file_location(name, file)

    @cached_property
    def _modules(self) -> dict[str, Path]:
        """Settled once, so that a build which is finished later is not mixed with plain modules."""
        if not any(BUILDS.glob("*/")):
            return {}
        build, suffix = build_of(ROOT), EXTENSION_SUFFIXES[0]
        return {
            ".".join(file.relative_to(build).parts).removesuffix(suffix): file
            for file in build.rglob(f"*{suffix}")
        }


def _is_in_the_checkout(folder: str) -> bool:
    return any(Path(folder).resolve().is_relative_to(ROOT / top) for top in FOLDERS)


def install() -> None:
    if not any(isinstance(finder, Finder) for finder in sys.meta_path):
        sys.meta_path.insert(0, Finder())
