"""Where tasks run: here, in a process on each core, or on a Dask cluster.

A new process imports this module before numpy, which is what lets it limit numpy's threads.
"""

import multiprocessing
import os
import signal
import sys
import threading
from collections import deque
from collections.abc import Generator, Iterator, Sequence
from concurrent.futures import CancelledError, Executor, Future, ProcessPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from contextlib import contextmanager
from itertools import islice
from typing import TYPE_CHECKING

from primitives.errors import InputError

if TYPE_CHECKING:
    from morphsynth.batches.task import Task
    from morphsynth.writing.receipts import Receipt

MOST_ON_WINDOWS = 61  # processes that a pool can wait for
_AHEAD = 16  # tasks in hand for each worker, so that one slow image leaves no core idle
_THREAD_LIMITS = ("OPENCV_FOR_THREADS_NUM", "OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS")
_DIED = "its process died, most likely for lack of memory; try --tile 2048, or fewer --jobs"


def _in_order(executor: Executor, tasks: Sequence["Task"], workers: int) -> Iterator["Future[Receipt]"]:
    futures = map(executor.submit, tasks)
    pending = deque(islice(futures, _AHEAD * workers))
    while pending:
        yield pending.popleft()
        pending.extend(islice(futures, 1))


def on_processes(tasks: Sequence["Task"], workers: int) -> Generator["Receipt"]:
    """If a process dies, the next task is tried alone: so the one that is to blame is found, and passed."""
    done = 0
    while done < len(tasks):
        try:
            with _pool(workers) as pool:
                for future in _in_order(pool, tasks[done:], workers):
                    yield future.result()
                    done += 1
        except BrokenProcessPool:
            if done < len(tasks):
                yield _alone(tasks[done])
                done += 1


def _alone(task: "Task") -> "Receipt":
    try:
        with _pool(1) as pool:
            return pool.submit(task).result()
    except BrokenProcessPool:
        return task.failure(_DIED)


@contextmanager
def _pool(workers: int) -> Iterator[Executor]:
    workers = min(workers, MOST_ON_WINDOWS) if sys.platform == "win32" else workers
    pool = ProcessPoolExecutor(workers, multiprocessing.get_context("spawn"), _start_worker)
    try:
        yield pool
    finally:
        pool.shutdown(cancel_futures=True)


def _start_worker() -> None:
    os.environ.update(dict.fromkeys(_THREAD_LIMITS, "1"))
    os.environ.setdefault("MORPHSYNTH_COMPILE", "now")  # no core is free to do it in the background
    signal.signal(signal.SIGINT, signal.SIG_DFL)  # at Ctrl-C, end at once and without a traceback
    threading.Thread(target=_end_with_parent, daemon=True).start()


def _end_with_parent() -> None:
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(1)


def on_cluster(tasks: Sequence["Task"], address: str) -> Generator["Receipt"]:
    """Dask itself gives the tasks of a lost worker to another."""
    try:
        from distributed import Client, KilledWorker
    except ImportError:
        raise InputError("--scheduler needs Dask; run: pip install distributed") from None
    if not address.strip():
        raise InputError("--scheduler needs an address, as in tcp://HOST:8786")
    try:
        client = Client(address, timeout=10, set_as_default=False)
    except (OSError, ValueError, TypeError) as error:
        raise InputError(f"no Dask scheduler answers at {address} ({error}); check the address") from None
    with client:
        workers = max(sum(client.nthreads().values()), 16)  # more may join
        futures = _in_order(client.get_executor(pure=False), tasks, workers)
        for task, future in zip(tasks, futures, strict=True):
            try:
                yield future.result()
            except KilledWorker:
                yield task.failure(_DIED)
            except (CancelledError, OSError):
                raise InputError(f"the scheduler at {address} was lost; run again to resume") from None
            except Exception as error:
                raise InputError(
                    f"the cluster cannot run the task ({type(error).__name__}: {error}); install the same "
                    "morphsynth on the scheduler and the workers"
                ) from None
