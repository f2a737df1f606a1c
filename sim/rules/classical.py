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
# Least changeover first, which is what a plant does when changeovers are long.
BASELINES = CLASSICAL | {"LCF": "changeover"}
