"""One password for a whole class, and the page that tells them where to go."""

import asyncio
import hmac
import secrets
from string import Template
from typing import Any
from urllib.parse import urlencode, urlsplit, urlunsplit

import segno
from bokeh.server.auth_provider import AuthProvider
from tornado.web import RequestHandler, authenticated

from lcviz.app import BROWSER
from lcviz.app.host.addresses import own_addresses
from lcviz.app.host.server import EVERY_NETWORK, local_url
from lcviz.text import as_html

_COOKIE = "lcviz-class"
_LETTERS = "abcdefghjkmnpqrstuvwxyz"  # None that a projector makes look like a digit
_SECONDS_A_WRONG_GUESS = 1.0
_FORM = """<form method="post"><h1>lcviz</h1><label for="password">The class's password</label>
<input id="password" name="password" type="password" autocapitalize="none" autofocus required>
<button>Join</button><p role="alert">{complaint}</p></form>"""


def new_password() -> str:
    return "".join(secrets.choice(_LETTERS) for _ in range(8))


def class_urls(address: str, port: int) -> list[str]:
    """Where students can reach this computer, the likeliest first."""
    found = own_addresses() if address in EVERY_NETWORK else []
    return [f"http://{each}:{port}/" for each in found] or [local_url(address, port)]


def class_options(password: str, urls: list[str]) -> dict[str, Any]:
    """The server's options. A login lasts until the server stops."""

    def get_user(handler: RequestHandler) -> str | None:
        return "student" if handler.get_signed_cookie(_COOKIE) else None

    class Login(RequestHandler):
        def get(self) -> None:
            self.write(_page(_FORM.format(complaint="")))

        async def post(self) -> None:
            if hmac.compare_digest(self.get_body_argument("password", "").encode(), password.strip().encode()):
                self.set_signed_cookie(_COOKIE, "student", expires_days=None, httponly=True, samesite="Lax")
                # Back to the link that was followed, but never to another site.
                wanted = urlsplit(self.get_query_argument("next", "/"))
                self.redirect("/join" if wanted.path == "/join" else urlunsplit(("", "", "/", wanted.query, "")))
            else:
                await asyncio.sleep(_SECONDS_A_WRONG_GUESS)
                self.set_status(403)
                self.write(_page(_FORM.format(complaint="That is not the password. Try again.")))

    class Join(RequestHandler):
        def get_current_user(self) -> str | None:
            return get_user(self)

        def get_login_url(self) -> str:
            return "/login"

        @authenticated
        def get(self) -> None:
            self.write(_page(_invitation(password, urls, self.get_query_argument("at", ""))))

    members = {"get_user": staticmethod(get_user), "login_url": "/login", "login_handler": Login}
    provider = type("ClassPassword", (AuthProvider,), members)()
    # Signed session names, so that nobody can open a socket without first being served a page.
    keys = {"cookie_secret": secrets.token_hex(32), "secret_key": secrets.token_bytes(32), "sign_sessions": True}
    return {"auth_provider": provider, "extra_patterns": [("/join", Join)], **keys}


def _invitation(password: str, urls: list[str], wanted: str) -> str:
    """The code of one address, and links to those of the others."""
    url = wanted if wanted in urls else urls[0]
    code = segno.make(url, micro=False).svg_inline(omitsize=True, title="QR code of the address")
    lines = f'<h1 class="wide">{as_html(url)}</h1><p class="wide">Password: <b>{as_html(password)}</b></p>'
    if others := [f'<a href="/join?{urlencode({"at": each})}">{as_html(each)}</a>' for each in urls if each != url]:
        lines += f"<p>If it does not load on a phone, try {' or '.join(others)}</p>"
    return f'{code}{lines}<p><a href="/">Open the app</a></p>'


def _page(body: str) -> str:
    return Template((BROWSER / "pages" / "login.html").read_text(encoding="utf-8")).substitute(body=body)
