"""The live service: a real shop reports `events`, and is told what to start next.

- `registry` holds the open shops, each as a `session`. A session checks an event, applies it,
  picks a rule if one is due, writes all that to the journal, and only then replies.
- `repeats` knows an event that is sent again. `admission` checks a new one, and keeps the future
  out of it. `limits` and `floor_rights` say what is too much, and what only a planner may send.
- `refusals` are the errors, and `messages` gives them and the notes their codes.
- `live_state` is one shop's state in the kernel, which `floor_reports` and `changing_jobs` move.
- `timeline` keeps recent events in order of time, so that a late one can take its true place, and
  `snapshots` save the state before those.
- `active_release` picks the rules, and takes up a newly promoted release.
- `advice` works out what to start now, and `views` describe a shop as a plan or for its page.
- `cancelling` and `undoing` work out what else goes with such an event, and `entries` stores them.
- `prospects` says which jobs will be late and why, and `what_if` tries events on a twin.
- `revising` compares a revised table with a shop, and applies the changes.
- `desk` gathers what the planner's page shows, such as why a job is next.
- `http` puts all this on the network. Nothing else here knows of HTTP.
"""
