"""The seven textbook rules. Each scores the operation alone, so earliest finish routes it."""

CLASSICAL = {
    "FIFO": "-waited",
    "SPT": "min_pt",
    "LPT": "-min_pt",
    "MOR": "-ops_left",
    "LOR": "ops_left",
    "MWKR": "-work_left",
    "LWKR": "work_left",
}
# Least changeover first, with FIFO to settle ties. Scoring the pair's own changeover instead would
# queue a whole family for one machine, which does far worse.
BASELINES = CLASSICAL | {"LCF": "least_changeover - 1e-06 * waited"}
