import errno

from core.problems import Problem


class StoreError(OSError):
    """The store cannot be used. As an OSError it is handled like a failed disk, so a request gets 503."""

    def __init__(self, message: str, remedy: str) -> None:
        super().__init__(errno.EIO, message.rstrip("."))
        self.problem = Problem(message, remedy)

    def __str__(self) -> str:
        return str(self.problem)


class WrongStore(StoreError):
    """It answers, but the database's files are somewhere else."""


def store_problem(error: OSError) -> Problem:
    if isinstance(error, StoreError):
        return error.problem
    remedy = "Check that the folder `files` in the home may be written to."
    return Problem(f"Files cannot be stored: {error.strerror or type(error).__name__}.", remedy)
