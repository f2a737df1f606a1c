# The only description of the deployments. `dsevolve up` applies what changes here,
# and keeps what was saved in the UI otherwise.
name: dsevolve
# Flows are imported from the installed package, so there is no code to pull.
pull: []

definitions:
  pool: &pool
    name: dsevolve
  stage: &stage
    entrypoint: flows.build:build
    work_pool: *pool

deployments:
  - <<: *stage
    name: build
    description: Seed, evolve, label, train and evaluate, then make the result current if it beats the current release.
  - <<: *stage
    name: seed
    description: Measure each persona's first rules.
    parameters: {stop_after: seed}
  - <<: *stage
    name: evolve
    description: Evolve the library. Earlier stages come from the cache if they have run.
    parameters: {stop_after: evolve}
  - <<: *stage
    name: label
    description: Roll out every rule from every sample. Earlier stages come from the cache if they have run.
    parameters: {stop_after: label}
  - <<: *stage
    name: train
    description: Train the selector. Earlier stages come from the cache if they have run.
    parameters: {stop_after: train}
  - <<: *stage
    name: evaluate
    description: Compare a build with the classical rules, without releasing it.
    parameters: {stop_after: evaluate}

  - name: refresh
    description: Evolve the current library further, retrain, and go live only if that is better.
    entrypoint: flows.refresh:refresh
    work_pool: *pool
    concurrency_limit: {limit: 1, collision_strategy: ENQUEUE}
    schedules:
      - {slug: nightly, cron: "0 2 * * *", timezone: UTC}

  - name: schedule
    description: Schedule one file with the current release, and draw it.
    entrypoint: flows.schedule:schedule
    work_pool: *pool

  - name: benchmark
    description: Run the paper's experiments, and compare the current release on the same held-out shops.
    entrypoint: flows.benchmark:benchmark
    work_pool: *pool

  - name: online
    description: Host the live service until the run is cancelled, and publish its decisions and plan.
    entrypoint: flows.online:online
    work_pool: *pool

  - name: round-trip
    description: Apply a live shop's newest export, and write its planned dates back. Save its shop and folder, and switch its schedule on.
    entrypoint: flows.round_trip:round_trip
    work_pool: *pool
    concurrency_limit: {limit: 1, collision_strategy: CANCEL_NEW}
    schedules:
      - {slug: quarter-hourly, cron: "*/15 * * * *", timezone: UTC, active: false}
