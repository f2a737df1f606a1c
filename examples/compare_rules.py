"""Schedule the workshop with the current release, then try some rules of your own beside it."""

from pathlib import Path

import dsevolve

scenario = dsevolve.load(Path(__file__).with_name("workshop.json"))
schedule = dsevolve.run(scenario)
print(f"{schedule.makespan:6.1f}  dsevolve (lower bound {schedule.lower_bound:.1f})")

rules = ["SPT", "MWKR", "finish - 0.5 * work_left"]
for rule, makespan in zip(rules, dsevolve.makespans([scenario], rules)[0], strict=True):
    print(f"{makespan:6.1f}  {rule}")
