"""Where a sweep's points run: on this machine's cores, or on a Dask cluster."""

import multiprocessing
import os
import signal
import threading
from collections.abc import Iterator
from concurrent.futures import Executor, InvalidStateError, ProcessPoolExecutor
from contextlib import contextmanager, suppress

from ...design.errors import InputError, ToolError

CONNECT_SECONDS = 10


@contextmanager
def local_processes(jobs: int | None = None) -> Iterator[Executor]:
    """A process for each core, none of which outlives an interruption."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    others = set(multiprocessing.active_children())
    # A forked child would inherit locks that the threads of BLAS or of the progress display hold.
    pool = ProcessPoolExecutor(jobs or cores, multiprocessing.get_context("spawn"), initializer=_start_worker)
    hook = threading.excepthook
    try:
        yield pool
    except BaseException:
        # Before Python 3.12, the pool's thread trips over cancelled futures when its workers die.
        threading.excepthook = lambda raised: raised.exc_type is InvalidStateError or hook(raised)
        for worker in set(multiprocessing.active_children()) - others:
            with suppress(OSError, AttributeError):
                os.killpg(worker.pid or 0, signal.SIGKILL)
            worker.kill()
        raise
    finally:
        pool.shutdown()
        threading.excepthook = hook


def _start_worker() -> None:
    # In a group of its own, a worker is spared the terminal's Ctrl-C and can be ended with its Yosys.
    if hasattr(os, "setpgrp"):
        os.setpgrp()
    for name in ("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS"):
        os.environ[name] = "1"
    threading.Thread(target=_follow_parent, daemon=True).start()


def _follow_parent() -> None:
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(1)


@contextmanager
def dask_cluster(address: str) -> Iterator[Executor]:
    """The cluster whose scheduler listens at `address`. Its workers need the same allpass."""
    try:
        from distributed import Client
    except ImportError:
        raise ToolError("--scheduler needs Dask; install it with: pip install 'allpass[dask]'") from None
    try:
        client = Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(
            f"--scheduler {address}: no Dask scheduler answers ({error}); give its address as tcp://HOST:PORT"
        ) from None
    with client:
        yield client.get_executor(pure=False)
