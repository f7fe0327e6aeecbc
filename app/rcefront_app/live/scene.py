"""What the player needs of anything that it plays."""

from abc import ABC, abstractmethod
from typing import Generic, TypeVar

Frame = TypeVar("Frame")


class Scene(ABC, Generic[Frame]):
    """A simulation with a clock, and its pictures. Only one thread at a time advances it."""

    # Tells its frames from those of the next scene.
    take: object
    # On a busy server: the seconds between frames that carry more than the main plot.
    detail_interval = 0.0
    # Whether the next frame is to ask the browser for an acknowledgement.
    needs_acknowledgement = True

    @property
    @abstractmethod
    def time(self) -> float: ...

    @property
    @abstractmethod
    def time_per_second(self) -> float:
        """How fast the clock runs just now, at pace 1."""

    @property
    @abstractmethod
    def time_step(self) -> float: ...

    @property
    @abstractmethod
    def in_step(self) -> bool:
        """Whether all its models are at the clock's time, so that a frame can be made."""

    @abstractmethod
    def has_reached(self, time: float) -> bool:
        """Whether `advance(time)` has nothing left to do, which is also so once the scene has ended."""

    @abstractmethod
    def advance(self, until: float, seconds: float) -> None:
        """For about `seconds` of CPU time at most."""

    @abstractmethod
    def frame(self, number: int, playing: bool, whole: bool) -> Frame:
        """Unless it is to be `whole`, a frame may leave out what changes slowly."""

    @abstractmethod
    def stop_by(self, time: float) -> float:
        """The last time up to this one at which a playing scene likes to show a frame."""

    @abstractmethod
    def next_stop(self) -> float:
        """Where the Step button goes."""

    def words_will_age(self, playing: bool) -> bool:
        """Whether a frame's cards and caption may stay for seconds while the clock runs on, and so need their time."""
        return playing and self.detail_interval > 0

    def previous_stop(self) -> float:
        """Where the Back button goes."""
        return self.time

    def seek(self, time: float) -> None:
        """Sets the clock to a time that it has shown before, if the scene can do that. `advance` then gets there."""

    @property
    def can_be_extended(self) -> bool:
        return False

    def extend(self) -> None:
        """Moves its end further out."""
