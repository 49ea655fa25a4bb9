import threading
import time

from lcviz.app.runtime.workers import Queue, Worker
from lcviz_core.compute.checkpoints import checkpoint


def started(queue, owner, work):
    worker = Worker(work, queue)
    worker.resume(owner)
    return worker


def test_an_owner_with_many_workers_gets_no_more_turns_than_one_with_a_single_worker():
    queue, log, gate, ended = Queue("test", turns=1), [], threading.Event(), threading.Event()

    def take_turns(name, count):
        gate.wait()
        for _ in range(count):
            log.append(name)
            time.sleep(0.06)  # A whole turn
            checkpoint()
        ended.set()

    greedy = [started(queue, "greedy", lambda: take_turns("greedy", 100)) for _ in range(4)]
    started(queue, "modest", lambda: take_turns("modest", 4))
    gate.set()
    assert ended.wait(30)
    for worker in greedy:
        worker.cancel()
    assert log[:9].count("modest") == 4


def test_work_that_never_reaches_a_checkpoint_leaves_a_turn_for_others():
    queue, gate, served = Queue("test", turns=3), threading.Event(), threading.Event()
    for _ in range(5):
        started(queue, "hog", gate.wait)
    started(queue, "other", served.set)
    assert served.wait(30)
    gate.set()


def test_a_paused_worker_gives_up_its_turn_and_a_cancelled_one_ends_past_any_handler_of_errors():
    queue, has_begun, served = Queue("short-lived", turns=1), threading.Event(), threading.Event()

    def stubborn():
        while True:
            try:
                checkpoint("counting")
                has_begun.set()
            except Exception:
                pass

    worker = started(queue, "first", stubborn)
    assert has_begun.wait(30) and worker.activity == "counting"
    worker.pause()
    started(queue, "second", served.set)
    assert served.wait(30)
    has_begun.clear()
    assert not has_begun.wait(0.1)
    worker.cancel()
    for thread in [thread for thread in threading.enumerate() if thread.name == "short-lived"]:
        thread.join(30)
        assert not thread.is_alive()
