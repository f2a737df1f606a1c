# The sentence for each code of the service. `messages.py` says how a value is written into one.
# A time is in the shop's unit, and `index` counts a job's operations from 0.

# Access and requests
no_token: "this needs the token, as the header Authorization: Bearer TOKEN."
floor_only: >-
  the floor's token can only read, report starts, pieces, finishes, rework, breakdowns, repairs and
  ticks, and undo those. This needs the planner's token.
foreign_host: the Host {host} is not this service's. If it is, give it to --allow-host.
foreign_origin: >-
  the Origin {origin} is another site's, and may not use this. If it is a proxy of yours, give its
  name, with any port, to --allow-host.
body_too_large: the body is past the limit of {mebibytes} MiB.
no_route: there is no such route or file. /docs lists the routes.
wrong_method: this route does not take that method. /docs lists those that it takes.
bad_parameter: "{place:s}: {problem:s}."
internal: the service failed. Its log has the cause.

# Shops
no_shop: there is no open shop {shop}. Open it with PUT.
shop_closed: the shop {shop} has been closed.
shop_open_already: the shop {shop} is open already. Close it, or use another id.
bad_shop_id: "{shop} is no shop's id. Use up to {limit} printable characters."
no_mapping: the shop {shop} has not been read from tables, so it has no mapping.
too_many_shops: the service is at its limit of {limit} shops. Close one first.
too_much_work: "{count:,} unfinished {what:s} is past the limit of {limit:,}."
rule_with_top_k: top_k chooses a rule, so it cannot go with a fixed one.
no_way_back: >-
  there is no going back from release {release}: it does not plan this shop now, or it is not its
  plant's. Look again at what was learned.

# Events
event_id_taken: the id {event} was used for another event. Give each its own.
too_long_ago: >-
  the time {time} is too long ago: the shop is at {now}, and its past is settled up to {settled}.
  Report it with a later time.
contradicts_later_event: "it contradicts the later event {event}: {cause}"
time_past_limit: the time is past the limit of the shop's calendar, which ends at {limit}.
plan_past_limit: >-
  the plan would run past the limit of the shop's calendar: {years} years of shifts, or the year
  9999. Check the dates and the unit of time, and that each machine shares some hours with its pools.
repair_too_late: >-
  a repair is expected within {years} years at most. Check the date. For a machine that is gone for
  good, send close.
repair_before_breakdown: '"expected_end" is before "time". Give a moment, not a duration.'
period_over: '"end" must be after "start" and "time". Give a moment, not a length.'

# Jobs
no_job: the shop has no job {job}.
unknown_job: unknown job {job}. Report its order first.
not_ordered_yet: job {job} was not ordered until {ordered}.
job_id_taken: the job id {job} is taken. Give each job its own.
new_job_under_way: job {job} is new, so it cannot be under way or cancelled.
negative_due: 'job {job}: "due" is negative, and the shop has no clock.'
unknown_leader: job {job} comes after an unknown job, {leader}.{nearest:hint} Report that order first.
job_over: job {job} is over, so it cannot be changed.
job_cancelled: job {job} is cancelled, so it cannot be changed.
job_started: job {job} has started, so its not_before cannot be changed.
changed_meanwhile: "job {job} has been changed meanwhile: its {field:s} is now {value}. Look again."

# Parts and pieces
no_parts: the shop knows no parts, since it has had no table that names any. Give "operations" or "like".
unknown_part: the plant has no routing for the part {part}.{nearest:hint}
too_many_parts: job {job} would bring more than {limit:,} jobs of parts.
too_many_pieces: job {job}, operation {index} has only {pieces} piece(s).
nothing_to_rework: job {job}, operation {index} is not a finished step of the routing.
split_too_large: job {job} has {pieces} piece(s), and some must stay with it.
split_while_running: job {job}, operation {index} is running. Report it finished first, with the pieces that it has made.

