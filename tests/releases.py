"""Releases of a few given rules, made in an instant."""

from dataclasses import replace

from rules_store import releases
from rules_store.home import Home
from rules_store.promotions import promote
from rules_store.tables import encode_members
from sim.model.objective import MAKESPAN
from sim.rules.language import parse


def small_release(home, *texts, objective=MAKESPAN, plant=None, search=None, current=True):
    """The shipped release with other rules for its first few, and no more. It becomes current.

    With a `plant` it is that one's. `search` is added to its record of the search.
    """
    shipped = releases.Release.open(releases.shipped_folder(objective))
    rules = [parse(text) for text in texts]
    members = [
        replace(m, id=r.id, text=r.text) for m, r in zip(shipped.members(), rules, strict=False)
    ]
    outputs = {
        n: getattr(shipped.weights, n)[: len(rules)] for n in ("output_weight", "output_bias")
    }
    files = {name: shipped.read(name) for name in shipped.manifest.files} | {
        releases.RULES_FILE: encode_members(members),
        releases.SELECTOR_FILE: replace(shipped.weights, **outputs).to_bytes(),
    }
    record = shipped.manifest.record().model_copy(update={"best_rule": rules[0].id})
    record.search = record.search | (search or {})
    if plant:
        record.settings = record.settings | {"plant": plant.key, "plant_name": plant.name}
    release = releases.publish(Home(home), files, record)
    if current:
        promote(Home(home), release)
    return release
