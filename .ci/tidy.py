"""Runs clang-tidy on every source of a build: tidy.py BUILD_FOLDER

clang-tidy spends its time in the libraries' headers, so each unit has as many folders as local names allow.
"""

import json
import os
import re
import shlex
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from pathlib import Path

TOP = Path(__file__).resolve().parents[1]
MOST_LINES = 14_000
# A folder that opens a namespace of its own would open it for the rest of its unit.
OPENS = re.compile(r"^using namespace (?!std|py::|tokenrace)", re.M)
# Declarations begin in the first column.
NAME = re.compile(
    r"^(?:(?:struct|class|enum class|using) (\w+)|" r"[\w\[][^=({\n]*?[ &*](?<!::)(\w+) ?(?:\(|\{| =))", re.M
)


@dataclass
class Unit:
    kind: tuple[str, ...]
    parts: list[list[Path]] = field(default_factory=list)
    names: set[str] = field(default_factory=set)
    lines: int = 0


def local_names(file: Path) -> set[str]:
    return {kind or other for kind, other in NAME.findall(file.read_text())} - {
        "main",
        "namespace",
        "core",
        "test",
    }


def units_of(commands: dict[Path, list[str]]) -> list[Unit]:
    parts: dict[tuple[Path, tuple[str, ...]], list[Path]] = {}
    for file, words in sorted(commands.items()):
        top = file.relative_to(TOP).parts[0]
        layer = {"sim": "engine", "analysis": "io", "cli": "io", "python": "io"}.get(top, top)
        if top == "tests" and file.relative_to(TOP).parts[1] in ("engine", "sim", "release1"):
            layer = "tests of " + file.relative_to(TOP).parts[1]  # two enums have the name Planner
        if top != "tests" and any(OPENS.search(other.read_text()) for other in file.parent.glob("*.cpp")):
            layer = str(file.parent)
        kind = (layer, *(word for word in words if word.startswith("-m")))
        is_alone = top == "bench" or "int main(" in file.read_text() or file.name == "main.cpp"
        parts.setdefault((file if is_alone else file.parent, kind), []).append(file)
    units: list[Unit] = []
    for (_, kind), files in parts.items():
        names = set().union(*map(local_names, files))
        lines = sum(file.read_text().count("\n") for file in files)
        fits = (
            unit
            for unit in units
            if unit.kind == kind and not unit.names & names and unit.lines + lines <= MOST_LINES
        )
        if (unit := next(fits, None)) is None:
            units.append(unit := Unit(kind))
        unit.parts.append(files)
        unit.names |= names
        unit.lines += lines
    return sorted(units, key=lambda unit: -unit.lines)


def flags_of(words: list[str]) -> list[tuple[str, ...]]:
    pairs = [(word, after) for word, after in zip(words, words[1:]) if word in ("-isystem", "-include")]
    return [
        (word,) for word in words if word.startswith(("-I", "-D", "-m", "-std")) and word != "-DNDEBUG"
    ] + [*pairs]


def is_clean(parts: list[list[Path]], commands: dict[Path, list[str]], path: Path) -> bool:
    files = [file for part in parts for file in part]
    path.write_text(
        "".join(f'#undef main\n#define main main_{i}\n#include "{file}"\n' for i, file in enumerate(files))
    )
    flags = dict.fromkeys(flag for file in files for flag in flags_of(commands[file]))
    done = subprocess.run(
        [
            "clang-tidy",
            "--quiet",
            f"--config-file={TOP}/.clang-tidy",
            f"--header-filter=^{TOP}/",
            str(path),
            "--",
            "-w",
            *(word for flag in flags for word in flag),
        ],
        capture_output=True,
        text=True,
    )
    error = re.search(r".*\[clang-diagnostic-error\]", done.stdout)
    if error and len(parts) > 1:
        print(f"Reading a unit in halves, which is slower, because of {error[0]}", flush=True)
        half = len(parts) // 2
        return is_clean(parts[:half], commands, path) & is_clean(parts[half:], commands, path)
    if done.returncode != 0:
        print(done.stdout + done.stderr, flush=True)
    return done.returncode == 0


def main() -> int:
    build = Path(sys.argv[1]).resolve()
    entries = json.loads((build / "compile_commands.json").read_text())
    commands = {Path(entry["file"]): shlex.split(entry["command"]) for entry in entries}
    units = units_of(commands)
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        paths = [build / f"unit_{i}.cpp" for i in range(len(units))]
        clean = list(pool.map(lambda unit, path: is_clean(unit.parts, commands, path), units, paths))
    print(f"clang-tidy read {len(commands)} files as {len(units)} units, and faulted {clean.count(False)}")
    return 0 if all(clean) else 1


if __name__ == "__main__":
    sys.exit(main())
