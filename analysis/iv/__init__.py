"""I-V curves: maximum power with its uncertainty, the other key points, diode parameters and a status."""

from .diode_current import model_current
from .fit import fit_curves
from .status import STATUS_REASONS, USABLE

__all__ = ["STATUS_REASONS", "USABLE", "fit_curves", "model_current"]
