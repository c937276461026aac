"""A local worker process: jobs come in on standard input, and transcripts go out."""

import os
import pickle
import queue
import signal
import sys
import threading

from manager.experiments.jobs import Job, run_job
from manager.garbage import collect_garbage_rarely


def main() -> None:
    collect_garbage_rarely()
    # Ctrl-C reaches the whole process group. What it means is for the parent to decide.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    replies = os.fdopen(os.dup(sys.stdout.fileno()), "wb")
    os.dup2(sys.stderr.fileno(), sys.stdout.fileno())
    jobs: queue.SimpleQueue[Job] = queue.SimpleQueue()
    threading.Thread(target=_listen, args=(jobs,), daemon=True).start()
    while True:
        reply = pickle.dumps(run_job(jobs.get()))
        try:
            replies.write(reply)
            replies.flush()
        except OSError:
            os._exit(1)


def _listen(jobs: queue.SimpleQueue[Job]) -> None:
    """The input ends when the parent does, even by SIGKILL; the worker must not outlive it."""
    try:
        while True:
            jobs.put(pickle.load(sys.stdin.buffer))
    finally:
        os._exit(1)


if __name__ == "__main__":
    main()
