"""Plan, simulate and assess plants in which things fail: timed Petri nets, and shops of orders and machines.

>>> plan(load(scenarios / "models" / "spn2.toml", k=10)).makespan
52.0
"""

from pathlib import Path

from ._core import Choice, Run
from ._core import version as __version__
from .errors import Error, InputError, NoAnswer, TokenraceWarning
from .plants import Net, Plant, Shop, load
from .questions import compare, convert, inspect, measure, plan, risk, simulate, study
from .results import Plan, Record, Result, Simulation, Studies

scenarios = Path(__file__).parent / "scenarios"
"""The folder of the models and studies that come with tokenrace."""

__all__ = [
    "Choice",
    "Error",
    "InputError",
    "Net",
    "NoAnswer",
    "Plan",
    "Plant",
    "Record",
    "Result",
    "Run",
    "Shop",
    "Simulation",
    "Studies",
    "TokenraceWarning",
    "__version__",
    "compare",
    "convert",
    "inspect",
    "load",
    "measure",
    "plan",
    "risk",
    "scenarios",
    "simulate",
    "study",
]
