"""Sharing calls among new Python processes, for the compiler: within one process it runs on one thread at a time.

`multiprocessing` would import the user's main module in each of them, and run a script that has no guard again.
"""

import contextlib
import importlib
import os
import subprocess
import sys
import threading
from collections.abc import Callable, Sequence


def share_calls(
    functions: Sequence[Callable[[int], object]],
    argument: int,
    workers: int,
    works_too: bool,
    on_done: Callable[[], object],
) -> None:
    """Call each function once, in so many processes and, if `works_too`, in this one. They are begun in order.

    The functions must be importable, and only their effects on disk remain. What a worker fails to do is done here.
    """
    waiting, held, changed = list(functions), [], threading.Condition()

    def take() -> Callable[[int], object] | None:
        with changed:
            held.extend(waiting[:1])
            return waiting.pop(0) if waiting else None

    def release(function: Callable[[int], object], is_done: bool) -> None:
        with changed:
            held.remove(function)
            on_done() if is_done else waiting.append(function)
            changed.notify()

    def feed(worker: subprocess.Popen[bytes]) -> None:
        is_well = _ask(worker, functions[0].__module__)  # A worker that is still importing must hold nothing back.
        while is_well and (function := take()):
            is_well = _ask(worker, f"{function.__module__} {function.__name__} {argument}")
            release(function, is_well)

    processes = _start(workers)
    feeders = [threading.Thread(target=feed, args=[worker], daemon=True) for worker in processes]
    try:
        for feeder in feeders:
            feeder.start()
        for feeder in () if works_too else feeders:
            feeder.join()
        while True:
            while function := take():
                function(argument)
                release(function, True)
            with changed:
                changed.wait_for(lambda: waiting or not held)
                if not waiting:
                    return
    finally:
        for worker, feeder in zip(processes, feeders, strict=True):
            worker.kill()
            feeder.join()
            with contextlib.suppress(OSError):
                worker.communicate()


def _start(count: int) -> list[subprocess.Popen[bytes]]:
    """They import what this process would. Each ends when its input closes, and so with this process."""
    environment = os.environ | {"PYTHONPATH": os.pathsep.join(map(os.path.abspath, sys.path))}
    command, processes = [sys.executable, "-P", "-m", __name__], []
    pipe, nowhere = subprocess.PIPE, subprocess.DEVNULL
    with contextlib.suppress(OSError):
        for _ in range(count):
            processes.append(subprocess.Popen(command, 0, stdin=pipe, stdout=pipe, stderr=nowhere, env=environment))
    return processes


def _ask(worker: subprocess.Popen[bytes], request: str) -> bool:
    assert worker.stdin and worker.stdout
    try:
        worker.stdin.write(f"{request}\n".encode())
    except OSError:
        return False
    return any(line.strip() == b"done" for line in worker.stdout)


def _serve() -> None:
    """A request is a module to import, and then perhaps a function of it and its argument."""
    for request in sys.stdin:
        name, *call = request.split()
        module = importlib.import_module(name)
        if call:
            getattr(module, call[0])(int(call[1]))
        print("\ndone", flush=True)


if __name__ == "__main__":
    _serve()
