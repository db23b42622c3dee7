#!/usr/bin/env python3
"""Times SimPy and CP-SAT beside tokenrace, on the models in peers/. A peer that is not installed is left out.

A shop is a file in the OR-Library's layout, or a size such as 30x20 for a random one.
docs/performance.md has the figures.
"""

import argparse
import json
import math
import random
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

PEERS = Path(__file__).resolve().parent / "peers"
MTBF, MTTR = 300, 30


def answer(*command: object) -> Any:
    return json.loads(subprocess.run(list(map(str, command)), check=True, stdout=subprocess.PIPE).stdout)


def has_module(python: str, name: str) -> bool:
    found = subprocess.run([python, "-c", f"import {name}"], stderr=subprocess.DEVNULL).returncode == 0
    if not found:
        print(f"{name} is not installed for {python}")
    return found


def shop_file(name: str, folder: Path) -> Path:
    """As Taillard made his: each job visits every machine, in a random order, for 1 to 99."""
    if Path(name).exists():
        return Path(name)
    jobs, machines = map(int, name.split("x"))
    rng = random.Random(1)
    orders = [sorted(range(machines), key=lambda _: rng.random()) for _ in range(jobs)]
    rows = [" ".join(f"{machine} {1 + int(99 * rng.random())}" for machine in order) for order in orders]
    path = folder / f"{name}.txt"
    path.write_text("\n".join([f"{jobs} {machines}", *rows, ""]))
    return path


def race_simpy(options: argparse.Namespace, shop: Path) -> None:
    failures = ["--mtbf", MTBF, "--mttr", MTTR]
    theirs = answer(options.python, PEERS / "simpy_shop.py", shop, *failures, "--runs", options.runs)
    figures = ["--set", f"*.mtbf={MTBF}", "--set", f"*.mttr={MTTR}", "--runs", 100 * options.runs]
    ours = answer(options.program, "simulate", shop, "--controller=lrm", *figures, "--threads=1", "--json")
    mean, pace = ours["duration"]["mean"], ours["performance"]["runs_per_second"]
    print(
        f"{shop.stem}: SimPy {theirs['version']} does {theirs['runs_per_second']:.0f} runs a second, "
        f"with a mean of {theirs['mean']:.0f} ± {1.96 * theirs['error']:.0f}; "
        f"tokenrace does {pace:.0f}, or {pace / theirs['runs_per_second']:.0f} times that, with {mean:.0f}"
    )
    if abs(mean - theirs["mean"]) > 5 * theirs["error"]:
        sys.exit("the two means differ, so the models are not the same")


def due_dates(names: list[str], plan: Any, factor: float) -> list[tuple[int, int]]:
    """Singer and Pinedo's recipe, as in order_books.hpp."""
    work = dict.fromkeys(names, 0)
    for operation in plan["operations"]:
        work[operation["job"]] += round(operation["end"] - operation["start"])
    fifth = len(names) // 5
    weights = [4] * fifth + [2] * (len(names) - 2 * fifth) + [1] * fifth
    return [(math.floor(factor * work[name] + 1e-9), weight) for name, weight in zip(names, weights)]


def race_cpsat(options: argparse.Namespace, shop: Path) -> None:
    plan = [options.program, "plan", shop, "--json"]
    solve = [options.python, PEERS / "cpsat_job_shop.py", shop, "--workers", options.workers]
    if options.due_factor:
        first = answer(*plan, "--max-expanded", 1)
        names = list(first["jobs"])
        dues = due_dates(names, first, options.due_factor)
        solve += ["--dues", json.dumps(dues)]
        for name, (due, weight) in zip(names, dues):
            plan += ["--set", f"{name}.due={due}", "--set", f"{name}.weight={weight}"]
    theirs = answer(*solve, "--seconds", options.seconds)
    ours = answer(*plan, "--time-limit", options.seconds)
    objective = ours["objective"]
    print(
        f"{shop.stem}, {objective['name']}: CP-SAT {theirs['version']} finds {theirs['value']} "
        f"(bound {theirs['lower_bound']}) in {theirs['seconds']:.1f} s; tokenrace finds {objective['value']} "
        f"(bound {objective['lower_bound']}) in {ours['performance']['seconds']:.1f} s"
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("program", help="the path of tokenrace")
    parser.add_argument("shops", nargs="+")
    parser.add_argument("--python", default=sys.executable, help="the Python that has the peers")
    parser.add_argument("--only", choices=["simpy", "ortools"])
    parser.add_argument("--runs", type=int, default=500, help="for SimPy; tokenrace does 100 times as many")
    parser.add_argument("--seconds", type=float, default=10, help="for each plan")
    parser.add_argument("--workers", type=int, default=8, help="for CP-SAT")
    parser.add_argument("--due-factor", type=float, help="plan for due dates at this times each job's work")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        shops = [shop_file(name, Path(folder)) for name in options.shops]
        for module, race in (("simpy", race_simpy), ("ortools", race_cpsat)):
            if options.only in (None, module) and has_module(options.python, module):
                for shop in shops:
                    race(options, shop)


if __name__ == "__main__":
    main()
