import itertools
import threading
from functools import partial

import numpy as np

from lcviz.app.runtime.jobs import Job
from lcviz.app.runtime.session import Session
from lcviz_core.errors import InputError
from lcviz_core.mixture.search import candidates
from tests.app.ticking import settle, tick_until
from tests.app.visitor import Visitor


def test_an_error_becomes_a_message_and_keeps_what_came_before():
    def steps(error):
        yield "first"
        raise error

    session = Session()
    job = Job(session)
    job.start(partial(steps, InputError("Too flat.")))
    settle(session)
    assert (job.status, job.error, job.latest) == ("failed", "Too flat.", "first")
    job.start(partial(steps, ZeroDivisionError("internal detail")))
    settle(session)
    assert "ZeroDivisionError" in job.error and "internal detail" not in job.error


def test_a_job_says_when_it_waits_for_a_turn():
    session, gate = Session(), threading.Event()
    jobs = [Job(session) for _ in range(3)]
    for job in jobs:
        job.start(gate.wait)
    tick_until(session, lambda: jobs[2].status == "waiting")
    gate.set()
    settle(session)
    assert [job.status for job in jobs] == ["done"] * 3


def test_starting_again_or_leaving_closes_the_generator():
    def endless(closed):
        try:
            yield from itertools.count()
        finally:
            closed.set()

    session, first, second = Session(), threading.Event(), threading.Event()
    job = Job(session)
    for closed in (first, second):
        job.start(partial(endless, closed))
        tick_until(session, lambda: job.latest is not None)
    assert first.wait(30) and not second.is_set()
    session.close()
    assert second.wait(30)


def test_short_work_that_was_overtaken_is_skipped():
    session, shown = Session(), []
    worker = Job(session)
    worker.param.watch(lambda event: event.new is None or shown.append(event.new), "result")
    for number in range(5):
        worker.start_next(lambda number=number: number)
    settle(session)
    assert shown == [0, 4]


def test_stop_halts_the_search_for_clusters_within_it_and_continue_finds_the_same(monkeypatch):
    calls, may_go_on, refine = [], threading.Event(), candidates.refine
    monkeypatch.setattr(candidates, "refine", lambda *given: calls.append(may_go_on.wait(30)) or refine(*given))
    user = Visitor("tab=cluster").upload()
    playback = user.cluster.playback
    tick_until(user.session, lambda: playback.activity == "searching")
    worker = playback._run.worker
    playback.stop()
    may_go_on.set()
    tick_until(user.session, lambda: worker.turn_owner is None)
    assert len(calls) <= 1 and playback.result is None
    playback.resume()
    assert user.clustering().count == 3 and len(calls) > 10


def test_a_hidden_tab_catches_up_once():
    user, calls = Visitor("size=20"), []
    session, editor = user.session, user.editor
    session.while_shown("compare", lambda: calls.append(editor.workspace.origin.seed), editor.param.analysis)
    user.sidebar.generate(seed=1)
    user.sidebar.generate(seed=2)
    for tab in ("compare", "fit", "compare"):
        session.tab = tab
    assert calls == [2]


def test_a_value_error_from_a_library_is_logged_and_not_blamed_on_the_user(caplog):
    session = Session()
    job = Job(session)
    job.start(partial(np.reshape, np.arange(5), (2, 2)))
    settle(session)
    assert "reshape" not in job.error and "server's log" in job.error
    assert "Traceback" in caplog.text and "cannot reshape" in caplog.text
