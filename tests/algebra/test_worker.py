import os
import time

import pytest

from symepi.algebra.worker import OutOfTime, Worker
from symepi.errors import TooHard


@pytest.fixture(params=[False, True], ids=["default", "spawned"])
def worker(request):
    worker = Worker(spawn=request.param)
    yield worker
    worker.stop()


def test_a_worker_is_kept_between_calls_and_replaced_after_a_time_out(worker):
    first = worker.call(60, os.getpid)
    assert first != os.getpid() and worker.call(60, os.getpid) == first
    with pytest.raises(OutOfTime, match="time limit"):
        worker.call(0.05, time.sleep, 600)
    assert worker.call(60, os.getpid) not in (first, os.getpid())


def test_errors_and_crashes_come_back(worker):
    with pytest.raises(ZeroDivisionError):
        worker.call(60, divmod, 1, 0)
    with pytest.raises(TooHard, match="ended early"):
        worker.call(60, os._exit, 1)
    assert worker.call(60, divmod, 7, 2) == (3, 1)
