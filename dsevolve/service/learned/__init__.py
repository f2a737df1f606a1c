"""What has been learned for a live shop, with its evidence, and the way back.

- `report` gathers it from the store, and goes back to the release before.
- `wording` puts releases, evidence and verdicts into a planner's words.
"""
