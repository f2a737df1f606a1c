"""ERPs' exports. `test_inputs.py` has those of one table, and these are of several."""

import pytest

import dsevolve
from plant_tables.mapping.measures import UNITS
from plant_tables.mapping.presets import presets
from plant_tables.mapping.vocabulary import IGNORE, KINDS, SHOW
from tests.tables import read, routes

FREPPLE = {
    "operation": "name,type,item,owner,priority,duration,duration per unit"
    " // make chair,routing,chair,,1,,"
    " // sand,time_per,,make chair,2,600,120"
    " // cut,fixed_time,,make chair,1,01:00:00,",
    "resource": "name,maximum // saw,1 // sander,2",
    "operation resource": "operation,resource,quantity // cut,saw,1 // sand,sander,1",
    "sales order": "name,item,quantity,due,status"
    " // D1,chair,10,2026-03-05,open // D2,chair,5,2026-03-05,closed",
    "parameter": "name,value // currentdate,2026-03-02 06:00:00",
}


@pytest.mark.parametrize("preset", presets(), ids=lambda preset: preset.title)
def test_a_preset_names_only_meanings_and_units_that_exist(preset):
    for table in (table for table in preset.tables.values() if table.holds in KINDS):
        for names in table.columns:
            meaning, unit, *_ = [*table.entry_for(names.partition("|")[0]), ""]
            assert meaning in {SHOW, IGNORE, *KINDS[table.holds].columns}
            assert unit in {"", *UNITS}


def test_frepples_tables_are_joined_and_count_seconds(tmp_path):
    scenario, asked = read(tmp_path, FREPPLE)
    assert (routes(scenario), asked) == ("D1: saw 60 > sander #1 30|sander #2 30", "")
    assert scenario.jobs[0].due == (3 * 24 - 6) * 60


def test_what_frepples_joins_leave_out_is_asked_about(tmp_path):
    more = {
        "operation material": "operation,item,quantity // cut,plank,-4",
        "calendar": "name,default // week,0",
    }
    assert read(tmp_path, FREPPLE | more)[1] == "calendar, not_joined/used-up"


def test_an_operation_that_frepple_splits_is_refused(tmp_path):
    split = FREPPLE["operation"].replace("cut,fixed_time", "cut,split")
    with pytest.raises(dsevolve.InputError, match="cut is split"):
        read(tmp_path, FREPPLE | {"operation": split})
