"""Prints constraints for the lowest versions that pyproject.toml allows, and CI's for the rest."""

import re
import tomllib
from pathlib import Path

ROOT = Path(__file__).parents[1]
CHOSEN_BY_OTHERS = {"pydantic-core", "starlette"}  # pydantic and fastapi each name a narrow range


def name_of(requirement: str) -> str:
    return re.split(r"[^\w.-]", requirement)[0].lower().replace("_", "-")


def constraints() -> list[str]:
    file = tomllib.loads((ROOT / "pyproject.toml").read_text())
    project = file["project"]
    extras = [line for lines in project["optional-dependencies"].values() for line in lines]
    declared = [*file["build-system"]["requires"], *project["dependencies"], *extras]
    lowest = [line.replace(">=", "==") for line in declared if ">=" in line]
    settled = CHOSEN_BY_OTHERS | set(map(name_of, lowest))
    pins = (ROOT / "constraints.txt").read_text().splitlines()
    return [*lowest, *(pin for pin in pins if "==" in pin and name_of(pin) not in settled)]


if __name__ == "__main__":
    print(*constraints(), sep="\n")
