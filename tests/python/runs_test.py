import gc
import importlib.util
import math
import pickle
import random
import unittest

import tokenrace as tr
from support import MODELS, QuietCase, two_ways


def failing_shop():
    route = {"A": "a1 -> a2", "B": "b2 -> b1", "C": "a1 -> b2 -> b1"}
    return tr.Shop(
        resources={name: dict(mtbf=20, mttr=4) for name in ("m1", "m2")},
        operations={
            "a1": dict(needs="m1", duration=5),
            "a2": dict(needs="m2", duration=3),
            "b1": dict(needs="m1", duration=2),
            "b2": dict(needs="m2", duration=6),
        },
        jobs={name: dict(route=route[name], due=12) for name in route},
    )


class RunsTest(QuietCase):
    def test_a_run_is_stepped_copied_and_redrawn(self):
        run = tr.Run(two_ways(), seed=1)
        self.assertEqual([choice.name for choice in run.choices], ["safe", "risky"])
        self.assertEqual(run.attributes("safe"), {"wait": 5})
        safe, risky, again = run.copy(), run.copy(), run.copy()
        safe.choose("safe")
        self.assertEqual((safe.time, safe.outcome, safe.choices, safe.marking), (5, "reached", [], [0, 0, 1]))
        risky.choose(run.choices[1])
        again.choose(1)
        self.assertEqual(risky.time, again.time)
        times = []
        for seed in range(4000):
            future = run.copy()
            future.redraw(seed)
            future.choose("risky")
            times.append(future.objective)
        self.assertAlmostEqual(sum(times) / 4000, 3, delta=5 * 2 / math.sqrt(4000))
        self.assertEqual(run.time, 0)

    def test_a_run_meets_the_luck_of_simulate(self):
        for plant, controller in (tr.load(MODELS / "spn2.toml"), "mpc"), (failing_shop(), "spt"):
            durations = tr.simulate(plant, controller=controller, runs=20, seed=7, samples=True).samples[
                "duration"
            ]
            run = tr.Run(plant, controller=controller)
            for number in range(20):
                run.restart(7, number)
                while run.choices:
                    run.choose(run.advice)
                self.assertEqual(run.time, durations[number])

    def test_a_controller_in_python_decides_and_cannot_see_the_future(self):
        def foresee(run):  # with the plant's own luck, its mean would be 3 - 2/e^2
            future = run.copy()
            future.choose("risky")
            return "risky" if future.time < 5 else "safe"

        result = tr.simulate(two_ways(), controller=foresee, runs=4000)
        self.assertAlmostEqual(result.duration.mean, 3 + 2 * math.exp(-2), delta=5 * 2 / math.sqrt(4000))
        with self.assertRaises(ZeroDivisionError):
            tr.simulate(two_ways(), controller=lambda run: 1 // 0, threads=2)
        with self.assertRaisesRegex(tr.InputError, "'arrive' is not among the choices"):
            tr.simulate(two_ways(), controller=lambda run: "arrive")
        self.assertEqual(pickle.loads(pickle.dumps(result)).runs, 4000)

    def test_a_rule_in_python_does_what_its_formula_does(self):
        shop = failing_shop()
        formula = tr.simulate(shop, rule="2*work + queue_next", runs=200)
        function = tr.simulate(shop, rule=lambda step: 2 * step.work + step.queue_next, runs=200)
        self.assertEqual(function.orders, formula.orders)
        steered = tr.simulate(
            shop,
            runs=200,
            controller=lambda run: min(run.choices, key=lambda choice: run.attributes(choice)["work"]),
        )
        self.assertEqual(steered.objective, tr.simulate(shop, controller="spt", runs=200).objective)

    def test_no_misuse_crashes(self):
        chance = random.Random(1)
        runs = [tr.Run(plant) for plant in (two_ways(), tr.load(MODELS / "spn2.toml"), failing_shop())]
        tr.simulate(failing_shop(), runs=1, controller=lambda run: runs.append(run) or run.choices[0])
        gc.collect()  # no plant is left
        arguments = [None, -1, 0, 1, 3, 2**70, 1.5, math.nan, math.inf, "safe", "\udc80", b"", object()]
        calls = ["choose"] * 6 + ["attributes", "step", "finish", "redraw", "restart", "choice_name", "_act"]
        refused = 0
        for _ in range(20000):
            run = chance.choice(runs)
            arguments[6:6] = run.choices[:1] if len(arguments) < 60 else []
            try:
                getattr(run, chance.choice(calls))(chance.choice(arguments + run.choices * 20))
            except (tr.InputError, TypeError, UnicodeError):
                refused += 1
            run.advice, run.may_wait, run.objective, run.observe(), run.action_mask()
            runs[chance.randrange(len(runs))] = chance.choice([run.copy()] + runs * 50)
        self.assertTrue(1000 < refused < 19000)

    @unittest.skipUnless(importlib.util.find_spec("gymnasium"), "Gymnasium is not installed")
    def test_the_environment_passes_the_checker_and_pays_the_objective(self):
        import gymnasium.utils.env_checker
        import tokenrace.gym  # noqa: F401

        for plant, controller in (tr.load(MODELS / "spn2.toml"), "mpc"), (failing_shop(), "edd"):
            env = gymnasium.make("tokenrace/Plant-v0", plant=plant, controller=controller).unwrapped
            gymnasium.utils.env_checker.check_env(env)
            total = 0
            for number in range(30):
                _, info = env.reset(seed=3 if number == 0 else None)
                ended = False
                while not ended:
                    action = env.action_space.n - 1 if env.run.advice is None else env.run.advice.index
                    self.assertEqual(info["action_mask"][action], 1)
                    _, reward, ended, _, info = env.step(action)
                    total += reward
            result = tr.simulate(plant, controller=controller, runs=30, seed=3)
            self.assertAlmostEqual(-total / 30, (result.objective if plant.is_shop else result.duration).mean)


class TablesTest(QuietCase):
    def test_a_shop_comes_from_tables_and_goes_back_to_them(self):
        import pandas

        routings = pandas.DataFrame(
            {
                "Part": ["pin", "pin", "nut"],
                "Op": [10, 20, 10],
                "Machine": ["saw", "lathe", "lathe"],
                "Run (min/pc)": [1, 2, 3],
            }
        )
        orders = pandas.DataFrame(
            {
                "Order": ["A", "B"],
                "Part": ["pin", "nut"],
                "Quantity": [10, 5],
                "Due": pandas.to_datetime(["2027-01-04 06:40", "2027-01-04 06:15"]),
            }
        )
        shop = tr.Shop.from_tables(routings, orders.set_index("Order"), start="2027-01-04 06:00")
        plan = tr.plan(shop)
        self.assertEqual(plan.table("orders").set_index("name").finish.to_dict(), {"A": 35, "B": 15})
        self.assertEqual(len(plan.table("schedule")), 3)
        result = tr.simulate(shop, controller="edd", runs=5, trace_runs=2)
        self.assertEqual(list(result.table("orders")["finish.p90"]), [35, 15])
        self.assertEqual(len(result.table("trace")), 6)
