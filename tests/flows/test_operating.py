"""The tests' own client for Prefect's server."""

import threading
from http.server import BaseHTTPRequestHandler, HTTPServer

from tests.flows.operating import post, prefect_api


def test_a_call_is_sent_again_after_a_busy_answer_or_a_dropped_connection():
    answers, received = [503, None, 200], []

    class Handler(BaseHTTPRequestHandler):
        def do_POST(self):
            received.append(self.rfile.read(int(self.headers["content-length"])))
            if status := answers.pop(0):
                self.send_response(status)
                self.end_headers()
                self.wfile.write(b"%d" % status)

    with HTTPServer(("127.0.0.1", 0), Handler) as busy:
        threading.Thread(target=busy.serve_forever, args=(0.02,), daemon=True).start()
        with prefect_api(busy.server_port) as client:
            assert post(client, "/schedules", limit=1) == 200
        busy.shutdown()
    assert len(received) == 3 and len(set(received)) == 1 and b"limit" in received[0]
