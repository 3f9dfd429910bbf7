"""The error for a request that the contest turns down."""

from http import HTTPStatus

from judge.errors import JudgeError


class Refusal(JudgeError):
    """Its message is for whoever made the request, so it holds nothing that they may not know."""

    def __init__(self, message: str, status: HTTPStatus = HTTPStatus.BAD_REQUEST, wait_s: int = 0) -> None:
        super().__init__(message)
        self.status, self.wait_s = status, wait_s


def not_found(what: str) -> Refusal:
    """The same answer is given for what does not exist and for what the viewer may not see."""
    return Refusal(f"There is no such {what}.", HTTPStatus.NOT_FOUND)


def forbidden(why: str) -> Refusal:
    return Refusal(why, HTTPStatus.FORBIDDEN)
