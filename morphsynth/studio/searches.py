"""One search at a time, on a thread of its own."""

import logging
import threading
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Literal

from primitives.errors import MorphsynthError
from primitives.remedies import message_of

_log = logging.getLogger(__name__)


@dataclass
class Job:
    kind: Literal["ask", "learn", "correct"]
    running: bool = True
    share: float = 0  # of the budget
    score: float | None = None
    error: str = ""
    stop: threading.Event = field(default_factory=threading.Event)
    abandoned: bool = False

    def start(self, work: Callable[[], None], refused: Callable[[], None]) -> None:
        threading.Thread(target=self._conduct, args=(work, refused), daemon=True, name="search").start()

    def abandon(self) -> None:
        self.abandoned, self.running = True, False
        self.stop.set()

    def _conduct(self, work: Callable[[], None], refused: Callable[[], None]) -> None:
        try:
            try:
                work()
            except Exception:
                refused()
                raise
        except MorphsynthError as error:
            self.error = "" if self.abandoned else message_of(error)
        except Exception as error:  # the page must not wait for ever
            _log.exception("the search failed")
            self.error = f"the search failed with {type(error).__name__}; the terminal has the details"
        finally:
            self.running = False
