"""The OpenAPI description as one HTML page, with no script and nothing to load."""

import json
import re
import shlex
from collections.abc import Iterator
from html import escape
from importlib.resources import files
from string import Template
from typing import Any, Final
from xml.etree.ElementTree import Element

from fixvenue.markup import Content, element, to_html

Json = dict[str, Any]

DEPTH_LIMIT: Final = 4  # of nested objects whose fields are spelled out

_BOUNDS: Final = {"minimum": "≥", "exclusiveMinimum": ">", "maximum": "≤", "exclusiveMaximum": "<"}
_STAND_INS: Final = {"boolean": True, "integer": 100, "number": 1, "array": [], "object": {}}


def render_reference(description: Json, base_url: str) -> str:
    schemas = _Schemas(description["components"]["schemas"])
    groups: dict[str, list[tuple[str, str, Json]]] = {}
    for path, calls in description["paths"].items():
        for method, call in calls.items():
            group = call.get("tags", ["Other"])[0].capitalize()
            groups.setdefault(group, []).append((method.upper(), path, call))
    index, sections = [], []
    for group in sorted(groups, key=lambda name: (name != "Venue", name)):
        index.append(element("h2", group))
        sections.append(element("h2", group))
        for method, path, call in groups[group]:
            anchor = f"{method}{re.sub(r'[^a-z]+', '-', path)}".lower()
            title = (element("b", method, kind=method), f" {path}")
            index.append(element("a", *title, href=f"#{anchor}"))
            body = _call(schemas, call, f"{method} {base_url}{path}")
            sections.append(element("section", element("h3", *title), *body, id=anchor))
    info = description["info"]
    return Template((files(__package__) / "reference.html").read_text("utf-8")).substitute(
        title=escape(f"{info['title']} {info['version']}"),
        introduction=to_html(*_prose(info["description"])),
        index=to_html(*index),
        sections=to_html(*sections),
    )


class _Schemas:
    def __init__(self, named: Json) -> None:
        self._named = named

    def resolve(self, schema: Json) -> Json:
        """Follows a reference, and looks through `or null`."""
        if len(wrapped := schema.get("allOf", ())) == 1:  # how pydantic 2.8 describes a reference
            return self.resolve(wrapped[0])
        choices = [each for each in schema.get("anyOf", ()) if each.get("type") != "null"]
        if len(choices) == 1:
            return self.resolve(choices[0]) | {k: v for k, v in schema.items() if k != "anyOf"}
        return self._named[schema["$ref"].rpartition("/")[2]] if "$ref" in schema else schema

    def kind(self, schema: Json) -> str:
        if "anyOf" in schema:
            return " or ".join(self.kind(choice) for choice in schema["anyOf"])
        schema = self.resolve(schema)
        if values := schema.get("enum", [schema["const"]] if "const" in schema else []):
            return " or ".join(json.dumps(value) for value in values)
        if "items" in schema:
            return f"list of {self.kind(schema['items'])}"
        kind = schema.get("type", "any")
        bounds = [f"{sign} {schema[key]:,.15g}" for key, sign in _BOUNDS.items() if key in schema]
        return " ".join([kind if isinstance(kind, str) else " or ".join(kind), *bounds])

    def fields(self, schema: Json, prefix: str = "") -> Iterator[tuple[str, Json, bool]]:
        """Each field's name, its schema and whether it is required; then the fields within it."""
        schema = self.resolve(schema)
        if "items" in schema:
            yield from self.fields(schema["items"], f"{prefix.removesuffix('.')}[].")
        elif prefix.count(".") < DEPTH_LIMIT:
            for name, field in schema.get("properties", {}).items():
                yield prefix + name, field, name in schema.get("required", ())
                yield from self.fields(field, f"{prefix}{name}.")

    def example(self, schema: Json, name: str = "") -> Any:
        schema = self.resolve(schema)
        if given := schema.get("examples") or schema.get("enum"):
            return given[0]
        if "properties" in schema:
            shown = schema.get("required") or list(schema["properties"])[:1]
            return {name: self.example(schema["properties"][name], name) for name in shown}
        return schema.get("minimum") or _STAND_INS.get(str(schema.get("type")), name.upper())


def _call(schemas: _Schemas, call: Json, request_line: str) -> Iterator[Element | None]:
    yield from _prose(call.get("description") or call["summary"])
    query = [each for each in call.get("parameters", ()) if each["in"] == "query"]
    yield _table(schemas, "Query", [(p["name"], p["schema"], p["required"]) for p in query])
    body = _json_schema(call.get("requestBody", {}))
    yield _table(schemas, "Body", list(schemas.fields(body)))
    for status, answer in call["responses"].items():
        if status.startswith("2"):
            fields = schemas.fields(_json_schema(answer))
            yield _table(schemas, "Answer", [(name, field, False) for name, field, _ in fields])
    command = f"curl -X {request_line}".replace("-X GET ", "")
    if body:
        payload = shlex.quote(json.dumps(schemas.example(body)))
        command += f" \\\n  -H 'Content-Type: application/json' -d {payload}"
    yield element("pre", command)


def _json_schema(holder: Json) -> Json:
    schema: Json = holder.get("content", {}).get("application/json", {}).get("schema", {})
    return schema


def _table(schemas: _Schemas, caption: str, fields: list[tuple[str, Json, bool]]) -> Element | None:
    rows = []
    for name, field, required in fields:
        notes = [field.get("description", ""), "Required." if required else ""]
        if field.get("default") is not None and caption != "Answer":
            notes.append(f"Default: {json.dumps(field['default'])}.")
        cells = (name, schemas.kind(field), " ".join(filter(None, notes)))
        rows.append(element("tr", *(element("td", *_inline(cell)) for cell in cells)))
    return element("table", element("caption", caption), *rows) if rows else None


def _prose(text: str) -> list[Element]:
    return [element("p", *_inline(paragraph)) for paragraph in text.split("\n\n")]


def _inline(text: str) -> list[Content]:
    """What stands between backticks is code."""
    parts = re.split(r"`([^`]+)`", text)
    return [element("code", part) if at % 2 else part for at, part in enumerate(parts)]
