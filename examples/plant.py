#!/usr/bin/env python3
"""The plant of scenarios/models/spn1.toml, driven by `tokenrace control`.

The plant fires what it is told, when that is due. Only T7 fires by itself.
Every argument goes to `tokenrace control`:

    python3 examples/plant.py --controller optimal
"""

import json
import math
import os
import random
import subprocess
import sys
from pathlib import Path
from typing import IO, Any

MODEL = Path(__file__).parent.parent / "scenarios" / "models" / "spn1.toml"
FAILURE_RATE = 0.3  # of T7, for each token in P3
CHANGE_IN_P3 = {"T3": 5, "T4": -1, "T7": -1}


def drive(advice: IO[str], observations: IO[str], luck: random.Random) -> str:
    """Runs the plant until the controller ends the run, and says how."""
    now = 0.0
    in_p3 = 0
    while line := advice.readline():
        reply: dict[str, Any] = json.loads(line)
        if reply["status"] not in ("fire", "wait"):
            return str(reply.get("error", reply["status"]))
        due = reply["due"] if reply["status"] == "fire" else math.inf
        rate = FAILURE_RATE * in_p3
        failure = now + luck.expovariate(rate) if rate > 0 else math.inf
        fired = "T7" if failure < due else reply["transition"]
        now = min(failure, due)
        in_p3 += CHANGE_IN_P3.get(fired, 0)
        print(f"{now:8.3f}  {fired}")
        observed = json.dumps({"transition": fired, "time": now})
        print(observed, file=observations, flush=True)
    return "the controller stopped"


def main() -> int:
    program = os.environ.get("TOKENRACE", "tokenrace")
    command = [program, "control", str(MODEL), f"--set=mu7={FAILURE_RATE}"]
    with subprocess.Popen(
        command + sys.argv[1:],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        text=True,
    ) as controller:
        assert controller.stdin and controller.stdout
        ending = drive(controller.stdout, controller.stdin, random.Random(1))
    print(ending)
    return 0 if ending == "reached" else 1


if __name__ == "__main__":
    sys.exit(main())
