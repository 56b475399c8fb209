"""Guided measurements on the bench. The terminal and the app differ only in their Operator."""

from .operator import Aborted, Operator, Progress, Prompt
from .run import measure, resume
from .samples import describe_sample

__all__ = ["Aborted", "Operator", "Progress", "Prompt", "describe_sample", "measure", "resume"]
