"""When cleaning pays."""

from .plan import CleaningCase, CleaningPlan, cleaning_plan

__all__ = ["CleaningCase", "CleaningPlan", "cleaning_plan"]