# Locks and holds
lock_cycle: "that lock could never be kept: {words:s}."
locked_already: job {job}, operation {index} is locked on machine {machine} already.
not_locked: machine {machine} has no lock.
not_held: job {job} is not held.
nothing_to_hold: job {job} has no step left to start.
hold_over: '"until" must be after "time". Give a moment, not a length.'
start_of_held_job: "job {job}, operation {index} cannot start: the job is held. Release it first."

# Loads and outside work
not_for_loads: machine {machine} runs one operation at a time, so nothing can start together there.
load_of_two_families: >-
  job {job}, operation {index} is of the family {family}, and cannot share a load with job {other}, which is
  of {other_family}.
load_without_family: job {job}, operation {index} has no family, so it runs alone.
load_too_large: the sizes of that load come to {size}, and machine {machine} holds {capacity}. Leave some out.
not_in_load: job {job}, operation {index} is not on machine {machine}, so it cannot finish together with the others.
lock_of_outside_work: machine {machine} is outside and takes any amount at once, so it has no order to lock. Pin the work instead.

# Materials
unknown_material: unknown material {material}.{nearest:hint}
unknown_receipt: >-
  material {material} has no receipt {receipt}.{nearest:hint} For a new one, give its "quantity", and either
  when it is "expected" or the "status" received.
already_received: receipt {receipt} of material {material} has been reported received. Undo that first.
receipt_in_the_past: '"expected" is before "time". If it has come, give the "status" received.'
no_rest_to_expect: >-
  receipt {receipt} of material {material} is for {quantity}. Give the smaller "quantity" that has come, or
  leave "expected" out.

# Quotes
quote_outdated: the shop has changed since the quote, and it no longer holds. Nothing was ordered. Quote again.
nothing_to_quote: job {job} would never end, since it has no steps, arrives later or waits for a held job.

# Machines
unknown_machine: unknown machine {machine}.{nearest:hint}
machine_not_down: machine {machine} is not down. Report machine_down first.
no_repair_to_revise: machine {machine} is not down, so there is nothing to revise.
machine_busy: machine {machine} is busy with job {job}. Report that finished first.
machine_down: machine {machine} is down at {time}.
machine_closed: machine {machine} is closed at {time}.

# Operations
no_operation: "job {job}, operation {index} does not exist: the job has {count}, counted from 0."
operation_of_ended_job: "job {job}, operation {index}: the job is over."
operation_with_unknown_machine: job {job}, operation {index} names an unknown machine, {machine}.{nearest:hint}
already_started: job {job}, operation {index} has already started.
already_finished: job {job}, operation {index} has already finished.
not_started: job {job}, operation {index} has not started. Report it started first.
start_of_cancelled_job: "job {job}, operation {index} cannot start: the job is cancelled."
start_before_release: job {job}, operation {index} cannot start before the job's {field:s} of {release}.
start_before_leaders: >-
  job {job}, operation {index} cannot start before the job(s) that it comes after are reported
  finished: {leaders}.
start_before_earlier_step: job {job}, operation {index} cannot start before operation {earlier} is reported finished.
finish_before_earlier_step: job {job}, operation {index} cannot finish before operation {earlier} is reported finished.
pieces_while_sent_ahead: >-
  job {job}, operation {index} has sent pieces ahead to a step that is running. Report it finished when it
  has made all its pieces, and give any scrap when the last running step finishes.
unknown_pool: unknown pool {pool}.{nearest:hint}
not_skilled: job {job}, operation {index} cannot be done by {pool} on machine {machine}. Its pools are {pools}.
too_many_named: job {job}, operation {index} has no need left for {pool}. Name one pool for each of its needs.
pinned_elsewhere: job {job}, operation {index} is pinned to machine {machine}. Unpin it first.
not_pinned: job {job}, operation {index} is not pinned.
not_eligible: job {job}, operation {index} cannot run on machine {machine}, which is not eligible.
pin_not_eligible: job {job}, operation {index} cannot run on machine {machine}. Its machines are {machines}.
running_elsewhere: job {job}, operation {index} is not running on machine {machine}.

