# What the manual of 8a5bc9d shows.
commands:
  demo: [--profile, --out, --objective]
  run: [--rule, --top-k, --budget, --objective, --json, --out, --start, --timezone, --unit, --dates, --decimal, --duplicates, --priorities,
    --times, --quantities, --zeros, --colons, --lists, --side-by-side, --midnight, --encoding, --column, --sheet, --orders, --machines,
    --resources, --shifts, --breakdowns, --changeovers, --format, --instance]
  check: [--objective, --start, --timezone, --unit, --dates, --decimal, --duplicates, --priorities, --times, --quantities, --zeros,
    --colons, --lists, --side-by-side, --midnight, --encoding, --column, --sheet, --orders, --machines, --resources, --shifts, --breakdowns,
    --changeovers, --format, --instance]
  inspect: [--job, --objective, --out, --start, --timezone, --unit, --dates, --decimal, --duplicates, --priorities, --times, --quantities,
    --zeros, --colons, --lists, --side-by-side, --midnight, --encoding, --column, --sheet, --orders, --machines, --resources, --shifts,
    --breakdowns, --changeovers, --format, --instance]
  template: [--out]
  build: [--profile, --skeletons, --seed, --objective, --model, --api-base, --no-personas, --no-behaviour-space, --terminals, --varied,
    --seeds-only, --recipe, --promote, --first-rules, --prompts, --max-calls, --max-cost, --concurrency, --timeout, --batch, --replay,
    --structured, --max-terms, --max-tokens, --start, --timezone, --unit, --dates, --decimal, --duplicates, --priorities, --times, --quantities,
    --zeros, --colons, --lists, --side-by-side, --midnight, --encoding, --column, --sheet, --orders, --machines, --resources, --shifts,
    --breakdowns, --changeovers, --format, --instance]
  serve: [--port, --host, --token, --allow-host, --max-shops, --max-jobs]
  replay: [--url, --shop, --speed, --top-k, --rule, --budget, --objective, --token, --json, --out, --start, --timezone, --unit, --dates,
    --decimal, --duplicates, --priorities, --times, --quantities, --zeros, --colons, --lists, --side-by-side, --midnight, --encoding,
    --column, --sheet, --orders, --machines, --resources, --shifts, --breakdowns, --changeovers, --format, --instance]
  up: [--port]
  refresh: [--scenarios, --generations, --new-rules, --trials, --seed, --objective, --model, --api-base, --prompts, --max-calls, --max-cost,
    --concurrency, --timeout, --batch, --replay, --structured, --max-terms, --max-tokens]
  status: [--max-age, --json]
  bench: [--profile, --skeletons, --scope, --effort, --training, --terminals, --seed, --objective, --top-k, --out, --model, --api-base,
    --prompts, --max-calls, --max-cost, --concurrency, --timeout, --batch, --replay, --structured, --max-terms, --max-tokens, --start,
    --timezone, --unit, --dates, --decimal, --duplicates, --priorities, --times, --quantities, --zeros, --colons, --lists, --side-by-side,
    --midnight, --encoding, --column, --sheet, --orders, --machines, --resources, --shifts, --breakdowns, --changeovers, --format, --instance]
  search: [--profile, --skeletons, --seed, --objective, --json, --terminals, --model, --api-base, --varied, --prompts, --max-calls,
    --max-cost, --concurrency, --timeout, --batch, --replay, --structured, --max-terms, --max-tokens, --start, --timezone, --unit, --dates,
    --decimal, --duplicates, --priorities, --times, --quantities, --zeros, --colons, --lists, --side-by-side, --midnight, --encoding,
    --column, --sheet, --orders, --machines, --resources, --shifts, --breakdowns, --changeovers, --format, --instance]
  prompts: []
  generate: [--skeletons, --split, --count, --seed, --objective, --out, --start, --timezone, --unit, --dates, --decimal, --duplicates,
    --priorities, --times, --quantities, --zeros, --colons, --lists, --side-by-side, --midnight, --encoding, --column, --sheet, --orders,
    --machines, --resources, --shifts, --breakdowns, --changeovers, --format, --instance]
  rules: [--limit, --terminals, --json, --objective, --terms]
  sql: [--json, --objective]
  releases list: [--json, --objective]
  releases compare: [--trials, --objective]
  releases promote: [--objective]
  releases rollback: [--objective]
  releases export: [--objective]
  releases import: []
  releases prune: [--dry-run]
  models check: [--calls, --objective, --json, --model, --api-base, --prompts, --max-calls, --max-cost, --concurrency, --timeout, --batch,
    --replay, --structured, --max-terms, --max-tokens]
  data fetch: [--out]
python:
  Breakdown: [machine, start, end, expected_end]
  Clock: [start, timezone, unit]
  Decision: [time, event, rule, ms, searched]
  DsevolveError: []
  InputError: []
  Job: [id, arrival, not_before, due, cancelled, operations, done, running, weight, details, after]
  Machine: [id, closed, family, changeover, shifts, overtime, needs]
  Operation: [times, actual, family, step, setup, wait, needs]
  Resource: [id, count, setup_only, closed, shifts, overtime]
  RuleError: []
  Running: [machine, left, actual]
  Scenario: [format, name, machines, jobs, breakdowns, clock, holidays, objective, resources]
  Schedule: [name, objective, cost, makespan, lower_bound, late_jobs, total_lateness, weighted_tardiness, flow_time, operations, decisions,
    rules]
  ScheduledOperation: [job, index, machine, start, end]
  Shift: [days, start, end]
  StoreError: []
  build: [skeletons, profile, seed, objective]
  check: [scenario, schedule]
  costs: [scenarios, rules, objective, threads]
  generate: [skeletons, count, split, seed, objective]
  load: [path]
  makespans: [scenarios, rules, threads]
  rules: [objective, library]
  run: [scenario, rule, top_k, budget, objective]
  sql: [query, objective, library]
routes:
  /shops: [get]
  /shops/{id}: [get, put, patch, delete]
  /shops/{id}/plan: [get]
  /shops/{id}/jobs: [get]
  /shops/{id}/lists.xlsx: [get]
  /shops/{id}/lists.csv: [get]
  /shops/{id}/scenario: [get]
  /shops/{id}/decisions: [get]
  /shops/{id}/machines: [get]
  /shops/{id}/events: [post]
  /shops/{id}/what-if: [post]
  /shops/{id}/revision: [post]
  /health: [get]
  /metrics: [get]
events:
  order: [id, time, jobs, ranks]
  machine_down: [id, time, machine, expected_end, revised]
  machine_up: [id, time, machine]
  started: [id, time, job, index, machine]
  finished: [id, time, job, index, machine]
  cancel: [id, time, job]
  tick: [id, time]
  update: [id, time, job, due, weight, not_before]
  pin: [id, time, job, index, machine]
  unpin: [id, time, job, index]
  close: [id, time, machine, start, end]
  open: [id, time, machine, start, end]
  undo: [id, time, event]
deployments: [build, seed, evolve, label, train, evaluate, refresh, schedule, benchmark, online]
