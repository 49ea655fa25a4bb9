import itertools
import json
import struct
import threading
from collections import OrderedDict
from functools import partial

import numpy as np
import pytest

from lcviz.app.runtime import runs
from lcviz.app.runtime.jobs import Job
from lcviz.app.runtime.recording import Step
from lcviz.app.runtime.runs import Key
from lcviz.app.runtime.session import Session
from lcviz.app.ui.downloads import DownloadList
from tests.app.ticking import settle, tick_until
from tests.app.visitor import Visitor


@pytest.fixture(autouse=True)
def empty_cache(monkeypatch):
    monkeypatch.setattr(runs, "_shared", OrderedDict())


def steps_of(values, frame=dict, begun=None):
    if begun is not None:
        begun.append(True)
    yield {"count": 0}
    for value in values:
        yield Step(frame and (lambda step: frame() | {"step": step}), value)


def loaded(steps, key=None):
    session = Session()
    playback = Job(session)
    playback.play(steps, key=key and Key(key))
    return session, playback


def frames(playback):
    return [json.loads(record[8 : 8 + struct.unpack("<I", record[:4])[0]]) for record in playback.records[1:]]


def test_a_frame_carries_only_what_has_changed():
    stories = iter("aab")
    session, playback = loaded(partial(steps_of, "xyz", lambda: {"story": next(stories)}))
    settle(session)
    assert frames(playback) == [{"story": "a", "step": 0}, {"step": 1}, {"story": "b", "step": 2}]
    assert (playback.status, playback.result, playback.count) == ("done", "z", 4)


def test_a_long_run_of_large_frames_keeps_its_early_steps_and_few_bytes():
    session, playback = loaded(partial(steps_of, range(5000), lambda: {"planes": np.zeros(5000)}))
    settle(session)
    kept = [frame["step"] for frame in frames(playback)]
    assert kept[:10] == list(range(10)) and kept[-1] > 4500
    assert sum(map(len, playback.records)) < 5 * 2**20


def test_stopping_keeps_the_best_so_far_and_lets_others_go_on():
    gate = threading.Event()
    steps = partial(steps_of, itertools.chain([1], (2 for _ in range(1) if gate.wait(30))))
    (first, stopper), (second, other) = loaded(steps, "key"), loaded(steps, "key")
    tick_until(first, lambda: stopper.latest == 1)
    stopper.stop()
    gate.set()
    settle(second)
    assert (stopper.status, stopper.result, len(stopper.records)) == ("stopped", 1, 2)
    assert (other.status, other.result) == ("done", 2)


def test_a_failure_keeps_its_frames_and_is_tried_again_by_the_next_visitor():
    session, playback = loaded(partial(steps_of, map(int, "12x")), "key")
    settle(session)
    assert (playback.status, playback.count, playback.result) == ("failed", 3, None) and "ValueError" in playback.error
    session, playback = loaded(partial(steps_of, [7]), "key")
    settle(session)
    assert playback.result == 7


@pytest.mark.parametrize(("key", "solved"), [("key", 1), (None, 3)])
def test_a_run_with_a_key_is_solved_once(key, solved):
    begun = []
    for _ in range(3):
        session, playback = loaded(partial(steps_of, "ab", begun=begun), key)
        settle(session)
        session.close()
        assert playback.result == "b"
    assert len(begun) == solved


def test_the_cache_drops_the_least_recently_used(monkeypatch):
    monkeypatch.setattr(runs, "MOST_CACHED_BYTES", 2.5 * 2**20)
    begun = []
    for key in "abacab":
        settle(loaded(partial(steps_of, [0], lambda: {"planes": np.zeros(100_000)}, begun), key)[0])
    assert len(begun) == 4 and list(runs._shared) == [Key("a"), Key("b")]


def test_the_last_viewer_to_leave_ends_the_run():
    closed = threading.Event()

    def endless():
        try:
            yield from steps_of(itertools.count(), None)
        finally:
            closed.set()

    (first, playback), (second, _) = loaded(endless, "key"), loaded(endless, "key")
    tick_until(first, lambda: playback.latest)
    first.close()
    assert not closed.wait(0.2)
    second.close()
    assert closed.wait(30)


def test_only_runs_on_generated_data_and_examples_are_shared():
    user = Visitor("seed=3")
    key = user.editor.key("fit")
    assert (
        key == Visitor("seed=3").editor.key("fit") not in (Visitor("seed=4").editor.key("fit"), user.editor.key("race"))
    )
    assert key.is_shared and not user.upload().editor.key("fit").is_shared
    user.sketch.sprinkle()
    assert not user.editor.key("fit").is_shared


def test_a_stopped_run_rests_and_goes_on_where_it_was():
    begun, taken, end = [], itertools.count(1), threading.Event()
    session, playback = loaded(partial(steps_of, itertools.takewhile(lambda _: not end.is_set(), taken), None, begun))
    tick_until(session, lambda: playback.latest)
    playback.stop()
    tick_until(session, lambda: playback._run.worker.turn_owner is None)
    assert playback.status == "stopped"
    first = playback.result
    playback.resume()
    tick_until(session, lambda: playback.latest > first)
    end.set()
    settle(session)
    assert playback.status == "done" and len(begun) == 1 and playback.result == next(taken) - 2


def test_no_download_cancels_another_and_one_that_loses_its_run_says_so():
    gate, delivered = threading.Event(), {}
    session, playback = loaded(partial(steps_of, (1 for _ in range(1) if gate.wait(30))))
    downloads = DownloadList(session, delivered.__setitem__)
    for name in ("report", "table"):
        playback.with_result(name, lambda result, name=name: downloads.add(name, name.encode))
    gate.set()
    settle(session)
    assert delivered == {"report": b"report", "table": b"table"}
    playback.play(partial(steps_of, "x"))
    playback.with_result("the GIF", print)
    playback.with_result("the video", print)
    assert playback.waiting == ["the GIF", "the video"]
    playback.withdraw("the video")
    playback.clear()
    assert session.message.endswith(": the GIF.") and not playback.waiting


def test_the_compilers_progress_is_shown_while_a_run_waits_for_it(monkeypatch):
    may_end = threading.Event()

    def compile_two_parts(dimension, works_too, on_part):
        on_part()
        on_part()
        may_end.wait()

    monkeypatch.setattr(runs.kernels, "_ready", set())
    monkeypatch.setattr(runs.kernels.first_start, "compile_on_all_cores", compile_two_parts)
    session = Session()
    playback = Job(session)
    playback.play(partial(steps_of, "x"), [(1, "auto")])
    try:
        tick_until(session, lambda: playback.activity == "2 of 7")
        assert (playback.status, playback.count) == ("compiling", 1)
    finally:
        may_end.set()
    settle(session)
    assert playback.status == "done"
