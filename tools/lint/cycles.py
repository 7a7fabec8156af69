"""Fails if the modules or the folders of a C source tree depend on each other in a circle.

A module is x.c with x.h. It depends on each module whose header it includes, and on each that
defines a function that it calls, whichever header declares that.
"""

import re
import sys
from collections import defaultdict
from collections.abc import Callable
from graphlib import CycleError, TopologicalSorter
from pathlib import Path

INCLUDE = re.compile(r'^#include "(.+)"', re.M)
NOT_CODE = re.compile(r"""/\*.*?\*/|"(?:\\.|[^"\\])*"|'(?:\\.|[^'\\])*'""", re.S)
DEFINITION = re.compile(r"^(static )?\w[^;{}()]*?\b(\w+)\([^;{}]*\)\n\{", re.M)
CALL = re.compile(r"(?<![\w.>])(\w+)\(")


def dependencies(root: Path) -> set[tuple[Path, Path]]:
    """Pairs of a file and a file that it needs."""
    sources = {path: path.read_text(encoding="utf-8") for path in sorted(root.rglob("*.[ch]"))}
    code = {path: NOT_CODE.sub("", source) for path, source in sources.items()}
    defined = {path: DEFINITION.findall(text) for path, text in code.items()}
    definer = {name: path for path in code for static, name in defined[path] if not static}
    pairs = set()
    for path, source in sources.items():
        pairs |= {(path, root / header) for header in INCLUDE.findall(source)}
        if path.suffix == ".c":
            called = set(CALL.findall(code[path])) - {name for _, name in defined[path]}
            pairs |= {(path, definer[name]) for name in called if name in definer}
    return pairs


def find_cycle(pairs: set[tuple[Path, Path]], group: Callable[[Path], Path]) -> list[str]:
    """The steps of one cycle among the groups of files; empty if there is none."""
    needs: dict[Path, dict[Path, str]] = defaultdict(dict)
    for user, used in sorted(pairs):
        if group(user) != group(used):
            needs[group(user)][group(used)] = f"{user} needs {used}"
    try:
        TopologicalSorter(needs).prepare()
    except CycleError as error:
        cycle = error.args[1][::-1]
        return [needs[cycle[n]][cycle[n + 1]] for n in range(len(cycle) - 1)]
    return []


def main() -> int:
    pairs = dependencies(Path(sys.argv[1]))
    cycles = {
        "modules": find_cycle(pairs, lambda path: path.with_suffix("")),
        "folders": find_cycle(pairs, lambda path: path.parent),
    }
    for kind, steps in cycles.items():
        if steps:
            print(f"A cycle of {kind}:", *steps, sep="\n  ", file=sys.stderr)
    return int(any(cycles.values()))


if __name__ == "__main__":
    sys.exit(main())
