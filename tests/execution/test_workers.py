"""A worker process, apart from the runs that use it."""

import os
import time

import pytest

from mieeg_bench.execution.workers import Worker


@pytest.mark.slow
def test_a_worker_that_has_grown_is_renewed_without_a_warning(recwarn):
    def grow():
        os.kept_by_a_test = b"x" * 400_000_000
        time.sleep(1.1)  # loky looks at the memory once a second at most.

    worker = Worker({})
    try:
        calls = [worker.submit(call) for call in (os.getpid, grow, os.getpid)]
        first, _, last = (call.result(timeout=60) for call in calls)
    finally:
        worker.kill()
    assert first != last
    assert [str(warning.message) for warning in recwarn] == []
