"""What Prometheus can scrape. No label holds a user's text."""

from prometheus_client import CollectorRegistry, Counter, Gauge, Histogram, Info, generate_latest

from dsevolve.service.registry import Registry

_SECONDS = (0.001, 0.0025, 0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 1, 5)


class Metrics:
    """One service's figures."""

    def __init__(self, registry: Registry) -> None:
        self._registry, self._collectors = registry, CollectorRegistry()
        self.events = Counter(
            "dsevolve_events",
            "Events: applied, repeated or refused.",
            ["outcome"],
            registry=self._collectors,
        )
        self.seconds = Histogram(
            "dsevolve_event_seconds",
            "Time to check, decide on and store an event.",
            ["type"],
            buckets=_SECONDS,
            registry=self._collectors,
        )
        self._release = Info("dsevolve_release", "The release in use.", registry=self._collectors)
        for name, meaning, value in (
            ("shops", "Open shops.", lambda: len(registry.open)),
            (
                "release_refused",
                "1 if the current release is damaged.",
                lambda: bool(registry.context.active_release.problem),
            ),
            (
                "journal_failing",
                "1 if events cannot be stored.",
                lambda: bool(registry.context.journal.write_failure()),
            ),
        ):
            Gauge(f"dsevolve_{name}", meaning, registry=self._collectors).set_function(value)

    def exposition(self) -> bytes:
        """The figures as text."""
        self._release.info({"id": self._registry.context.active_release.release.manifest.id})
        return generate_latest(self._collectors)
