#!/usr/bin/env python3
"""Processor time and peak memory of whole commands as the job grows tenfold: growth_bench.py PROGRAM [NAME]

docs/performance.md has the figures.
"""

import os
import random
import subprocess
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path

LINE = Path(__file__).resolve().parents[1] / "scenarios" / "models" / "line.toml"
REPEATS = 3


def job_shop(folder: Path, orders: int, machines: int, gap: int) -> Path:
    """Each order visits every machine, and is released `gap` after the one before."""
    rng = random.Random(1)
    path = folder / "shop.csv"
    with path.open("w") as file:
        print("job,operation,machine,duration,release,due,mtbf,mttr", file=file)
        for order in range(orders):
            release = order * gap
            due = release + rng.randint(50, 300) * (machines if gap else max(machines, orders // 4))
            for step, machine in enumerate(rng.sample(range(machines), machines)):
                print(f"j{order},o{step},m{machine},{rng.randint(1, 99)},{release},{due},300,30", file=file)
    return path


def long_line(folder: Path, stations: int) -> Path:
    """line.toml with its four delays repeated."""
    places, transitions = ["b0 = 20"], []
    for i in range(1, stations + 1):
        places += [f"b{i} = 0", f"up{i} = 1", f"down{i} = 0"]
        transitions += [
            f'serve{i} = {{ in = "b{i - 1} + up{i}", out = "b{i} + up{i}", delay = {(4, 2, 3, 2)[i % 4]} }}',
            f'fail{i} = {{ in = "up{i}", out = "down{i}", rate = 0.05 }}',
            f'repair{i} = {{ in = "down{i}", out = "up{i}", rate = 0.5 }}',
        ]
    goal = f'goal = {{ at_least = "20*b{stations}" }}'
    path = folder / "line.toml"
    path.write_text("\n".join(["format = 1", goal, "[places]", *places, "[transitions]", *transitions]))
    return path


def cost(command: list[str]) -> tuple[float, float]:
    """Seconds and MB. Linux counts the peak of this script too, so it must stay small."""
    with tempfile.TemporaryFile() as errors:
        process = subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=errors)
        _, status, usage = os.wait4(process.pid, 0)
        process.returncode = os.waitstatus_to_exitcode(status)
        if process.returncode != 0:
            errors.seek(0)
            sys.exit(errors.read().decode())
    return usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1024


def jobs(folder: Path) -> dict[str, tuple[int, Callable[[int], list[object]]]]:
    """By name, the least size and what follows `simulate` for a size."""
    shop = ["--controller=atc", "--interrupted=resume", "--runs=100", "--report", folder / "report.html"]
    race = "--controller=race"
    return {
        "orders, released in turn": (100, lambda n: [job_shop(folder, n, 10, 70), *shop]),
        "orders, released at once": (100, lambda n: [job_shop(folder, n, 10, 0), *shop]),
        "machines, for 100 orders": (10, lambda n: [job_shop(folder, 100, n, 70), *shop]),
        "stations of 3 places": (40, lambda n: [long_line(folder, n), race, "--runs=20"]),
        "runs of line.toml": (100_000, lambda n: [LINE, race, "--runs", n]),
        "parts on line.toml": (2000, lambda n: [LINE, race, "--runs=256", "--set", f"parts={n}"]),
    }


def main() -> None:
    if len(sys.argv) not in (2, 3):
        sys.exit(__doc__)
    with tempfile.TemporaryDirectory() as folder:
        for name, (least, words) in jobs(Path(folder)).items():
            if not all(part in name for part in sys.argv[2:]):
                continue
            print(name)
            for size in (least, 10 * least, 100 * least):
                command = [sys.argv[1], "simulate", *map(str, words(size)), "--threads=1"]
                seconds, megabytes = min(cost(command) for _ in range(REPEATS))
                print(f"  {size:>10,}: {seconds:7.3f} s, {megabytes:5.0f} MB", flush=True)


if __name__ == "__main__":
    main()
