"""Simulated receivers and casters on real sockets and pseudo-terminals."""

import contextlib
import os
import select
import socket
import threading
import time
from datetime import timedelta

from tests.support import sentences


class Server:
    """Runs `behave(connection)` in a thread for each connection. A test may swap the behaviour at any time."""

    def __init__(self, behave, port=0, tls=None):
        self.behave, self.connections, self.closed, self._tls = behave, [], threading.Event(), tls
        self._listener = socket.create_server(("127.0.0.1", port))
        self.port = self._listener.getsockname()[1]
        self.url = f"tcp://127.0.0.1:{self.port}"
        threading.Thread(target=self._accept, daemon=True).start()

    def _accept(self):
        with contextlib.suppress(OSError):
            while True:
                threading.Thread(target=self._run, args=(self._listener.accept()[0],), daemon=True).start()

    def _run(self, connection):
        with contextlib.suppress(OSError), connection:
            connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            connection = self._tls.wrap_socket(connection, server_side=True) if self._tls else connection
            self.connections.append(connection)
            with connection:
                self.behave(connection)

    def hang_up(self):
        for connection in self.connections:
            with contextlib.suppress(OSError):
                connection.shutdown(socket.SHUT_RDWR)

    def close(self):
        self.closed.set()
        with contextlib.suppress(OSError):
            self._listener.shutdown(socket.SHUT_RDWR)
        self._listener.close()
        self.hang_up()


class Pole:
    """What a simulated receiver says. Its clock runs from noon at the real pace, and can be put forward."""

    def __init__(self, interval=0.1, **fix):
        self.interval, self.fix, self.ahead, self.silent, self.heard = interval, fix, 0.0, False, bytearray()
        self._started = time.monotonic()

    def epoch(self):
        seconds = round(time.monotonic() - self._started + self.ahead, 2)
        return b"" if self.silent else sentences.epoch(sentences.NOON + timedelta(seconds=seconds), **self.fix)

    def talk(self, descriptor, ended, garble=lambda data: data):
        due = time.monotonic()
        while not ended.is_set():
            if select.select([descriptor], [], [], max(due - time.monotonic(), 0))[0]:
                if not (data := os.read(descriptor, 65536)):
                    return
                self.heard += data
            else:
                with contextlib.suppress(BlockingIOError):
                    os.write(descriptor, garble(self.epoch()))
                due = max(due, time.monotonic() - self.interval) + self.interval


class TcpReceiver(Pole, Server):
    def __init__(self, port=0, **options):
        Pole.__init__(self, **options)
        Server.__init__(self, lambda connection: self.talk(connection.fileno(), self.closed), port)


class Terminal:
    """A pseudo-terminal behind a fixed name, as udev gives a USB port one."""

    def __init__(self, path):
        import tty

        self.path = path
        self.master, self._slave = os.openpty()
        tty.setraw(self._slave)
        os.set_blocking(self.master, False)
        path.symlink_to(os.ttyname(self._slave))

    def read(self):
        return os.read(self.master, 65536) if select.select([self.master], [], [], 0.05)[0] else b""

    def close(self):
        if self.path.is_symlink():
            self.path.unlink()
            os.close(self.master)
            os.close(self._slave)


class SerialReceiver(Pole):
    """With a baud rate, it is unreadable at any other."""

    def __init__(self, path, baud=None, **options):
        super().__init__(**options)
        self._terminal, self._baud, self._ended = Terminal(path), baud, threading.Event()
        self._thread = threading.Thread(
            target=self.talk, args=(self._terminal.master, self._ended, self._garble), daemon=True
        )
        self._thread.start()

    def _garble(self, data):
        import termios

        right = self._baud is None or termios.tcgetattr(self._terminal.master)[4] == getattr(termios, f"B{self._baud}")
        return data if right else bytes(byte * 7 % 128 + 128 for byte in data)

    def close(self):
        if not self._ended.is_set():
            self._ended.set()
            self._thread.join()
            self._terminal.close()


TABLE = (
    b"STR;FAR;Far away;RTCM 3.2;;2;GPS;X;CHE;47.70;8.60;0;0;X;none;B;N;0;\r\n"
    b"STR;NEAR;Close by;RTCM 3.2;;2;GPS;X;CHE;46.90;7.50;0;0;X;none;B;N;0;\r\n"
    b"STR;VRS_LV95LN02;Network;RTCM 3.2;;2;GPS;X;CHE;46.00;9.00;1;1;X;none;B;N;0;\r\n"
    b"ENDSOURCETABLE\r\n"
)


class MockCaster(Server):
    """An NTRIP 1 caster. Mountpoints that begin with VRS stay silent until they get a GGA."""

    def __init__(self, frames=None, login=None, **options):
        self.frames = frames or sentences.base_message() + sentences.message(1077)
        self.login, self.requests, self.uploads = login, [], []
        super().__init__(self.serve, **options)

    def address(self, mountpoint="NEAR", login=""):
        return f"ntrip://{login}{'@' * bool(login)}127.0.0.1:{self.port}/{mountpoint}"

    def read_request(self, connection):
        request = b""
        while b"\r\n\r\n" not in request:
            request += connection.recv(4096) or b"GET / \r\n\r\n"
        self.requests.append(request)
        return request

    def serve(self, connection):
        import base64

        request = self.read_request(connection)
        mountpoint = request.split()[1][1:]
        if b"STR;%s;" % mountpoint not in TABLE:
            connection.sendall(b"SOURCETABLE 200 OK\r\nServer: mock\r\n\r\n" + TABLE)
        elif self.login and base64.b64encode(self.login.encode()) not in request:
            connection.sendall(b"HTTP/1.0 401 Unauthorized\r\n\r\n")
        else:
            connection.sendall(b"ICY 200 OK\r\n")
            if mountpoint.startswith(b"VRS"):
                self.uploads.append(connection.recv(4096))
            while not self.closed.is_set():
                connection.sendall(self.frames)
                time.sleep(0.1)


def read_until(connection, enough):
    """Stops early if the peer closes."""
    data = b""
    connection.settimeout(20)
    with contextlib.suppress(ConnectionResetError):
        while not enough(data) and (more := connection.recv(65536)):
            data += more
    return data


def ask(port, request):
    connection = socket.create_connection(("127.0.0.1", port))
    connection.sendall(request)
    return connection
