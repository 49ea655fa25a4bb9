"""The addresses by which others can reach this computer. They are read from the system, and nothing is sent."""

import ipaddress
import socket
import subprocess
from pathlib import Path

import psutil

# Parts of adapters' names. Students cannot come through a tunnel, even if it holds the default route.
_TUNNELS = ("tun", "tap", "vpn", "wg", "wireguard", "tailscale", "zerotier", "ppp", "ipsec", "nordlynx")
_VIRTUAL = ("docker", "br-", "veth", "virbr", "vmnet", "vmware", "vbox", "virtual", "bridge")


def own_addresses() -> list[str]:
    """IPv4, the likeliest first."""
    states = psutil.net_if_stats()
    adapters = [
        (name, each.address)
        for name, addresses in psutil.net_if_addrs().items()
        for each in addresses
        if each.family == socket.AF_INET and name in states and states[name].isup
        if not ((ip := ipaddress.ip_address(each.address)).is_loopback or ip.is_link_local)
    ]
    return ranked(adapters, _routing_table())


def ranked(adapters: list[tuple[str, str]], routing_table: str) -> list[str]:
    """The addresses of (name, address) pairs: those of default routes first, and those of tunnels last."""
    routes = _default_routes(routing_table)

    def rank(adapter: tuple[str, str]) -> tuple[bool, int, bool]:
        name = adapter[0].lower()
        route = next((place for place, each in enumerate(routes) if each in adapter), len(routes))
        return any(part in name for part in _TUNNELS), route, any(part in name for part in _VIRTUAL)

    return [address for _, address in sorted(adapters, key=rank)]


def _default_routes(table: str) -> list[str]:
    """The name or the address of each one's adapter, the preferred first."""
    found = []
    for line in table.splitlines():
        match line.split():
            case [name, "00000000", _, _, _, _, metric, "00000000", *_]:  # Linux
                found.append((int(metric), name))
            case ["0.0.0.0", "0.0.0.0", *_, address, metric] if metric.isdigit():  # Windows
                found.append((int(metric), address))
            case ["default", _, _, *rest]:  # macOS, which lists the preferred first
                found += [(0, name) for name in rest if not name.isdigit()]
    return [adapter for _, adapter in sorted(found, key=lambda route: route[0])]


def _routing_table() -> str:
    try:
        if (linux := Path("/proc/net/route")).exists():
            return linux.read_text(encoding="ascii", errors="replace")
        return subprocess.run(["netstat", "-rn"], capture_output=True, timeout=5).stdout.decode(errors="replace")
    except (OSError, subprocess.TimeoutExpired):
        return ""
