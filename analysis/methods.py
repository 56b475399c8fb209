"""Choosing between the default method and a published one."""

from ..config.errors import InputError


def check_method(method: str, *published: str) -> None:
    if method not in (names := ("default", *published)):
        raise InputError(f"'{method}' is no method for this data. Choose from: {', '.join(names)}.")
