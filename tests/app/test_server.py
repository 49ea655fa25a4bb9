import socket

import pytest

from lcviz.app.bokeh_server import is_own_address
from lcviz.app.server import local_url
from lcviz.cli import main


@pytest.mark.parametrize(
    ("address", "host"), [("0.0.0.0", "localhost"), ("::", "localhost"), ("::1", "[::1]"), ("127.0.0.1", "127.0.0.1")]
)
def test_the_address_for_the_browser_can_be_opened_on_any_system(address, host):
    assert local_url(address, 80) == f"http://{host}:80/"


@pytest.mark.parametrize(
    ("origin", "host", "is_own"),
    [
        ("http://192.0.2.7:5006", "192.0.2.7:5006", True),
        ("http://192.0.2.8:5006", "192.0.2.7:5006", False),
        ("http://192.0.2.7:80", "192.0.2.7:5006", False),
        ("http://a.b.example.org:5006", "a.b.example.org:5006", False),
    ],
)
def test_only_a_page_from_the_servers_own_ip_address_counts_as_its_own(origin, host, is_own):
    assert is_own_address(origin, host) is is_own


@pytest.mark.parametrize("command", ["serve", "class"])
def test_a_busy_port_is_named_with_the_remedy(command, capsys):
    with socket.create_server(("127.0.0.1", 0)) as busy:
        port = busy.getsockname()[1]
        assert main([command, "--address", "127.0.0.1", "--port", str(port)]) != 0
    assert f"port {port}: it is already in use. Choose another --port" in capsys.readouterr().err
