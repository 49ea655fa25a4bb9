import itertools
import threading
import time

import numpy as np

from lcviz.app.runtime.runner import Job, Runner
from lcviz.app.runtime.session import Session
from lcviz.app.runtime.tasks import LatestOnly, Task, once
from lcviz_core.errors import InputError
from tests.app.ticking import settle, tick_until
from tests.app.visitor import Visitor


def slow_steps(name, log, gate=None):
    """Each step fills a whole time slice."""
    while True:
        if gate is not None:
            gate.wait()
        log.append(name)
        time.sleep(0.06)
        yield name


def test_an_owner_with_many_jobs_gets_no_more_turns_than_one_with_a_single_job():
    runner, log, gate = Runner("test", threads=1), [], threading.Event()
    jobs = [runner.submit(Job(slow_steps("greedy", log, gate)), "greedy") for _ in range(4)]
    modest = runner.submit(Job(itertools.islice(slow_steps("modest", log, gate), 4)), "modest")
    gate.set()
    assert modest.ended.wait(30)
    for job in jobs:
        job.cancel()
    assert log[:9].count("modest") == 4


def test_steps_that_never_end_leave_a_thread_for_others():
    runner, gate = Runner("test", threads=3), threading.Event()
    for _ in range(5):
        runner.submit(Job(once(gate.wait)), "hog")
    other = runner.submit(Job(iter([1, 2, 3])), "other")
    assert other.ended.wait(30) and other.latest == 3
    gate.set()


def test_threads_end_when_the_work_does():
    assert Runner("short-lived", threads=2).submit(Job(iter([1])), "owner").ended.wait(30)
    for thread in [thread for thread in threading.enumerate() if thread.name == "short-lived"]:
        thread.join(30)
    assert "short-lived" not in [thread.name for thread in threading.enumerate()]


def test_an_error_becomes_a_message_and_keeps_what_came_before():
    def steps(error):
        yield "first"
        raise error

    session = Session()
    task = Task(session)
    task.start(steps(InputError("Too flat.")))
    settle(session)
    assert (task.status, task.error, task.latest) == ("failed", "Too flat.", "first")
    task.start(steps(ZeroDivisionError("internal detail")))
    settle(session)
    assert "ZeroDivisionError" in task.error and "internal detail" not in task.error


def test_a_task_says_when_it_waits_for_a_turn():
    session, gate = Session(), threading.Event()
    tasks = [Task(session) for _ in range(3)]
    for task in tasks:
        task.start(once(gate.wait))
    tick_until(session, lambda: tasks[2].status == "waiting")
    gate.set()
    settle(session)
    assert [task.status for task in tasks] == ["done"] * 3


def test_starting_again_or_leaving_closes_the_generator():
    def endless(closed):
        try:
            yield from itertools.count()
        finally:
            closed.set()

    session, first, second = Session(), threading.Event(), threading.Event()
    task = Task(session)
    for closed in (first, second):
        task.start(endless(closed))
        tick_until(session, lambda: task.latest is not None)
    assert first.wait(30) and not second.is_set()
    session.close()
    assert second.wait(30)


def test_short_work_that_was_overtaken_is_skipped():
    session, shown = Session(), []
    worker = LatestOnly(session)
    for number in range(5):
        worker.request(lambda number=number: number, shown.append)
    settle(session)
    assert shown == [0, 4]


def test_a_hidden_tab_catches_up_once():
    user, calls = Visitor("size=20"), []
    session, editor = user.session, user.editor
    session.while_shown("compare", lambda: calls.append(editor.workspace.entry.origin.seed), editor.param.analysis)
    user.sidebar.generate(seed=1)
    user.sidebar.generate(seed=2)
    for tab in ("compare", "fit", "compare"):
        session.tab = tab
    assert calls == [2]


def test_a_value_error_from_a_library_is_logged_and_not_blamed_on_the_user(caplog):
    session = Session()
    task = Task(session)
    task.start(once(np.reshape, np.arange(5), (2, 2)))
    settle(session)
    assert "reshape" not in task.error and "server's log" in task.error
    assert "Traceback" in caplog.text and "cannot reshape" in caplog.text
