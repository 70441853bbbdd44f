"""The key tables of docs/settings.md. `python -m tests.support.settings_page` rewrites them."""

import itertools
import json
from typing import Literal, get_args, get_origin

from fixvenue.settings.base import Section
from fixvenue.settings.fix import SessionOptions
from fixvenue.settings.keys import all_keys, classes_in, keys_of
from tests.support.checkout import ROOT

PAGE = ROOT / "docs" / "settings.md"
HEADING = "## Keys\n"


def current_page():
    return PAGE.read_text().partition(HEADING)[0] + HEADING + "".join(_tables())


def _tables():
    lists = [key for key in all_keys().values() if key.holds(Section)]
    plain = [key for key in all_keys().values() if key not in lists]
    shared = {key.leaf for key in keys_of(SessionOptions)}
    for section, group in itertools.groupby(plain, lambda key: key.name.rpartition(".")[0]):
        keys = list(group)
        own = [key for key in keys if section != "fix" or key.leaf not in shared]
        yield _table(f"`[{section}]`" if section else "Top level", "", own)
        if section == "fix":
            yield _table(
                "`[fix]` or `[[sessions]]`",
                "Under `[fix]`, each is the default for every session.\n\n",
                [key for key in keys if key not in own],
            )
    for key in lists:
        (model,) = (held for held in classes_in(key.field.annotation) if issubclass(held, Section))
        own = [each for each in keys_of(model) if key.name != "sessions" or each.leaf not in shared]
        yield _table(f"`[[{key.name}]]`", f"{key.field.description}\n\n", own)


def _table(title, introduction, keys):
    rows = "".join(f"| {' | '.join(_cells(key))} |\n" for key in keys)
    return f"\n### {title}\n\n{introduction}| Key | Default | Meaning |\n|---|---|---|\n{rows}"


def _cells(key):
    field = key.field
    meaning = field.description.replace("|", "\\|").replace("*", "\\*")
    if get_origin(field.annotation) is Literal:
        meaning += f" One of {', '.join(f'`{value}`' for value in get_args(field.annotation))}."
    if field.is_required():
        default = "required"
    else:
        default = "" if field.default in (None, ()) else f"`{json.dumps(field.default)}`"
    name = key.leaf if key.name in all_keys() else key.name
    return f"`{name}`" + (f", `{key.flag}`" if key.flag else ""), default, meaning


if __name__ == "__main__":
    PAGE.write_text(current_page())
