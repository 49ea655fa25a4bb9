"""Shares calls among new Python processes, since numba compiles on only one thread at a time in each process.

`concurrent.futures` does not serve here. Its workers import the user's main module, and so run a script again if it has
no `__main__` guard. Its workers also stay behind if their parent is killed.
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
    """Call each function once with `argument`, in order, in `workers` new processes and, if `works_too`, in this one.

    The functions must be importable, and only their effects on disk remain. A call that fails in a worker is made again
    in this process.
    """
    waiting = list(functions)
    running: list[Callable[[int], object]] = []
    changed = threading.Condition()

    def take() -> Callable[[int], object] | None:
        with changed:
            if not waiting:
                return None
            function = waiting.pop(0)
            running.append(function)
            return function

    def release(function: Callable[[int], object], is_done: bool) -> None:
        with changed:
            running.remove(function)
            if is_done:
                on_done()
            else:
                waiting.append(function)
            changed.notify()

    def feed(worker: subprocess.Popen[bytes]) -> None:
        # The worker imports before it takes a call, so that no call waits for an import while this process is free.
        is_working = _ask(worker, functions[0].__module__)
        while is_working:
            function = take()
            if function is None:
                return
            is_working = _ask(worker, f"{function.__module__} {function.__name__} {argument}")
            release(function, is_working)

    processes = _start(workers)
    feeders = [threading.Thread(target=feed, args=[worker], daemon=True) for worker in processes]
    try:
        for feeder in feeders:
            feeder.start()
        if not works_too:
            for feeder in feeders:
                feeder.join()
        while True:
            for function in iter(take, None):
                function(argument)
                release(function, True)
            with changed:
                changed.wait_for(lambda: waiting or not running)
                if not waiting:
                    return
    finally:
        for worker, feeder in zip(processes, feeders, strict=True):
            worker.kill()
            feeder.join()
            with contextlib.suppress(OSError):
                worker.communicate()


def _start(count: int) -> list[subprocess.Popen[bytes]]:
    """Start workers with this process's import path. A worker ends when its input closes, so it cannot stay behind."""
    environment = os.environ | {"PYTHONPATH": os.pathsep.join(map(os.path.abspath, sys.path))}
    command = [sys.executable, "-P", "-m", __name__]
    processes = []
    pipe = subprocess.PIPE
    with contextlib.suppress(OSError):
        for _ in range(count):
            worker = subprocess.Popen(command, 0, stdin=pipe, stdout=pipe, stderr=subprocess.DEVNULL, env=environment)
            processes.append(worker)
    return processes


def _ask(worker: subprocess.Popen[bytes], request: str) -> bool:
    assert worker.stdin and worker.stdout
    try:
        worker.stdin.write(f"{request}\n".encode())
    except OSError:
        return False
    return any(line.strip() == b"done" for line in worker.stdout)


def _serve() -> None:
    """A worker's loop. Each input line names a module to import, and optionally a function to call and its argument."""
    for request in sys.stdin:
        name, *call = request.split()
        module = importlib.import_module(name)
        if call:
            getattr(module, call[0])(int(call[1]))
        print("\ndone", flush=True)


if __name__ == "__main__":
    _serve()
