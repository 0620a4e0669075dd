"""A data server on loopback, which can be made slow and made to fail."""

import contextlib
import http.server
import threading


class Mirror(http.server.ThreadingHTTPServer):
    """Serves `files` by path. Each entry of `faults` spoils one request for a tile."""

    def __init__(self):
        super().__init__(("127.0.0.1", 0), Handler)
        self.files, self.faults, self.asked = {}, [], []
        self.closing = threading.Event()
        self.flowing = threading.Event()
        """A tile with the fault "slow" stops half-way, and one with "stall" before it starts,
        until this is set."""

    @property
    def address(self):
        return f"http://127.0.0.1:{self.server_port}/"

    def __enter__(self):
        threading.Thread(target=self.serve_forever, args=(0.01,), daemon=True).start()
        return self

    def __exit__(self, *_):
        self.closing.set()
        self.flowing.set()
        self.shutdown()
        self.server_close()


class Handler(http.server.BaseHTTPRequestHandler):
    def do_GET(self):
        server, name = self.server, self.path.lstrip("/")
        server.asked.append(name.rpartition("/")[2])
        body = server.files.get(name)
        fault = server.faults.pop(0) if server.faults and name.endswith(".tif") else None
        if fault == "stall":
            server.flowing.wait()
        elif fault == "silence":
            server.closing.wait(1)
        elif isinstance(fault, tuple):
            self.send_response(fault[0])
            self.send_header("Retry-After", fault[1])
            self.end_headers()
        elif body is None or isinstance(fault, int):
            self.send_error(fault if isinstance(fault, int) else 404)
        else:
            body = b"<html>Sign in to this network</html>" if fault == "portal" else body
            self.send_response(200)
            if fault != "cut, no length":
                self.send_header("Content-Length", str(len(body)))
            self.end_headers()
            with contextlib.suppress(ConnectionError):  # the download was cancelled
                self.wfile.write(body[: len(body) // 2])
                if fault == "slow":
                    server.flowing.wait()
                if not str(fault).startswith("cut"):
                    self.wfile.write(body[len(body) // 2 :])

    def log_message(self, *_):
        pass
