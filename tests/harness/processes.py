"""Child processes that a test can kill, freeze and start again."""

import os
import shutil
import signal
import socket
import subprocess
import sys
import tempfile
from contextlib import contextmanager, suppress
from pathlib import Path

import psutil

from tests.harness.waiting import PATIENCE_SECONDS, wait_until

LOOPBACK = "127.0.0.1"
START_SECONDS = 400
"""The first start after an install compiles the engine."""


@contextmanager
def reserved_port():
    """A free port that no parallel test is given, even while its server is down.

    Linux lets a server listen on a port that is bound but idle. Elsewhere the port is only free right now.
    """
    with socket.socket() as holder:
        holder.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        holder.bind((LOOPBACK, 0))
        port = holder.getsockname()[1]
        if sys.platform != "linux":
            holder.close()
        yield port


@contextmanager
def unprivileged_folder():
    """For a server that will not run as root: a folder, and the user to run as, or None to stay who we are."""
    user = "nobody" if os.geteuid() == 0 else None
    with tempfile.TemporaryDirectory(prefix="flowmend-test-") as folder:
        if user:
            shutil.chown(folder, user)
        yield Path(folder), user


class Process:
    """A command in a process group of its own, so that signals reach its children and nothing else."""

    def __init__(self, command, log_path, env=None, user=None):
        self.command = [str(word) for word in command]
        self.log_path = log_path
        self.env = env
        self.user = user
        self._popen = None

    def __enter__(self):
        return self.start()

    def __exit__(self, *_):
        self.kill()
        print(f"--- end of {self.log_path}\n{self.log[-3000:]}")  # pytest shows this for a failed test

    def start(self):
        """Start the command, or start it again, without waiting for it to be ready."""
        self.kill()
        with self.log_path.open("ab") as log:
            self._popen = subprocess.Popen(
                self.command,
                cwd=self.log_path.parent,
                env=self.env,
                user=self.user,
                stdin=subprocess.DEVNULL,
                stdout=log,
                stderr=log,
                start_new_session=True,
            )
        return self

    @property
    def pid(self):
        return self._popen.pid

    @property
    def running(self):
        return self._popen is not None and self._popen.poll() is None

    @property
    def log(self):
        """Standard output and standard error, of every run."""
        return self.log_path.read_text(errors="replace")

    def children(self):
        return psutil.Process(self.pid).children(recursive=True)

    def wait_for(self, condition, what):
        """Wait for a sign of life, and fail at once, with the log, if the process ends instead."""

        def seen():
            assert self.running, f"{' '.join(self.command)} ended while waiting for {what}:\n{self.log[-3000:]}"
            return condition()

        return wait_until(seen, what, START_SECONDS)

    def wait_for_port(self, port):
        def is_open():
            with suppress(OSError), socket.create_connection((LOOPBACK, port), timeout=5):
                return True
            return False

        self.wait_for(is_open, f"port {port} to open")
        return self

    def kill(self):
        """SIGKILL the process and its children."""
        if self._popen is not None:
            with suppress(ProcessLookupError, PermissionError):  # macOS says the latter of a group of zombies
                os.killpg(self.pid, signal.SIGKILL)
            self._popen.wait()
            self._popen = None

    def terminate(self):
        """SIGTERM the main process alone, as a supervisor does, and return its exit status."""
        self._popen.terminate()
        return self.wait()

    def wait(self):
        return self._popen.wait(PATIENCE_SECONDS)

    def freeze(self):
        os.killpg(self.pid, signal.SIGSTOP)

    def thaw(self):
        os.killpg(self.pid, signal.SIGCONT)
