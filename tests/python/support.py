import json
import os
import subprocess
import unittest
import warnings
from pathlib import Path

import tokenrace as tr

TOP = Path(__file__).resolve().parents[2]
MODELS = TOP / "scenarios" / "models"


def printed(*words):
    """The program's JSON."""
    done = subprocess.run([os.environ["TOKENRACE_PROGRAM"], *map(str, words), "--json"], capture_output=True)
    return json.loads(done.stdout)


def lasting(result):
    return {key: value for key, value in result.items() if key != "performance"}


def two_ways():
    """One part, and two ways: 5 units, or 1 unit and then a random wait of mean 2."""
    return tr.Net(
        places={"raw": 1, "waiting": 0, "done": 0},
        goal={"at_least": "done"},
        transitions={
            "safe": {"in": "raw", "out": "done", "delay": 5},
            "risky": dict(in_="raw", out="waiting", delay=1),
            "arrive": dict(in_="waiting", out="done", rate=0.5),
        },
    )


class QuietCase(unittest.TestCase):
    def setUp(self):
        context = warnings.catch_warnings()
        context.__enter__()
        self.addCleanup(context.__exit__)
        warnings.simplefilter("ignore", tr.TokenraceWarning)
