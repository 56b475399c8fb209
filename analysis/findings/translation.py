"""The sentences about a translation of I-V curves."""

from ..iv.module_curves import ModuleTranslation
from ..iv.translation import TRANSLATION_REASONS


def translation_finding(result: ModuleTranslation) -> str:
    summary = result.summary()
    return (
        f"At {result.irradiance:g} W/m² and {result.temp:g} °C, Pmax is {summary['mean_p_mp']:.4g} W"
        f"{' (doubtful)' if result.translated.doubts else ''}: the mean of {summary['translated']:,} curves, with a "
        f"standard deviation of {100 * summary['p_mp_relative_std']:.2f} %. The translation follows the method of "
        f"IEC 60891, procedure {result.coefficients.procedure}."
    )


def status_counts(result: ModuleTranslation) -> list[str]:
    counts = result.curves["status"].value_counts()
    return [f"{count:,} {status}: {TRANSLATION_REASONS[str(status)]}" for status, count in counts.items()]
