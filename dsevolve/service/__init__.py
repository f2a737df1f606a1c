"""The live service: a real shop reports `events`, and is told what to start next.

- `registry` holds the open shops, each as a `session` with its `settings`. A session checks an
  event, makes a `change` of it, has `storing` write that to the journal, and only then replies.
- `parsing` reads an event or a time as it was sent.
- `repeats` knows an event that is sent again. `admission` checks a new one, and keeps the future
  out of it. `limits`, `lock_checks` and `floor_rights` say what cannot be, or not for the floor.
- `refusals` are the errors, and `messages` gives them and the notes their codes.
- `live_state` is one shop's state in the kernel, which `floor_reports`, `changing_jobs` and
  `planners_orders` move. `plant` has the parts and pieces behind its jobs.
- `timeline` keeps recent events in order of time, so that a late one can take its true place, and
  `snapshots` save the state before those.
- `deciding` picks the rules of the `shop_release`. `active_release` takes up a newly promoted one.
  `learned` tells the planner what that release gained.
- `firmness` lays holds, locks and firm work over the state, and `firm_hours` says what is firm.
- `advice` works out what to start now, and `views` describe a shop as a plan or for its page.
- `cancelling` and `undoing` work out what else goes with such an event, and `entries` stores them.
- `prospects` says which jobs will be late and why, and `what_if` tries events on a twin.
- `quoting` finds which of the `promised_days` an order can have, and accepts it.
- `revising` compares a revised table with a shop, and applies it. `planned_dates` go back.
- `workload` sets the open work against the hours, and `results` what was said against what
  happened. Both count in `days_and_weeks`.
- `desk` gathers what the planner's page shows, such as why a job is next.
- `http` puts all this on the network. Nothing else here knows of HTTP.
"""
