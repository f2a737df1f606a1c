"""Running Prefect itself, which is what `dsevolve up` does.

`server` starts a server or worker under the `process_guard`, and `deployments` applies
`prefect.yaml` to it. `worker` keeps a worker running. `settling` ends the runs whose `owners` have
gone, and `nights` skips missed refreshes. `live_artifacts` shows the live service in the UI.
`quick_start` is how Prefect's own commands are run.
"""
