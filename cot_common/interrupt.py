"""Let a signal stop the work without losing what is finished."""

import signal
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from math import inf
from typing import Self

# timeout(1) signals a command twice, and the second signal must not cut the cleanup short.
_ECHO_SECONDS = 2


class Interrupt:
    """Within it SIGINT and SIGTERM are only noted, except within `stopping`."""

    def __init__(self) -> None:
        self.came = False
        self._raise_after = inf

    def __enter__(self) -> Self:
        self._before = {stop: signal.signal(stop, self._note) for stop in (signal.SIGINT, signal.SIGTERM)}
        return self

    def __exit__(self, *_error: object) -> None:
        for stop, handler in self._before.items():
            signal.signal(stop, handler)

    @contextmanager
    def stopping(self) -> Iterator[None]:
        """A signal ends this block, and what follows it goes on."""
        self._raise_after = -inf
        with suppress(KeyboardInterrupt):
            yield
        self._raise_after = inf

    def hold_briefly(self) -> None:
        """From now on only a signal that comes seconds later gets through."""
        self._raise_after = time.monotonic() + _ECHO_SECONDS

    def _note(self, *_signal: object) -> None:
        self.came = True
        if time.monotonic() > self._raise_after:
            self._raise_after = time.monotonic() + _ECHO_SECONDS
            raise KeyboardInterrupt