# Undoing
no_event: there is no event {event} to undo.
undo_of_undo: event {event} is an undo. Send what it took back again instead.
already_undone: event {event} has already been undone.
undo_needed: "event {event} cannot be undone, since event {later} depends on it: {cause} Undo that first."
impossible_without: without it, {cause}
names_ordered_job: it names a job of that order.
cancelled_with_it: its jobs were cancelled with that one.
revises_further: it revises job {job} further.
revises_plant_further: it is a later revision.
undo_among_changes: an undo cannot go with other events. Send it alone.
cancels_relinked: it cancels job {job}, whose links changed.

# Revisions
revision_differs: >-
  the changes would now differ from the list that was shown, since the shop or the file is not the
  same. Nothing was applied. Send it without apply for a new list.
revision_too_large: "{count:,} changed jobs is past the limit of {limit:,} for a revision. Open a new shop from the file."
revision_needs_clock: >-
  the file has a start, but the shop has no clock, so its dates cannot be placed. Leave the start
  out and give numbers, or open a new shop from this file.
revision_in_other_unit: >-
  the file's steps are {factor} times {how:s} than the same steps in the shop, which counts {unit:s}.
  Give the file its right "unit".
not_leaving: job {job} is not among those that have left the table, so it cannot be named in cancel.
no_baseline: the shop has no baseline {baseline}.
nothing_waits: no export is waiting.
revised_as_unstarted: job {job} was revised as if operation {index} had not started.
revised_onto_busy_machine: job {job} is running on {machine}, which is busy.

# Notes
repair_estimated: No expected_end was given, so the repair is expected at {expected}.
period_starts_now: The past stays as it was, so the period starts at {time}.
started_during_wait: >-
  The start of job {job}, operation {index} is taken as reported, though its wait was to last until {until}.
started_with_pool_closed: The start of job {job}, operation {index} is taken as reported, though the pool {pool} is closed.
started_with_pool_full: The start of job {job}, operation {index} is taken as reported, though the pool {pool} has no free unit.
started_before_sent_ahead: The start of job {job}, operation {index} is taken as reported, though its first pieces were not yet expected.
started_without_stock: >-
  The start of job {job}, operation {index} is taken as reported, though it lacks {lacking} of {material}. Count
  the stock, or report the receipt.
started_before_closing: >-
  The start of job {job}, operation {index} is taken as reported, though it is not to be interrupted and
  cannot end before the closing at {time}.
receipt_is_new: Material {material} had no receipt {receipt}, so it is a new one.
rest_not_expected: The other {quantity} of receipt {receipt} is no longer expected.
jobs_need_material: "These jobs need {material}, and were planned again: {jobs}."
jobs_moved: "These jobs now end at another time: {jobs}."
jobs_short: "These jobs can never get enough material, and have no planned end: {jobs}."
jobs_no_longer_short: "These jobs now get enough material: {jobs}."
weight_without_due: >-
  No due date was given for job {jobs}. A job without one is never late, so its weight does little
  to hurry it under {objective:s}.
brings_parts: "Job {job} brings its parts: {parts}."
lock_not_kept: The lock of job {job}, operation {index} on machine {machine} cannot be kept for now.
table_without_time: >-
  The table has no later start and no time was given, so its progress is taken to be that of {now:s}.
  Give the time, or orders may count as done too early.

# Why an export waits for the planner
export_asks: It raises {count} question(s).
export_unreadable: "It cannot be applied, and may be half written: {cause}"
export_cut_off: "{file} ends in the middle of a line, unlike the last export, so it may be half written."
export_not_newer: It is no newer than the last export, yet differs from the shop.
export_loses_many: It lacks {count} of the {open} open orders, where the plan had {planned} done by then.
