import itertools
from dataclasses import dataclass

import numpy as np
import pytest

from lcviz.app.state.player import Player
from lcviz.app.state.recording import Recording
from lcviz.app.state.session import Session
from tests.app.state.ticking import settle, tick_until


class Clock:
    seconds = 0.0

    def __call__(self):
        return self.seconds


@pytest.fixture
def session():
    return Session()


def loaded(session, steps, clock=None):
    player = Player(session, now=clock or Clock())
    player.load(iter(steps))
    settle(session)
    return player


def test_only_the_first_step_is_computed_until_more_is_asked_for(session):
    counter = itertools.count()
    player = loaded(session, counter)
    assert player.frame.snapshot == 0 and not player.complete
    assert next(counter) == 1


def test_the_early_steps_get_most_of_the_time_and_playback_stops_at_the_end(session):
    clock, seen = Clock(), []
    player = loaded(session, range(500), clock)
    player.play()
    tick_until(session, lambda: player.complete)
    while player.playing:
        clock.seconds += 0.04
        session.tick()
        seen.append(player.frame.snapshot)
    assert seen == sorted(seen) and seen[-1] == 499 and player.at_end
    assert 10 < clock.seconds < 20
    assert set(range(50)) <= set(seen) and np.median(seen) < 100
    player.play()
    assert player.frame.step == 0


def test_stepping_seeking_and_resetting(session):
    player = loaded(session, "abcdefgh")
    player.step()
    settle(session)
    visited = [player.frame.snapshot]
    for move in (player.step, lambda: player.step(-1), player.finish, player.step, player.reset):
        move()
        visited.append(player.frame.snapshot)
    assert "".join(visited) == "bcbhha"
    player.seek(0.5)
    assert player.fraction == pytest.approx(0.5, abs=0.1)


def test_stopping_ends_the_run_at_the_newest_step(session):
    player = loaded(session, itertools.count())
    player.play()
    tick_until(session, lambda: player.last_step > 5)
    player.stop()
    settle(session)
    assert player.at_end and player.task.status == "stopped"


def test_a_failure_ends_the_run_and_keeps_its_frames(session):
    player = loaded(session, (int(text) for text in "12x"))
    player.finish()
    settle(session)
    assert player.at_end and player.frame.snapshot == 2 and "ValueError" in player.task.error


def test_a_long_recording_keeps_its_ends_and_all_early_steps():
    recording = Recording(most_frames=100)
    for step in range(5000):
        recording.append(step)
    kept = [frame.snapshot for frame in recording.frames()]
    assert len(kept) == 100 and kept[:10] == list(range(10)) and kept[-1] == 4999
    assert max(np.diff(np.log1p(kept[10:]))) < 0.2


def test_a_recording_of_large_snapshots_stays_within_its_bytes():
    @dataclass
    class Part:
        values: np.ndarray

    @dataclass
    class Whole:
        parts: tuple

    recording, shared = Recording(most_bytes=200_000), Part(np.zeros(100_000))
    for _ in range(300):
        recording.append(Whole((Part(np.zeros(500)), Part(np.zeros(750)), shared)))
    assert len(recording) == 21
