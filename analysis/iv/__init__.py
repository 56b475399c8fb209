"""I-V curves: maximum power with its uncertainty, the other key points, diode parameters and a status."""

from .diode_current import model_current
from .fit import fit_curves
from .status import STATUS_REASONS, USABLE
from .translation import TranslatedCurves, TranslationCoefficients, translate_curves
from .translation_coefficients import estimate_coefficients

__all__ = [
    "STATUS_REASONS",
    "USABLE",
    "TranslatedCurves",
    "TranslationCoefficients",
    "estimate_coefficients",
    "fit_curves",
    "model_current",
    "translate_curves",
]
