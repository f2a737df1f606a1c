"""Keeping calls to this machine away from a web proxy."""

import os
from urllib.request import getproxies

_LOOPBACK = ("127.0.0.1", "localhost", "::1")


def bypass_proxy_on_loopback() -> None:
    """Add loopback to `NO_PROXY`, if a proxy is set.

    The clients of litellm and Prefect would otherwise send the proxy what is meant for a local
    server. It could not deliver that, and should not see it.
    """
    proxies = getproxies()
    direct = [host.strip() for host in proxies.pop("no", "").split(",") if host.strip()]
    if not proxies or "*" in direct:
        return
    for scheme, address in proxies.items():
        # Those of the system's settings are passed over once any such variable is set.
        os.environ.setdefault(f"{scheme}_proxy", address)
    hosts = ",".join(dict.fromkeys([*direct, *_LOOPBACK]))
    os.environ.update(no_proxy=hosts, NO_PROXY=hosts)
