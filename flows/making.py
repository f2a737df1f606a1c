"""From first rules to a stored release: the stages of a build, and of a plant's night."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Literal

from evolution.drafts import Draft
from evolution.ideas import change_of
from evolution.settings import Variant
from flows import stages, twin_stages
from flows.artifacts import comparison
from rules_store import releases
from rules_store.home import Home
from rules_store.releases import Release
from selector.evaluation.comparison import SHIPPED_RELEASE
from sim.generation.splits import HELD_OUT
from sim.rules.language import parse
from tasks import twins
from tasks.evolving import fit_simple_rule
from tasks.learning import Contender, Entry, best_rule_of, simple_rule_entry
from tasks.plant_settings import PlantSettings
from tasks.proposers import Connection
from tasks.releasing import contender, metrics, publish_release
from tasks.scenarios import fullest_twin, shards
from tasks.search_spec import SearchSpec
from tasks.settings import BuildSettings
from tasks.work import library_in

Stage = Literal["seed", "evolve", "label", "train", "evaluate", "release"]


@dataclass(frozen=True)
class Making:
    """All that goes into a release. With `PlantSettings`, the spec's source is a twin's.

    Attributes:
        recipe: the settings for its manifest.
        earlier: for a twin, the releases whose best rules it starts from.
        beside_shipped: whether its results are set beside the shipped release's.
    """

    spec: SearchSpec
    settings: BuildSettings
    connection: Connection
    recipe: dict[str, Any]
    given: Sequence[Draft] = ()
    seeds_only: bool = False
    earlier: Sequence[Release] = ()
    beside_shipped: bool = False

    def release(self, stop_after: Stage = "release") -> Release | None:
        """Run the stages. There is no release if they stop before the last."""
        spec, settings, given = self.spec, self.settings, list(self.given)
        source, seed, aim, home = spec.skeletons, spec.seed, spec.objective, Home.from_environment()
        plant = settings if isinstance(settings, PlantSettings) else None
        findings: dict[str, Any] = {}
        if plant:
            findings["likeness"] = [each.model_dump() for each in twin_stages.show_twin(source)]
            contenders = [contender(r, name=r.name) for r in self.earlier if self._may_use(r)]
            is_first = not plant.goes_on
            plain = spec.model_copy(update={"author": None})
            given += map(
                Draft._make, twins.take_over_rules(plain, contenders, plant.first_rules, is_first)
            )
            if spec.author:
                spec = spec.model_copy(update={"portrait": twins.describe_plant(source, aim.name)})

        population = stages.seed(spec, self.connection, offline_too=self.seeds_only, given=given)
        if self.seeds_only:
            spec = spec.model_copy(update={"author": None})
        if stop_after != "seed":
            population = stages.evolve(
                spec, self.connection, population, settings.evolution.generations
            )
            if plant:
                last = self.earlier[-1].manifest.best_rule if plant.goes_on else None
                population = twin_stages.fit(spec, population, plant, last)
        library = stages.choose(spec, population)
        if stop_after in ("seed", "evolve"):
            return None

        learning = shards(source, ("train", "validation"), settings, seed, aim)
        labels = stages.label(learning, library.rules, {}, plant.futures if plant else 1)
        if stop_after == "label":
            return None

        selector = stages.train(labels, library.rules, settings.training, seed, aim)
        if stop_after == "train":
            return None

        trained = Contender(library.rules, selector.weights, selector.best_rule)
        shipped = releases.find(home, "shipped", aim)
        simple = (plant and self._may_use(shipped) and shipped.simple_rule) or fit_simple_rule(
            spec.model_copy(update={"author": None})
        )
        entries: list[Entry] = [trained, best_rule_of(trained), simple_rule_entry(simple)]
        if self.beside_shipped:
            entries.append(contender(shipped, name=SHIPPED_RELEASE))
        results = stages.evaluate(shards(source, HELD_OUT, settings, seed, aim), *entries)
        of_twin = fullest_twin(source).name if plant else None
        comparison(metrics(results), aim, of_twin).publish("comparison")
        if stop_after == "evaluate":
            return None

        if plant:
            best = library_in(home.get(library.rules)).texts[selector.best_rule]
            findings["learned"] = change_of(fullest_twin(source).rule.rule, parse(best))
        recipe = self.recipe | {"build": settings.model_dump(mode="json")}
        name = publish_release(
            source, population, library, labels, selector, results, recipe, simple, findings
        )
        return releases.find(home, name)

    def _may_use(self, release: Release) -> bool:
        """Whether its rules keep to the terminals that were asked for."""
        theirs = Variant(**release.manifest.settings["variant"]).terminals
        return self.spec.variant.terminals in ("all", theirs)
