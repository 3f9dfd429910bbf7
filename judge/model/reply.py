"""What came of calling a solver plugin, and its passage out of the sandbox as plain JSON."""

import json
import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Literal

MAX_TRACE_POINTS = 128

MAX_COUNTERS = 64
MAX_COUNTER_NAME = 64


@dataclass(frozen=True)
class Reply:
    status: Literal["solved", "unsolvable", "gave_up"]
    answer: Any = None  # unchecked; of a solver that gave up, the best that it recorded
    stats: Mapping[str, float] = field(default_factory=dict)
    trace: tuple[tuple[float, float], ...] = ()

    @property
    def grid(self) -> Any:
        """The released name of `answer`."""
        return self.answer

    def encode(self) -> bytes:
        stats = {str(name): value for name, value in self.stats.items()}
        return json.dumps([self.status, self.answer, stats, self.trace], default=_plain).encode()

    @classmethod
    def decode(cls, data: bytes) -> "Reply":
        """Read a contestant's reply, trusting none of it. Raises ValueError."""
        try:
            status, answer, stats, trace = json.loads(data)
            if status not in ("solved", "unsolvable", "gave_up"):
                raise ValueError("unknown status")
            counters = [
                (name[:MAX_COUNTER_NAME], value) for name, value in stats.items() if _is_number(value)
            ]
            points = [(time, cost) for time, cost in trace if _is_number(time) and _is_number(cost)]
        except (AttributeError, RecursionError, TypeError) as error:
            raise ValueError(str(error)) from None
        return cls(status, answer, dict(counters[:MAX_COUNTERS]), tuple(points[:MAX_TRACE_POINTS]))


def _plain(value: Any) -> Any:
    return value.tolist() if hasattr(value, "tolist") else f"<{type(value).__name__}>"


def _is_number(value: object) -> bool:
    return isinstance(value, int | float) and abs(value) < 1e300 and math.isfinite(value)
