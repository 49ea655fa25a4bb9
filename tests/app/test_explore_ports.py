import http.client
import socket
from urllib.parse import urlsplit

import pytest

import lcviz
from lcviz.app.host.server import free_port
from tests.app.visitor import FRAME


def status(connection, app):
    connection.request("GET", urlsplit(app.url).path + "static/js/bokeh.min.js")
    answer = connection.getresponse()
    answer.read()
    return answer.status


def test_a_second_app_takes_the_port_of_the_first_and_hangs_up_on_its_browser():
    port = free_port()
    first = lcviz.explore(FRAME, port=port, block=False, show=False)
    kept = http.client.HTTPConnection("localhost", port, timeout=60)
    assert status(kept, first) == 200
    second = lcviz.explore(FRAME, port=port, block=False, show=False)
    try:
        assert "has been closed" in repr(first)
        assert kept.sock.recv(1) == b""
        first.close()
        fresh = http.client.HTTPConnection("localhost", port, timeout=60)
        assert (status(fresh, second), status(fresh, first)) == (200, 404)
    finally:
        second.close()


def test_a_table_that_is_refused_leaves_the_first_app_open():
    port = free_port()
    first = lcviz.explore(FRAME, port=port, block=False, show=False)
    try:
        with pytest.raises(ValueError):
            lcviz.explore(FRAME.iloc[:0], port=port, block=False, show=False)
        assert first.url in repr(first)
    finally:
        first.close()


def test_a_port_of_another_program_is_refused_with_the_remedy():
    with socket.create_server(("localhost", 0)) as busy:
        port = busy.getsockname()[1]
        with pytest.raises(ValueError, match=f"port {port}: it is already in use. Choose another port"):
            lcviz.explore(FRAME, port=port, block=False, show=False)


@pytest.mark.parametrize("port", [-1, 70_000, "5006", 50.5])
def test_what_is_no_port_is_refused(port):
    with pytest.raises(ValueError, match="is no port"):
        lcviz.explore(FRAME, port=port, block=False, show=False)
