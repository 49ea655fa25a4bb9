import pytest

from lcviz.app.runtime.session import Session
from tests.app.visitor import Visitor


@pytest.fixture(autouse=True)
def closing_sessions(monkeypatch):
    """A session's work would go on beside the next test."""
    sessions, begin = [], Session.__init__
    monkeypatch.setattr(Session, "__init__", lambda self, *given: (sessions.append(self), begin(self, *given))[1])
    yield
    for session in sessions:
        session.close()


@pytest.fixture
def analyst():
    """With three clear groups from a file."""
    return Visitor("size=20").upload()
