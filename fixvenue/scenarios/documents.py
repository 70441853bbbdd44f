"""YAML files as checked models, with the file and line of every mistake.

Every scalar is read as the text that was typed, and the model decides what it means. YAML's own
guesses would make 10.10 a float, 16:00:00 a number in base sixty, and `no` a boolean.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Final, TypeVar

import yaml
from pydantic import BaseModel, ValidationError

from fixvenue.errors import UserError
from fixvenue.logs import printable
from fixvenue.opening.text import read_text
from fixvenue.settings.mistakes import suggestion, what_is_wrong

NODE_LIMIT: Final = 200_000  # values in one document, counting each use of an alias
DEPTH_LIMIT: Final = 20
SHOWN_MISTAKES_LIMIT: Final = 10

_NULLS: Final = ("", "~", "null", "Null", "NULL")
_WORDS: Final = {
    "list_type": "must be a list",
    "dict_type": "must be keys and values",
    "model_type": "must be keys and values",
    "string_type": "must be one word or line of text",
}

Location = tuple[str | int, ...]
Model = TypeVar("Model", bound=BaseModel)


@dataclass
class Document:
    path: Path
    text: str
    data: Any = None
    lines: dict[Location, int] = field(default_factory=dict)

    def line(self, *location: str | int) -> int:
        """Where the value is, or else the nearest thing that holds it."""
        while location not in self.lines:
            location = location[:-1]
        return self.lines[location]

    def mistake(self, location: Sequence[str | int], problem: str) -> UserError:
        return UserError(printable(f"{self.path}:{self.line(*location)}: {problem}"))

    def read_as(self, model: type[Model]) -> Model:
        try:
            return model.model_validate(self.data)
        except ValidationError as invalid:
            errors = invalid.errors()[:SHOWN_MISTAKES_LIMIT]
            mistakes = (self.mistake(error["loc"], _in_words(model, error)) for error in errors)
            raise UserError("\n".join(map(str, mistakes))) from None


def read_documents(path: Path) -> list[Document]:
    """Each document of the file that is not empty."""
    documents = []
    text = read_text(path).replace("\N{NO-BREAK SPACE}", " ")  # as in an example pasted from a page
    for root in _compose(path, text):
        document = Document(path, text[root.start_mark.index : root.end_mark.index])
        document.data = _value_of(root, (), root.start_mark.line + 1, document)
        if document.data is not None:
            documents.append(document)
    return documents


def _compose(path: Path, text: str) -> Iterator[yaml.Node]:
    try:
        yield from yaml.compose_all(text, yaml.BaseLoader)
    except yaml.MarkedYAMLError as error:
        line = error.problem_mark.line + 1 if error.problem_mark else 1
        problem = str(error.problem)
        if "'\\t'" in problem:
            problem = "a tab; YAML is indented and spaced with spaces"
        if error.context and error.context_mark and error.context_mark.line + 1 != line:
            problem += f", {error.context} that began on line {error.context_mark.line + 1}"
        raise UserError(printable(f"{path}:{line}: not valid YAML: {problem}")) from None
    except yaml.reader.ReaderError as error:
        line = text.count("\n", 0, error.position) + 1
        raise UserError(f"{path}:{line}: not valid YAML: a control character") from None
    except RecursionError:
        raise UserError(f"{path}: nested more than {DEPTH_LIMIT} deep") from None


def _value_of(node: yaml.Node, location: Location, line: int, document: Document) -> Any:
    document.lines[location] = line
    if len(location) > DEPTH_LIMIT or len(document.lines) > NODE_LIMIT:
        limits = f"{NODE_LIMIT:,} values, nested {DEPTH_LIMIT} deep"
        raise document.mistake(location, f"larger than the limit of {limits}")
    if isinstance(node, yaml.ScalarNode):
        return None if node.style is None and node.value in _NULLS else node.value
    if isinstance(node, yaml.SequenceNode):
        return [
            _value_of(item, (*location, place), item.start_mark.line + 1, document)
            for place, item in enumerate(node.value)
        ]
    mapping = {}
    for key, value in node.value:
        if not isinstance(key, yaml.ScalarNode):
            raise document.mistake(location, "a key must be one word")
        inner = (*location, key.value)
        if key.value in mapping:
            first, document.lines[inner] = document.lines[inner], key.start_mark.line + 1
            raise document.mistake(inner, f"{key.value} was already given on line {first}")
        mapping[key.value] = _value_of(value, inner, key.start_mark.line + 1, document)
    return mapping


def _in_words(model: type[BaseModel], error: Any) -> str:
    keys = [part for part in error["loc"] if isinstance(part, str) and part != "[key]"]
    name = ".".join(keys[1:] or keys) or "the document"
    if error["type"] == "extra_forbidden":
        advice = suggestion(keys[-1], _keys_under(model, keys[:-1]))
        if error["input"] is None and ":" in keys[-1]:
            advice = " Put a space after the colon."
        elif error["input"] is None and keys[-1].isdigit():
            advice = " Write numbers with no comma: 1000, or 10.50."
        return f"{name} is not a known key.{advice}"
    words = _WORDS.get(error["type"]) or what_is_wrong(error)
    return f"{name}: {words}" if error["type"] == "value_error" else f"{name} {words}"


def _keys_under(model: type[BaseModel], keys: list[str]) -> list[str]:
    """The keys that the model's schema allows at that place."""
    schema = model.model_json_schema()

    def properties(node: dict[str, Any]) -> dict[str, Any]:
        if "$ref" in node:
            return properties(schema["$defs"][node["$ref"].rpartition("/")[2]])
        if inner := node.get("items") or node.get("anyOf", [None])[0]:
            return properties(inner)
        return dict(node.get("properties", {}))

    allowed = properties(schema)
    for key in keys:
        allowed = properties(allowed.get(key, {}))
    return list(allowed)
