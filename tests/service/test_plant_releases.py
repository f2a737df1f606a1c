"""Each live shop is planned by its own plant's release."""

from dsevolve.service.settings import Settings
from rules_store import promotions, releases
from rules_store.home import Home
from rules_store.in_use import objectives_in_use, plants_in_use
from rules_store.plants import enrol
from sim.model.objective import ON_TIME
from tests.plants import export, products
from tests.releases import small_release

GEARS, PUMPS = products(1), products(2)
PLAIN = Settings(objective="on_time", top_k=60)


def decided_by(registry, shop, **event):
    session = registry[shop]
    event = {"id": str(session.moment.serial), "time": 0, "type": "replan"} | event
    return session.handle(event)[1].decision.release


def test_two_shops_with_the_same_machines_each_follow_their_own_release(registry, home):
    store, book = Home(home), export(GEARS, orders=6)
    shipped = releases.find(store, "shipped", ON_TIME).manifest.id
    for shop in "north", "south":
        registry.put(shop, book, None, PLAIN, [])
    north = enrol(store, book, "north")
    own = small_release(home, "slack", objective=ON_TIME, plant=north)
    assert (decided_by(registry, "north"), decided_by(registry, "south")) == (own.name, shipped)
    assert ON_TIME not in objectives_in_use(store) and not plants_in_use(store)

    built = small_release(home, "-due_in", objective=ON_TIME, plant=enrol(store, book))
    registry.update("north", closed=True)
    assert registry.put("north", book, None, PLAIN, []).decision.release == own.name
    assert decided_by(registry, "south") == built.name
    promotions.roll_back(store, ON_TIME, north.key)
    assert decided_by(registry, "north") == built.name
    assert registry.put("by rule", book, "best", Settings(), []).decision.text == "-due_in"


def test_a_shop_leaves_a_release_once_its_orders_show_that_it_is_another_plant(registry, home):
    built = small_release(home, "slack", objective=ON_TIME, plant=enrol(Home(home), export(GEARS)))
    assert (
        registry.put("a", export(PUMPS, orders=1), None, PLAIN, []).decision.release == built.name
    )
    jobs = [job.model_dump(exclude_defaults=True) for job in export(PUMPS, 1, orders=6).jobs]
    decided_by(registry, "a", type="order", jobs=jobs)
    assert decided_by(registry, "a") == releases.find(Home(home), "shipped", ON_TIME).manifest.id
