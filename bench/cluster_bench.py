#!/usr/bin/env python3
"""Measures what a second MPI rank gains and what checkpoints cost. docs/performance.md has the figures."""

import argparse
import json
import os
import resource
import statistics
import subprocess
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path
from typing import Any

TOP = Path(__file__).resolve().parents[1]


@dataclass
class Timing:
    seconds: float  # of the whole command, with the start of mpirun
    cpu_seconds: float
    performance: dict[str, Any]


def children_cpu_seconds() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def timed(command: list[str]) -> Timing:
    environment = dict(os.environ, OMPI_MCA_mca_base_param_files=str(TOP / "tests/cluster/loopback.conf"))
    start, cpu = time.perf_counter(), children_cpu_seconds()
    out = subprocess.run(command, env=environment, check=True, stdout=subprocess.PIPE).stdout
    return Timing(time.perf_counter() - start, children_cpu_seconds() - cpu, json.loads(out)["performance"])


def spread(values: list[float]) -> str:
    return f"{statistics.median(values):.3f} (from {min(values):.3f} to {max(values):.3f})"


def report(alone: list[Timing], ranks: list[Timing], saving: list[Timing]) -> None:
    print("one process, seconds:", spread([a.seconds for a in alone]))
    print("two ranks against one, whole command:",
          spread([a.seconds / r.seconds for a, r in zip(alone, ranks)]))
    print("two ranks against one, runs_per_second:",
          spread([a.performance["seconds"] / r.performance["seconds"] for a, r in zip(alone, ranks)]))
    print("CPU time of two ranks against one:",
          spread([r.cpu_seconds / a.cpu_seconds for a, r in zip(alone, ranks)]))
    print("start and end of mpirun, seconds:", spread([r.seconds - r.performance["seconds"] for r in ranks]))
    print("time with checkpoints against without:",
          spread([s.seconds / a.seconds for a, s in zip(alone, saving)]))
    print("CPU time with checkpoints against without:",
          spread([s.cpu_seconds / a.cpu_seconds for a, s in zip(alone, saving)]))
    print("time in saves, percent of the job:",
          spread([100 * s.performance["checkpoint"]["seconds"] / s.seconds for s in saving]))
    clusters = [r.performance["cluster"] for r in ranks]
    tasks = sum(cluster["tasks"] for cluster in clusters)
    for key in ("task_bytes", "reply_bytes", "slice_seconds", "message_seconds"):
        print(f"{key} for each task: {sum(cluster[key] for cluster in clusters) / tasks:.4g}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--program", default=str(TOP / "build/tokenrace"))
    parser.add_argument("--seconds", type=float, default=10, help="length of the job on one core")
    parser.add_argument("--repeats", type=int, default=3)
    arguments = parser.parse_args()

    simulate = [arguments.program, "simulate", str(TOP / "scenarios/models/line.toml"),
                "--controller", "race", "--threads", "1", "--json", "--runs"]
    pace = timed([*simulate, "200000"]).performance["runs_per_second"]
    simulate.append(str(round(pace * arguments.seconds)))
    print(f"{simulate[-1]} runs of line.toml; medians of {arguments.repeats} rounds")
    alone, ranks, saving = [], [], []
    for _ in range(arguments.repeats):
        ranks.append(timed(["mpirun", "-n", "2", *simulate]))
        alone.append(timed(simulate))
        with tempfile.TemporaryDirectory() as folder:
            checkpoint = Path(folder) / "checkpoint.json"
            saving.append(timed([*simulate, "--checkpoint", str(checkpoint)]))
            checkpoint_bytes = checkpoint.stat().st_size
    report(alone, ranks, saving)
    print("checkpoint bytes:", checkpoint_bytes)


if __name__ == "__main__":
    main()
