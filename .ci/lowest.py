"""Print pip constraints that hold each dependency but torch at its bound in pyproject.toml."""

import re
import tomllib
from pathlib import Path

project = tomllib.loads(Path("pyproject.toml").read_text("utf-8"))["project"]
pins = set()
for group in (project["dependencies"], *project["optional-dependencies"].values()):
    for requirement in group:
        if not requirement.startswith((project["name"], "torch>")):
            bound = re.match(r"([\w.-]+)(?:\[.*\])?[>=]=([\w.]+)", requirement)
            if bound is None:
                raise SystemExit(f"{requirement} has no lower bound; write NAME>=VERSION")
            pins.add(f"{bound[1]}=={bound[2]}")
print(*sorted(pins), sep="\n")
