#!/usr/bin/env python3
"""Fails if the top-level modules of any crate import one another in a circle."""

import re
import sys
from collections.abc import Iterator
from graphlib import CycleError, TopologicalSorter
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
TOKEN = re.compile(r"\w+|::|[{},;*]|\S")


def tokens(path: Path) -> list[str]:
    """Less comments, strings and the file's own tests."""
    code = path.read_text(encoding="utf-8").split("#[cfg(test)]")[0]
    return TOKEN.findall(re.sub(r"'\\?.'|//.*|\"(?:\\[\s\S]|[^\"\\])*\"", "", code))


def first_names(words: list[str], at: int) -> Iterator[str]:
    """The first name of each path that starts at a token, which may open a list."""
    if words[at] != "{":
        yield words[at]
        return
    depth = 0
    for index in range(at, len(words)):
        depth += {"{": 1, "}": -1}.get(words[index], 0)
        if depth == 0:
            return
        if depth == 1 and words[index] in "{,":
            yield words[index + 1]


def homes(source: Path, modules: set[str]) -> dict[str, str]:
    """The module behind each name at the crate's root."""
    found = {module: module for module in modules}
    for module, names in re.findall(
        r"\buse (\w+)::([^;]+);", (source / "lib.rs").read_text(encoding="utf-8")
    ):
        if module in modules:
            found |= {name: module for name in re.findall(r"\w+", names) if name not in modules}
    return found


def imports(source: Path) -> dict[str, set[str]]:
    files = {path: path.relative_to(source).parts for path in source.rglob("*.rs")}
    graph: dict[str, set[str]] = {Path(parts[0]).stem: set() for parts in files.values()}
    home = homes(source, set(graph) - {"lib", "main"})
    for path, parts in files.items():
        own, words = Path(parts[0]).stem, tokens(path)
        to_root = ["super", "::"] * (len(parts) - (path.name == "mod.rs"))
        for start in (["crate", "::"], to_root):
            for at in range(len(start), len(words)):
                if words[at - len(start) : at] == start:
                    graph[own] |= {home[name] for name in first_names(words, at) if name in home} - {own}
    return graph


def main() -> int:
    circles = 0
    for source in sorted(ROOT.glob("crates/*/src")):
        try:
            TopologicalSorter(imports(source)).prepare()
        except CycleError as error:
            circles += 1
            print(f"{source.relative_to(ROOT)}: {' imports '.join(reversed(error.args[1]))}", file=sys.stderr)
    return 1 if circles else 0


if __name__ == "__main__":
    sys.exit(main())
