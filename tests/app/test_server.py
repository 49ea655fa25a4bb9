import socket

import pytest

from lcviz.app.host.addresses import ranked
from lcviz.app.host.classroom import _invitation
from lcviz.app.host.host_header import is_own_name
from lcviz.app.host.panel_serve import passwords
from lcviz.app.host.server import local_url
from lcviz.cli import main


@pytest.mark.parametrize(
    ("address", "host"), [("0.0.0.0", "localhost"), ("::", "localhost"), ("::1", "[::1]"), ("127.0.0.1", "127.0.0.1")]
)
def test_the_address_for_the_browser_can_be_opened_on_any_system(address, host):
    assert local_url(address, 80) == f"http://{host}:80/"


def test_only_localhost_ip_addresses_and_listed_names_are_the_servers_own():
    listed = ["Teacher.example.edu:5006", "*.lab.example.edu:80"]
    for name in ("localhost", "LOCALHOST.", "192.0.2.7", "[::1]", "teacher.example.edu", "a.lab.example.edu"):
        assert is_own_name(name, listed)
    for name in ("example.org", "localhost.example.org", "127.0.0.1.example.org", "a.teacher.example.edu", ""):
        assert not is_own_name(name, listed)
    assert is_own_name("example.org", ["*"])


@pytest.mark.parametrize(
    "name", ["users", "passwd", "users,json", "users.json", "a long phrase", "keys/users", "", "."]
)
def test_a_missing_password_file_is_never_the_password(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with pytest.raises(SystemExit, match=r"Cannot read names and passwords.*lcviz class"):
        passwords(name)


@pytest.mark.parametrize("content", ["", "ada:secret", '"secret"', '["ab"]', "{}", '{"ada": ""}', '{"ada": 1234}'])
def test_a_file_without_a_password_for_each_name_is_refused(content, tmp_path):
    (tmp_path / "users").write_text(content)
    with pytest.raises(SystemExit, match="Cannot read names and passwords"):
        passwords(str(tmp_path / "users"))


def test_a_password_file_may_have_any_name_and_be_in_utf_16(tmp_path):
    (tmp_path / "students").write_text('{"ada": "secret"}', encoding="utf-16")
    assert passwords(str(tmp_path / "students")) == {"ada": "secret"}


@pytest.mark.parametrize(
    ("names", "table"),
    [
        (
            ["tun0", "enp0s8", "wlan0"],
            "Iface Destination Gateway Flags RefCnt Use Metric Mask MTU Window IRTT\n"
            "tun0 00000000 00000000 0001 0 0 50 00000000 0 0 0\n"
            "enp0s8 006433C6 00000000 0001 0 0 0 00FFFFFF 0 0 0\n"
            "wlan0 00000000 017100CB 0003 0 0 600 00000000 0 0 0",
        ),
        (
            ["ProtonVPN", "Ethernet 2", "WLAN"],
            "0.0.0.0 0.0.0.0 198.51.100.254 198.51.100.1 281\n0.0.0.0 0.0.0.0 Auf Verbindung 192.0.2.1 5\n"
            "0.0.0.0 0.0.0.0 203.0.113.1 203.0.113.9 35\n0.0.0.0 0.0.0.0 198.51.100.254 Standard",
        ),
        (["utun3", "en5", "en0"], "default link#17 UCSg utun3\ndefault 203.0.113.1 UGScIg en0\n127 127.0.0.1 UCS lo0"),
        (["wg0", "VMware Network Adapter VMnet8", "Wi-Fi"], ""),
    ],
    ids=["Linux", "Windows", "macOS", "no route"],
)
def test_the_default_routes_address_comes_first_and_a_tunnels_last(names, table):
    addresses = ["192.0.2.1", "198.51.100.1", "203.0.113.9"]
    assert ranked(list(zip(names, addresses, strict=True)), table) == addresses[::-1]


def test_the_projector_page_offers_the_other_addresses_and_shows_no_foreign_one():
    first, second = urls = ["http://192.0.2.1:80/", "http://192.0.2.2:80/"]
    for wanted, shown, other in (("", first, second), (second, second, first), ("http://example.org/", first, second)):
        page = _invitation("word", urls, wanted)
        assert f">{shown}</h1>" in page and f">{other}</a>" in page and "example.org" not in page


@pytest.mark.parametrize("command", ["serve", "class"])
def test_a_busy_port_is_named_with_the_remedy(command, capsys):
    with socket.create_server(("127.0.0.1", 0)) as busy:
        port = busy.getsockname()[1]
        assert main([command, "--address", "127.0.0.1", "--port", str(port)]) != 0
    assert f"port {port}: it is already in use. Choose another --port" in capsys.readouterr().err
