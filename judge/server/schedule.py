"""When a contest starts, freezes and ends, with what the jury has changed."""

from dataclasses import dataclass, replace
from typing import Self

from judge.server.config import LONGEST, ContestConfig
from judge.server.refusal import Refusal, forbidden


@dataclass(frozen=True)
class State:
    """When each of these happened. None if it has not."""

    started: int | None = None
    frozen: int | None = None
    ended: int | None = None
    thawed: int | None = None

    @property
    def is_running(self) -> bool:
        return self.started is not None and self.ended is None

    @property
    def hidden_from(self) -> int | None:
        """The results of submissions from this moment on are kept from the public."""
        return self.frozen if self.thawed is None else None

    @property
    def is_revealed(self) -> bool:
        return self.ended is not None and self.hidden_from is None


@dataclass(frozen=True)
class Adjustments:
    """What the store keeps of a schedule. They hold as long as `contest.toml` has the same start."""

    planned_start: int
    started_early: int | None = None
    extension: int = 0
    ended_early: int | None = None
    frozen: int | None = None  # no later change of the end may lift a freeze that has begun
    thawed: int | None = None

    def for_start(self, planned_start: int) -> "Adjustments":
        """Another start is another contest, but what was frozen within it stays so."""
        if planned_start == self.planned_start:
            return self
        is_still_frozen = self.frozen and self.frozen >= planned_start and not self.thawed
        return Adjustments(planned_start, frozen=self.frozen if is_still_frozen else None)


@dataclass(frozen=True)
class Schedule:
    config: ContestConfig
    adjustments: Adjustments
    has_final: bool = False  # more is judged after the end, so even an early end has something to freeze

    @property
    def start(self) -> int:
        return self.adjustments.started_early or self.adjustments.planned_start

    @property
    def end(self) -> int | None:
        if self.adjustments.ended_early or self.config.duration is None:
            return self.adjustments.ended_early
        return self.start + self.config.duration + self.adjustments.extension

    @property
    def freeze(self) -> int | None:
        """The moment at which the scoreboard freezes, if it ever does."""
        if not self.config.freeze or self.end is None:
            return None
        if self.adjustments.frozen:
            return min(self.adjustments.frozen, self.end)
        if self.adjustments.ended_early:
            return self.end if self.has_final else None
        return self.end - self.config.freeze

    def covers(self, moment: int) -> bool:
        return self.start <= moment and (self.end is None or moment < self.end)

    def state_at(self, now: int) -> State:
        started, frozen, ended = (
            moment if moment is not None and moment <= now else None
            for moment in (self.start, self.freeze, self.end)
        )
        thawed = self.adjustments.thawed
        # A longer duration in contest.toml can reopen a contest, which is then frozen again.
        is_thawed = frozen and ended and thawed and ended <= thawed
        return State(started, frozen, ended, thawed if is_thawed else None)

    def started_now(self, now: int) -> Self:
        if self.state_at(now).started:
            raise forbidden("The contest has already started.")
        return self._with(started_early=now)

    def extended(self, length: int, now: int) -> Self:
        state = self.state_at(now)
        if self.end is None or self.config.duration is None:
            raise forbidden("This contest has no duration to extend.")
        if state.thawed:
            raise forbidden("The scoreboard has been thawed, so the contest cannot go on.")
        duration = self.end - self.start + length
        if not 0 < length <= duration <= LONGEST:
            raise Refusal("That is not a length of time by which this contest can be extended.")
        later = self._with(extension=duration - self.config.duration, ended_early=None, frozen=state.frozen)
        # After an early end, the new last hour may begin in the past, whose results are public already.
        return later._with(frozen=now) if later.state_at(now).frozen and not state.frozen else later

    def with_freeze_kept(self, now: int) -> Self:
        return self._with(frozen=self.state_at(now).frozen)

    def ended_now(self, now: int) -> Self:
        state = self.state_at(now)
        if not state.is_running:
            raise forbidden("The contest is not running.")
        return self._with(ended_early=now, frozen=state.frozen)

    def thawed_now(self, now: int) -> Self:
        state = self.state_at(now)
        if state.hidden_from is None:
            raise forbidden("The scoreboard is not frozen.")
        if not state.ended:
            raise forbidden("The scoreboard can be thawed when the contest has ended.")
        return self._with(thawed=now)

    def _with(self, **changes: int | None) -> Self:
        return replace(self, adjustments=replace(self.adjustments, **changes))  # type: ignore[arg-type]
