"""The `lcviz` command. Each subcommand imports what it needs only when it runs, so that the others start fast."""

import errno
import io
import multiprocessing
import os
import signal
import sys
import threading
import warnings
from argparse import Namespace
from collections.abc import Iterator, Sequence
from concurrent.futures import Future, wait
from contextlib import contextmanager
from importlib import import_module
from typing import NoReturn

from lcviz.cli.arguments import explain, parse
from lcviz.cli.importing import quick_imports
from lcviz.cli.report import Report, tell
from lcviz.data.atomic import finish_checks
from lcviz_core.errors import InputError

_BAD_INPUT = 2
_INTERRUPTED = 130
_BROKEN_PIPE = 141
_ENDING_SIGNALS = [each for each in signal.Signals if each.name in ("SIGTERM", "SIGHUP")]  # Windows has no SIGHUP.


class _Terminated(BaseException):
    """A signal asks the process to end. Its argument is the exit status."""


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command line, and return its exit status."""
    _set_up_streams()
    try:
        arguments = parse(argv)
        if arguments.command in ("serve", "class"):
            with quick_imports():
                command = import_module("lcviz.cli.serve")
            command.run(arguments)
        else:
            with _signals_raised():
                return _deliver(_run_interruptibly(arguments))
    except InputError as error:
        tell(f"error: {explain(error)}")
        return _BAD_INPUT
    except MemoryError:
        tell("error: Out of memory. Use fewer rows or columns.")
        return _BAD_INPUT
    except BrokenPipeError:  # As in `lcviz sample ... | head`.
        _quit_now(_BROKEN_PIPE)
    except KeyboardInterrupt:
        tell("interrupted")
        _quit_now(_INTERRUPTED)
    except _Terminated as ending:
        _quit_now(ending.args[0])
    return 0


@contextmanager
def _signals_raised() -> Iterator[None]:
    """SIGTERM and SIGHUP unwind the stack as Ctrl-C does, so that a half-written file is removed."""

    def end(number: int, _frame: object) -> NoReturn:
        raise _Terminated(128 + number)

    # Only the main thread may set a handler, and a signal that is ignored, as under nohup, stays ignored.
    is_main = threading.current_thread() is threading.main_thread()
    taken = [each for each in _ENDING_SIGNALS if is_main and signal.getsignal(each) == signal.SIG_DFL]
    for each in taken:
        signal.signal(each, end)
    try:
        yield
    finally:
        for each in taken:
            signal.signal(each, signal.SIG_DFL)


def _set_up_streams() -> None:
    """Data for a file or a pipe is UTF-8, whatever the code page. A terminal that lacks a letter must not crash."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            is_data = stream is sys.stdout and not stream.isatty()
            stream.reconfigure(encoding="utf-8" if is_data else None, errors="backslashreplace")


def _deliver(report: Report) -> int:
    try:
        return 0 if report.deliver() else _BAD_INPUT
    except BrokenPipeError:
        raise
    except OSError as error:
        if error.errno == errno.EINVAL:  # What Windows says of a pipe that was closed.
            raise BrokenPipeError from error
        tell(f"error: Cannot write to standard output: {error.strerror}.")
        _quit_now(_BAD_INPUT)


def _run_interruptibly(arguments: Namespace) -> Report:
    """Python acts on Ctrl-C only between calls, and one compiled call can take minutes. So this thread only waits."""
    outcome: Future[Report] = Future()

    def work() -> None:
        try:
            with quick_imports():
                command = import_module(f"lcviz.cli.{arguments.command}")
            outcome.set_result(command.run(arguments))
        except BaseException as error:
            outcome.set_exception(error)

    with warnings.catch_warnings():
        warnings.showwarning = lambda message, *_: tell(f"warning: {message}")
        threading.Thread(target=work, name="lcviz-command", daemon=True).start()
        while not outcome.done():
            wait([outcome], timeout=0.1)  # On Windows a wait without end cannot be interrupted.
    return outcome.result()


def _quit_now(status: int) -> NoReturn:
    """A normal exit would wait for thread pools to finish their kernels."""
    finish_checks()
    for child in multiprocessing.active_children():
        child.terminate()
    os._exit(status)
