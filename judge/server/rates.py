"""Limits on how often someone may do something."""

import math
import time
from collections import deque
from collections.abc import Hashable
from http import HTTPStatus

from judge.server.refusal import Refusal
from judge.text import counted


class RateLimit:
    """At most `count` events for each key in any period of `seconds`."""

    def __init__(self, count: int, seconds: float, what: str) -> None:
        self._count, self._seconds, self._what = count, seconds, what
        self._times: dict[Hashable, deque[float]] = {}  # the key that was used longest ago is first

    def check(self, key: Hashable) -> None:
        times = self._times.get(key)
        if not times or len(times) < self._count:
            return
        wait_s = math.ceil(times[0] + self._seconds - time.monotonic())
        if wait_s > 0:
            message = f"Too many {self._what}. Try again in {counted(wait_s, 'second')}."
            raise Refusal(message, HTTPStatus.TOO_MANY_REQUESTS, wait_s)

    def note(self, key: Hashable) -> None:
        now = time.monotonic()
        times = self._times.pop(key, None) or deque(maxlen=self._count)
        times.append(now)
        self._times[key] = times
        while self._times[oldest := next(iter(self._times))][-1] < now - self._seconds:
            del self._times[oldest]

    def spend(self, key: Hashable) -> None:
        self.check(key)
        self.note(key)
