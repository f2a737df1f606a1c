"""A service in a process of its own, and a shop in it."""

import signal
from itertools import count
from urllib.parse import quote

import httpx

from tests.flows.operating import start


class Service:
    def __init__(self, home, *arguments, port=0, **environment):
        self.home = home
        self.process = start("serve", "--port", port, *arguments, DSEVOLVE_HOME=home, **environment)
        self.url = self.process.stdout.readline().removeprefix("Ready at ").strip()
        self.http = httpx.Client(base_url=self.url, timeout=60, trust_env=False)

    def open(self, name, scenario, **settings):
        return Shop(self.http, name, scenario, settings)

    def kill(self):
        self.process.kill()
        self.process.communicate()

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.http.close()
        if self.process.poll() is None:
            self.process.send_signal(signal.SIGTERM)
            self.process.communicate()
            assert self.process.returncode == 0


class Shop:
    def __init__(self, http, name, scenario, settings):
        self.http, self.path, self.ids = http, f"/shops/{quote(name, safe='')}", count()
        answer = http.put(self.path, content=scenario.model_dump_json(), params=settings)
        assert answer.status_code == 200, answer.text
        self.opening = answer.json()

    def post(self, time, kind, **fields):
        event = {"id": str(next(self.ids)), "time": time, "type": kind, **fields}
        return self.http.post(f"{self.path}/events", json=event)

    def send(self, time, kind, **fields):
        answer = self.post(time, kind, **fields)
        assert answer.status_code == 200, answer.text
        return answer.json()

    def get(self, route=""):
        return self.http.get(self.path + route).raise_for_status().json()

    def spans(self):
        return [(o["machine"], o["start"], o["end"]) for o in self.get("/plan")["operations"]]


def work(job, index=0, machine="A"):
    return {"job": job, "index": index, "machine": machine}


def job(name, *times, **fields):
    return {"id": name, "operations": [{"times": each} for each in times], **fields}
