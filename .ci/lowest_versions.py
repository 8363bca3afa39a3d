"""Print pip constraints that pin each of the product's dependencies to its lower bound."""

import tomllib
from pathlib import Path

project = tomllib.loads((Path(__file__).parents[1] / "pyproject.toml").read_text())["project"]
optional = project["optional-dependencies"]
extras = [needs for name, needs in optional.items() if name not in ("all", "dev", "docs")]
for requirements in (project["dependencies"], *extras):
    for requirement in requirements:
        name, lowest = requirement.split(">=")
        print(f"{name}=={lowest}")
