"""A worker process that never outlives the run that started it."""

import os
import signal
import threading
import time
import warnings
from collections.abc import Callable, Mapping
from concurrent.futures import Future
from typing import Any, TypeVar

from joblib.externals.loky import ProcessPoolExecutor

from mieeg_bench.utils import atomic_files
from mieeg_bench.utils.process import collect_garbage_rarely
from mieeg_bench.utils.signals import HANGUP, hangup_deferred

T = TypeVar("T")

_PARENT_POLL_SECONDS = 0.2


class Worker:
    """One process with a queue of its own, so that its crash costs no other worker's fold."""

    def __init__(self, environment: Mapping[str, str]) -> None:
        self.environment = environment
        # After a call, loky renews a process that has grown by 300 MB, as one does in training a
        # network. No call is lost, so its warning of a memory leak would only alarm the user.
        warnings.filterwarnings("ignore", "A worker stopped while some jobs", UserWarning)
        with hangup_deferred():  # joblib starts helper processes here, and the worker in `submit`.
            self._pool = ProcessPoolExecutor(
                max_workers=1,
                initializer=_initialise,
                initargs=(atomic_files.process_id(),),
                env=dict(environment),
            )

    def submit(self, function: Callable[..., T], *arguments: Any) -> Future[T]:
        """Queue a call. The worker makes its calls in order."""
        with hangup_deferred():
            return self._pool.submit(function, *arguments)

    def kill(self) -> None:
        """End the process at once, even in the middle of a call."""
        self._pool.shutdown(wait=True, kill_workers=True)


def _initialise(parent: str) -> None:
    # These signals reach the parent too, and it decides what happens to the worker.
    for number in (signal.SIGINT, HANGUP):
        signal.signal(number, signal.SIG_IGN)
    collect_garbage_rarely()
    threading.Thread(target=_exit_with_parent, args=(parent,), daemon=True).start()


def _exit_with_parent(parent: str) -> None:
    while not atomic_files.has_ended(parent):
        time.sleep(_PARENT_POLL_SECONDS)
    os._exit(1)
