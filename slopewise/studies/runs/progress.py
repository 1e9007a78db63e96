"""How a run tells its caller how far it has come."""

from typing import Protocol


class Progress(Protocol):
    """What an analysis reports its progress to. Any object with these two methods will do."""

    def announce(self, stage: str, calls: int) -> None:
        """A stage begins.

        Parameters
        ----------
        stage : str
            Its name.
        calls : int
            How many solves it expects, or 0 if that is not known.
        """

    def advance(self, count: int) -> None:
        """Solves are done.

        Parameters
        ----------
        count : int
            How many more.
        """


class Silent:
    def announce(self, stage: str, calls: int) -> None:
        pass

    def advance(self, count: int) -> None:
        pass
