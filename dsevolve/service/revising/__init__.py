"""Bringing a live shop up to date from a revised table, such as the next day's export.

- `reading` reads the file onto the shop's clock, and `plant` notes what it says of machines and
  calendars, which a revision leaves alone.
- `standing` is where the shop's jobs stand. `matching` pairs the table's jobs and steps with those.
- `comparing` goes through the jobs, and `differences` finds what changes for one of them.
- `applying` shows the list under a token, and applies it when that token comes back.
"""

from dsevolve.service.revising.applying import Proposal, applied, proposal

__all__ = ["Proposal", "applied", "proposal"]
