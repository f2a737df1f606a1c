"""Downloading Brandimarte's instances (1993), as SchedulingLab publishes them under MIT."""

import hashlib
from collections.abc import Iterator, Mapping
from http.client import HTTPException
from pathlib import Path
from urllib.request import urlopen

from sim.errors import DsevolveError
from sim.files import write_atomically

SOURCE = (
    "https://raw.githubusercontent.com/SchedulingLab/fjsp-instances/"
    "350c28ee848aba766f58e1629235915559ba6bab/brandimarte"
)
SHA256 = {
    "mk01.txt": "449ada8093e03a84bf2255fa2a1673ccbc80cce7b82e855c5216533a330751ff",
    "mk02.txt": "866c83e42be3ec3a96c6c4123e355f0b45e16d54da19a1bb21cf100cf6121bf3",
    "mk03.txt": "0eb4b563ac5d635c0229769184ab8959f24cc78c725a1277a1e6a2d7bc7f4228",
    "mk04.txt": "8b44291b94e6244fd8283dce4dbf7a4dbbd2b9950aa2a9d198f660e4d1131705",
    "mk05.txt": "e2cf5573f4a9fcec4140e1f90b719787fdf2f78c9c5dc14b3b9bd7d970c7cf90",
    "mk06.txt": "3630268312e16f17209d5122b50a332d2804dde237b3c882e6a8faff958f1945",
    "mk07.txt": "88e317e0adc1ff9dc9553bae3687eb09de931973bce6d2257f722185c2fd11de",
    "mk08.txt": "8672e4efda1195ae6aafd265e767d0561e5ea7a6c9dd04093d697dff07a54e0b",
    "mk09.txt": "ce0de54601d0ede7004b5bbb84974652773b051b9b6d1db1b6e6a31aad0d8876",
    "mk10.txt": "9602d49ab54bb8167723c364fcf88e81dfaaa602a01e823b166b3bc749092c9b",
    "mk11.txt": "775c9233cfd1437d7df4d16a24e872d6aa7d6cca8aa3c6cc75a72b275bd9326c",
    "mk12.txt": "c8166b9dfafe2abca16bc89824c8b5ec71c537cba3cf4237906ea6dff644199a",
    "mk13.txt": "5305370f07769b00ba1caa988e4ad9306ea17a9694c3c2bced94b9eb33c6d944",
    "mk14.txt": "28c5acb5dbd8694b54697263c121255274201a75d0db52ed208bb5eca9822b54",
    "mk15.txt": "37023ab955bf9872e04357a4dd0ae4a5556011dd9ea22c952eed738a06d911e9",
}
_MOST_BYTES = 2**20
_TIMEOUT_SECONDS = 30


def fetch(
    folder: Path, *, source: str = SOURCE, digests: Mapping[str, str] = SHA256
) -> Iterator[Path]:
    """Yield each file once it is in the folder and verified. Good ones are not fetched again."""
    for name, digest in digests.items():
        path, url = folder / name, f"{source.rstrip('/')}/{name}"
        if not (path.is_file() and hashlib.sha256(path.read_bytes()).hexdigest() == digest):
            try:
                with urlopen(url, timeout=_TIMEOUT_SECONDS) as response:
                    content = response.read(_MOST_BYTES)
            except (OSError, HTTPException, ValueError) as error:
                raise DsevolveError(
                    f"{url}: the download failed ({getattr(error, 'reason', error)}). Check the "
                    "network, or copy the files here by hand and give --skeletons their folder."
                ) from None
            if hashlib.sha256(content).hexdigest() != digest:
                raise DsevolveError(
                    f"{url}: the SHA-256 is not the published file's, so it was not saved. "
                    "Check for a proxy that changes downloads."
                )
            write_atomically(path, content)
        yield path
