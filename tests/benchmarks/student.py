"""A visitor without a browser: it loads the page's files, speaks Bokeh's protocol, and receives the Fit tab's run."""

import asyncio
import json
import re
import struct
import time
from typing import NamedTuple
from urllib.parse import urljoin, urlsplit

from tornado.httpclient import AsyncHTTPClient
from tornado.websocket import websocket_connect


class Visit(NamedTuple):
    seconds_to_run: float  # From asking for the page until there are two steps to play
    log_likelihood: float


async def visit(url, stay):
    """Leaves when `stay` is done."""
    began, client = time.monotonic(), AsyncHTTPClient()
    page = (await client.fetch(url, request_timeout=120)).body.decode()
    files = set(re.findall(r'(?:src|href)="(static/[^"]+)"', page))
    await asyncio.gather(*(client.fetch(urljoin(url, name), request_timeout=120) for name in files))  # As browsers do
    address = urlsplit(url)
    socket = await websocket_connect(
        f"ws://{address.netloc}{address.path}/ws",
        subprotocols=["bokeh", re.search(r'"token":"([^"]+)"', page)[1]],
        max_message_size=2**28,
    )
    await _receive(socket)
    await _send(socket, "PULL-DOC-REQ", {})
    document, _ = await _receive(socket)
    await _send_event(socket, "document_ready", [])
    header, run = (_component(document, kind) for kind in ("header", "run"))
    for model in (header, run):
        await _send_event(socket, "data_event", [["model", {"id": model}], ["data", "ready"]])
    records, seconds, status = [], None, None
    while status not in ("done", "failed"):
        content, buffers = await _receive(socket)
        for event in content.get("events", []):
            if event["kind"] == "MessageSent":
                news = dict(dict(event["msg_data"]["values"]["entries"])["data"]["entries"])
                records += _texts(buffers[news["records"]["data"]["id"]])
                status = news["status"]
        if seconds is None and len(records) > 2:
            seconds = time.monotonic() - began
    await asyncio.shield(stay)
    await _send_event(socket, "data_event", [["model", {"id": header}], ["data", "leaving"]])
    socket.close()
    return Visit(seconds, records[-1]["objective"])


async def _send(socket, kind, content):
    for part in ({"msgid": str(time.monotonic_ns()), "msgtype": kind}, {}, content):
        await socket.write_message(json.dumps(part))


async def _send_event(socket, name, entries):
    event = {"type": "event", "name": name, "values": {"type": "map", "entries": entries}}
    await _send(
        socket, "PATCH-DOC", {"events": [{"kind": "MessageSent", "msg_type": "bokeh_event", "msg_data": event}]}
    )


async def _receive(socket):
    header, _, content = [json.loads(await socket.read_message()) for _ in range(3)]
    buffers = {}
    for _ in range(header.get("num_buffers", 0)):
        name = json.loads(await socket.read_message())["id"]
        buffers[name] = await socket.read_message()
    return content, buffers


def _component(value, kind):
    """The id of the first one of this kind in a document."""
    if isinstance(value, dict):
        data = value.get("attributes", {}).get("data", {})
        if data.get("attributes", {}).get("kind") == kind:
            return value["id"]
        value = list(value.values())
    return next(filter(None, (_component(part, kind) for part in value)), None) if isinstance(value, list) else None


def _texts(packed):
    """The JSON of each record."""
    at = 0
    while at < len(packed):
        text, body = struct.unpack_from("<II", packed, at)
        yield json.loads(packed[at + 8 : at + 8 + text])
        at += 8 + text + body
