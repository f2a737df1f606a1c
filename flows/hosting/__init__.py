"""Running Prefect itself, which is what `dsevolve up` does.

`server` starts the `prefect_server` or a worker under the `process_guard`. `deployments` reads
`prefect.yaml`, and `deploying` applies it around the `saved_parameters`. `worker` keeps a worker
running. `settling` ends the runs whose `owners` have gone, and `nights` skips missed refreshes.
`live_artifacts` shows the live service in the UI. `quick_start` is how Prefect's own commands are
run, and `paging` how its lists are read.
"""
