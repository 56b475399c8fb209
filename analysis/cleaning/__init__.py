"""When cleaning pays."""

from .case import CleaningCase
from .plan import CleaningPlan, cleaning_plan

__all__ = ["CleaningCase", "CleaningPlan", "cleaning_plan"]
