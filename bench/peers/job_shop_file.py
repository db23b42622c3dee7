"""Reads a job shop in the OR-Library's layout, for the peers' models."""

from pathlib import Path

Route = list[tuple[int, int]]  # of machine and duration


def read_routes(path: Path) -> list[Route]:
    numbers = [int(word) for line in path.read_text().splitlines() for word in line.split("#")[0].split()]
    jobs, machines, *rest = numbers
    if len(rest) != 2 * jobs * machines:
        raise ValueError(f"{path} is not a job shop in the OR-Library's layout")
    steps = list(zip(rest[0::2], rest[1::2]))
    return [steps[first:first + machines] for first in range(0, len(steps), machines)]
