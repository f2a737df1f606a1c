"""Prefect flows. They order tasks and publish artifacts, and hold nothing else."""

from tasks.environment import configure_prefect

configure_prefect()
