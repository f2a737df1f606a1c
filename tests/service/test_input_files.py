"""Benchmark files and workbooks that were once misread, through each way into the product."""

import re

import pytest

import dsevolve
from tests.shops import ROOT

INPUTS = ROOT / "tests" / "inputs"

# The file, its options, the shortest makespan, and what a note must mention.
READ = [
    ("text/counts_on_two_lines.txt", {}, 11, ""),
    ("text/fajsp_operations_arcs_machines.txt", {}, 9, ""),
    ("text/fajsp_with_a_join.txt", {}, 11, ""),
    ("text/job_shop_lib_style.json", {}, 9, ""),
    ("text/job_shop_read_as_flexible.txt", {}, 6, "--format jobshop"),
    ("text/job_shop_read_as_flexible.txt", {"format": "jobshop"}, 15, ""),
    ("text/or_library_one_instance.txt", {}, 9, ""),
    ("text/or_library_two_instances.txt", {"instance": "tiny2"}, 7, ""),
    ("text/repeated_machine.txt", {}, 11, ""),
    ("text/rows_end_with_minus_one.txt", {}, 9, ""),
    ("text/scheduleopt_style.json", {}, 9, ""),
    ("text/schedulinglab_style.json", {}, 9, ""),
    ("text/taillard_times_machines.txt", {}, 11, ""),
    ("text/two_matrices_no_labels.txt", {}, 11, ""),
    ("text/unequal_routes.txt", {}, 15, ""),
    ("workbooks/carriage_return_in_cell.xlsx", {}, 6, ""),
    ("workbooks/strict_open_xml.xlsx", {}, 3, ""),
]
REFUSED = [
    ("text/flexible_with_setup_matrix.fjs", "matrix of setup times"),
    ("text/or_library_two_instances.txt", "tiny2"),
    ("text/stray_number_wrong_job_count.fjs", "job 3 of 3"),
    ("workbooks/formula_stored_as_zero.xlsx", "this formula"),
    ("workbooks/formula_with_xml_prefix.xlsx", "this formula"),
]


@pytest.mark.parametrize(("name", "options", "makespan", "note"), READ)
def test_load_and_upload_give_the_right_plan(service, caplog, name, options, makespan, note):
    scenario = dsevolve.load(INPUTS / name, **options)
    assert dsevolve.run(scenario, top_k=10).makespan == makespan
    assert note in caplog.text
    shop = f"/shops/{(INPUTS / name).stem}-{len(options)}"
    content = (INPUTS / name).read_bytes()
    answer = service.http.put(shop, content=content, params=options | {"top_k": 10})
    assert answer.status_code == 200, answer.text
    assert note in answer.text
    plan = service.http.get(f"{shop}/plan").json()["operations"]
    assert (len(plan), max(each["end"] for each in plan)) == (scenario.operation_count, makespan)


@pytest.mark.parametrize("options", [{}, {"format": "jobshop"}, {"instance": "tiny2"}])
def test_run_gives_the_right_plan(command, options):
    cases = [case for case in READ if case[1] == options]
    flags = [f"--{option}={value}" for option, value in options.items()]
    done = command("run", *(INPUTS / case[0] for case in cases), *flags, "--top-k", 10)
    assert re.findall(r"makespan (\d+)", done.stdout) == [str(case[2]) for case in cases]
    assert all(case[3] in done.stderr for case in cases)


@pytest.mark.parametrize(("name", "cause"), REFUSED)
def test_load_run_and_upload_refuse_with_the_cause(service, command, name, cause):
    with pytest.raises(dsevolve.InputError, match=cause):
        dsevolve.load(INPUTS / name)
    assert cause in command("run", INPUTS / name, expect=2).stderr
    answer = service.http.put("/shops/refused", content=(INPUTS / name).read_bytes())
    assert answer.is_client_error
    assert cause in answer.text
