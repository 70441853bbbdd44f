"""Prints, as JSON, the command line and the Python API of the fixvenue that runs it."""

import contextlib
import dataclasses
import inspect
import io
import json
import re
import sys
import typing
from importlib.metadata import entry_points

import fixvenue


def helps(main, words=()):
    sys.argv, out = ["fixvenue", *words, "--help"], io.StringIO()
    with contextlib.redirect_stdout(out), contextlib.suppress(SystemExit):
        main()
    yield " ".join(words), out.getvalue()
    for name in re.findall(r"^  (\w+)", out.getvalue().partition("\nCommands:")[2], re.MULTILINE):
        yield from helps(main, (*words, name))


def describe(name, kind, found):
    """The class's members, and those of the classes that it hands out, by the way to them."""
    members = {each: getattr(kind, each) for each in dir(kind) if not each.startswith("_")}
    fields = getattr(kind, "model_fields", None)
    if fields is not None:
        hints = {each: field.annotation for each, field in fields.items()}
    elif dataclasses.is_dataclass(kind) or hasattr(kind, "_fields"):
        hints = typing.get_type_hints(kind)
    else:
        hints = {}
        found[f"{name}.__init__"] = parameters(kind.__init__)
        found |= {f"{name}.{each}": parameters(member) for each, member in members.items()}
    found |= {f"{name}.{each}": None for each in hints}
    for each, member in members.items():
        if inspect.isfunction(member) and member.__module__.startswith("fixvenue"):
            found[f"{name}.{each}"] = parameters(member)
            hints[f"{each}()"] = typing.get_type_hints(member).get("return")
    for each, hint in hints.items():
        for inner in our_classes(hint):
            if inner.__name__ not in fixvenue.__all__:
                describe(f"{name}.{each}", inner, found)


def our_classes(hint):
    if inspect.isclass(hint) and hint.__module__.startswith("fixvenue"):
        yield hint
    for argument in typing.get_args(hint):
        yield from our_classes(argument)


def parameters(member):
    if not inspect.isfunction(member):
        return None
    return [
        [each.name, each.kind.name, None if each.default is each.empty else repr(each.default)]
        for each in inspect.signature(member).parameters.values()
    ]


def python_api():
    found = {}
    for name in fixvenue.__all__:
        value = getattr(fixvenue, name)
        found[name] = parameters(value)
        if inspect.isclass(value):
            describe(name, value, found)
            public = (each for each in value.__mro__ if each.__module__ == "builtins")
            public = {*public, *(getattr(fixvenue, each) for each in fixvenue.__all__)}
            found |= {f"{name} is a {each.__name__}": None for each in {*value.__mro__} & public}
    with fixvenue.LocalVenue() as venue, fixvenue.FeedReader(venue.url) as reader:
        client = venue.connect()
        client.order("buy", 100, "ZVZZT", "10.00")
        for made in (venue, reader, client, *client.settle()):
            attributes = (each for each in vars(made) if not each.startswith("_"))
            found |= {f"{type(made).__name__}.{each}": None for each in attributes}
    return found


if __name__ == "__main__":
    (script,) = set(entry_points(group="console_scripts", name="fixvenue"))
    print(json.dumps({"helps": dict(helps(script.load())), "python": python_api()}))
