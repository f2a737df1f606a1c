"""Running Prefect itself, which is what `dsevolve up` does.

`server` starts a server or worker under the `process_guard`, and `deployments` applies
`prefect.yaml` to it. `live_artifacts` shows the live service in the Prefect UI.
"""
