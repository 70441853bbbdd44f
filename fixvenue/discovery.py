"""Finds a package's modules, so that a new command or route is one new file."""

import importlib
import pkgutil
from types import ModuleType


def public_modules(package: str) -> list[ModuleType]:
    found = pkgutil.iter_modules(importlib.import_module(package).__path__)
    names = sorted(module.name for module in found if not module.name.startswith("_"))
    return [importlib.import_module(f"{package}.{name}") for name in names]
