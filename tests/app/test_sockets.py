"""A class on a server that may open few files."""

import asyncio
import re
import subprocess
import sys
from types import SimpleNamespace
from urllib.parse import urlencode

import psutil
import pytest
from tornado.httpclient import HTTPRequest
from tornado.httpserver import HTTPServer
from tornado.netutil import bind_sockets
from tornado.web import Application, RequestHandler
from tornado.websocket import WebSocketHandler, websocket_connect

from lcviz.app import BROWSER
from lcviz.app.host import sockets
from lcviz.app.host.server import free_port

FEW_FILES = """
import resource, sys
resource.setrlimit(resource.RLIMIT_NOFILE, (256, 256))
from lcviz.cli import main
sys.exit(main(sys.argv[1:]))
"""
FONT = "static/extensions/lcviz/" + next(BROWSER.rglob("*.woff2")).relative_to(BROWSER).as_posix()
posix_only = pytest.mark.skipif(sys.platform == "win32", reason="Sets a POSIX limit.")


class Line:
    """One of a browser's sockets. Like a browser, it asks again on a new one if the server has closed it as idle."""

    def __init__(self, port):
        self.port = port

    async def open(self):
        self.reader, self.writer = await asyncio.open_connection("127.0.0.1", self.port)
        self.is_used = False
        return self

    async def ask(self, request, headers="", body=""):
        self.writer.write(f"{request} HTTP/1.1\r\nHost: localhost\r\n{headers}".encode())
        self.writer.write(f"Content-Length: {len(body)}\r\n\r\n{body}".encode())
        try:
            return await self.answer()
        except (asyncio.IncompleteReadError, ConnectionError):
            if not self.is_used:
                raise
        self.writer.close()
        return await (await self.open()).ask(request, headers, body)

    async def answer(self):
        head = (await self.reader.readuntil(b"\r\n\r\n")).decode()
        content = await self.reader.readexactly(int(re.search(r"Content-Length: (\d+)", head)[1]))
        self.is_used = True
        return head, content


async def attend(port, held):
    """Log in, and get the page, its files and its WebSocket. Six sockets stay open, of which one is never used."""
    held.append(first := await Line(port).open())
    form = "Content-Type: application/x-www-form-urlencoded\r\n"
    head, _ = await first.ask("POST /login", form, urlencode({"password": "word"}))
    cookie = re.search(r"Set-Cookie: ([^;]+)", head)[1]
    _, page = await first.ask("GET /?size=20", f"Cookie: {cookie}\r\n")

    async def fetch(path):
        held.append(line := await Line(port).open())
        head, _ = await line.ask(f"GET /{path}", "Accept-Encoding: gzip\r\n")
        assert head.startswith("HTTP/1.1 200")

    held.append(await Line(port).open())
    scripts = re.findall(r'src="(static/[^"]+)"', page.decode())
    await asyncio.gather(*map(fetch, [*scripts[:2], FONT, FONT]))
    request = HTTPRequest(f"ws://127.0.0.1:{port}/ws", headers={"Cookie": cookie}, connect_timeout=0, request_timeout=0)
    token = re.search(rb'"token":"([^"]+)"', page)[1].decode()
    return await websocket_connect(request, subprotocols=["bokeh", token])


async def is_answered(socket):
    assert "ACK" in await socket.read_message()  # Bokeh takes no message before it has sent this one.
    for part in ('{"msgid": "1", "msgtype": "SERVER-INFO-REQ"}', "{}", "{}"):
        await socket.write_message(part)
    while (message := await socket.read_message()) is not None:
        if "SERVER-INFO-REPLY" in str(message):
            return True
    return False


@posix_only
@pytest.mark.slow
def test_a_hundred_students_who_arrive_together_are_served_with_256_files(tmp_path):
    async def hold_the_class():
        held = []
        async with asyncio.timeout(240):
            while server.poll() is None and not held:
                try:
                    held.append(await Line(port).open())
                    await held[0].ask("GET /login")
                except OSError:
                    held.clear()
                    await asyncio.sleep(0.1)
            students = await asyncio.gather(*(attend(port, held) for _ in range(100)))
            answers = await asyncio.gather(*map(is_answered, students))
        for socket in [*students, *(line.writer for line in held)]:
            socket.close()
        return answers

    sockets.raise_file_limit()  # For the students' ends
    port = free_port()
    options = ["--address", "127.0.0.1", "--port", str(port), "--password", "word", "--no-show"]
    command = [sys.executable, "-c", FEW_FILES, "class", *options]
    with (tmp_path / "log").open("w") as log, subprocess.Popen(command, stdout=log, stderr=log) as server:
        try:
            assert asyncio.run(hold_the_class()) == [True] * 100
        finally:
            for child in psutil.Process(server.pid).children(recursive=True):
                child.kill()
            server.kill()
    assert "Traceback" not in (tmp_path / "log").read_text(encoding="utf-8")


def test_a_full_server_closes_idle_sockets_but_no_websocket_upload_or_slow_answer(monkeypatch):
    class Echo(WebSocketHandler):
        def on_message(self, message):
            self.write_message(message)

    class Slow(RequestHandler):
        def post(self):
            self.write(self.request.body)

        async def get(self):
            await may_answer.wait()
            self.write("late")

    async def crowd():
        (listener,) = bind_sockets(0, "127.0.0.1")
        port = listener.getsockname()[1]
        http = HTTPServer(Application([("/ws", Echo), ("/", Slow)]))
        http.add_socket(listener)
        sockets.SocketLimit(http, 5)
        live = await websocket_connect(f"ws://127.0.0.1:{port}/ws")
        upload = await Line(port).open()
        upload.writer.write(b"POST / HTTP/1.1\r\nHost: localhost\r\nContent-Length: 4\r\n\r\nab")
        waiting = asyncio.create_task((await Line(port).open()).ask("GET /"))
        idle = [await Line(port).open() for _ in range(6)]
        assert (await (await Line(port).open()).ask("POST /", body="new"))[1] == b"new"
        assert [await line.reader.read() for line in idle] == [b""] * 6
        may_answer.set()
        upload.writer.write(b"cd")
        await live.write_message("still here")
        assert await live.read_message() == "still here"
        assert (await upload.answer())[1] == b"abcd"
        assert (await waiting)[1] == b"late"
        http.stop()

    may_answer = asyncio.Event()
    monkeypatch.setattr(sockets, "_IDLE_SECONDS", 0.2)
    asyncio.run(asyncio.wait_for(crowd(), 60))


@posix_only
def test_the_soft_limit_is_raised_as_far_as_the_hard_one_allows():
    script = (
        "import resource; resource.setrlimit(resource.RLIMIT_NOFILE, (256, 700))\n"
        "from lcviz.app.host.sockets import raise_file_limit; print(raise_file_limit())"
    )
    assert subprocess.check_output([sys.executable, "-c", script], text=True) == "700\n"


def test_on_windows_the_limit_is_that_of_select(monkeypatch):
    monkeypatch.setattr(sockets, "sys", SimpleNamespace(platform="win32"))
    assert sockets.raise_file_limit() == 512
