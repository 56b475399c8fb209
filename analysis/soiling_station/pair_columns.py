"""Read the columns of each soiled and clean module: those that the user named, and those that match them by name."""

import pandas as pd

from ...acquisition.readers.meanings import words_of
from ...config.errors import InputError
from .._common import Array
from ..fleet.columns import SourceFile, one_each
from ..performance import USUAL_ALPHA_ISC
from ..spotless.groups import Quantity
from .pair import PairRows
from .settings import StationSettings

_MEANINGS: dict[Quantity, set[str]] = {"p_mp": {"p_mp", "power"}, "i_sc": {"i_sc", "current"}}
_TEMPERATURE_MEANINGS = {"temp_module", "temp_cell"}
_USUAL_COEFFICIENTS: dict[Quantity, float] = {"p_mp": -0.004, "i_sc": USUAL_ALPHA_ISC}  # per K


def read_pairs(
    source: SourceFile, soiled: pd.DataFrame, irradiance: Array | None, settings: StationSettings
) -> dict[str, PairRows]:
    """Each pair by the name of its soiled column. `soiled` holds those columns, without the rows of bad quality."""
    count = soiled.shape[1]
    clean_columns = one_each(source.named(settings.clean), count, "`clean`")
    soiled_sensors = one_each(source.named(settings.temp_soiled), count, "`temp_soiled`")
    clean_sensors = one_each(source.named(settings.temp_clean), count, "`temp_clean`")
    pairs = {}
    for number, name in enumerate(map(str, soiled)):
        clean = str(clean_columns[number])
        if name == clean:
            raise InputError(f"'{name}' is both `soiled` and `clean`. Name two columns.")
        declared_quantity = _declared_quantity(source, name)
        quantity: Quantity = declared_quantity or "p_mp"
        if settings.alpha_isc is not None:
            quantity = "i_sc"
        rows = pd.DataFrame({"soiled": soiled[name], "clean": source.unscaled(clean)})
        pair = PairRows(clean, quantity, {quantity: rows}, {"p_mp": 0.0, "i_sc": 0.0}, irradiance=irradiance)

        soiled_sensor, clean_sensor = soiled_sensors[number], clean_sensors[number]
        sensors = (soiled_sensor, clean_sensor) if soiled_sensor and clean_sensor else None
        _add_temperatures(pair, source, name, sensors, settings)
        if settings.method == "default" and declared_quantity == quantity:
            _add_other_quantity(pair, source, name)
        pairs[name] = pair
    return pairs


def _declared_quantity(source: SourceFile, name: str) -> Quantity | None:
    """Pmax or Isc, if the column's name or unit says so."""
    for quantity, meanings in _MEANINGS.items():
        if source.meanings.get(name) in meanings:
            return quantity
    return None


def _add_temperatures(
    pair: PairRows, source: SourceFile, name: str, sensors: tuple[str, str] | None, settings: StationSettings
) -> None:
    """Give the pair its temperatures and their coefficients. The default method finds `sensors` that are not named."""
    coefficient = settings.gamma_pdc if settings.gamma_pdc is not None else settings.alpha_isc
    can_correct = coefficient is not None or _declared_quantity(source, name) is not None
    if sensors is None and settings.method == "default" and can_correct:
        sensors = _matching_columns(source, name, pair.clean_name, _TEMPERATURE_MEANINGS)
        if sensors:
            source.notes.append(f"'{sensors[0]}' and '{sensors[1]}' are taken as the two temperatures.")
    if sensors is None:
        if coefficient is not None:
            source.notes.append("The temperature coefficient is not used without `temp_soiled` and `temp_clean`.")
        return
    if not can_correct:
        raise InputError(f"give `gamma_pdc` if '{name}' is Pmax, or `alpha_isc` if it is Isc.")
    columns = {"soiled": source.values(sensors[0], "temp_module"), "clean": source.values(sensors[1], "temp_module")}
    pair.temperatures = pd.DataFrame(columns, source.times)
    pair.coefficients = _USUAL_COEFFICIENTS.copy()
    if coefficient is None:
        source.notes.append(f"The temperature coefficient is taken as {pair.coefficients[pair.quantity]:+g} per K.")
    else:
        pair.coefficients[pair.quantity] = coefficient


def _add_other_quantity(pair: PairRows, source: SourceFile, name: str) -> None:
    """Give a pair by Pmax its Isc, or one by Isc its Pmax, if the file has it."""
    other: Quantity = "p_mp" if pair.quantity == "i_sc" else "i_sc"
    columns = _matching_columns(source, name, pair.clean_name, _MEANINGS[other])
    if columns:
        soiled, clean = columns
        readings = {"soiled": source.unscaled(soiled), "clean": source.unscaled(clean)}
        pair.readings[other] = pd.DataFrame(readings, source.times)
        source.notes.append(f"'{soiled}' and '{clean}' are analysed beside the pair, for comparison.")


def _matching_columns(source: SourceFile, soiled: str, clean: str, meanings: set[str]) -> tuple[str, str] | None:
    """The two columns with one of `meanings` whose names differ as the pair's do: t_a and t_b for isc_a and isc_b."""
    candidates = [name for name, meaning in source.meanings.items() if meaning in meanings]
    soiled_match = _only_match(candidates, soiled, opposite=clean)
    clean_match = _only_match(candidates, clean, opposite=soiled)
    if soiled_match is None or clean_match is None or soiled_match == clean_match:
        return None
    return soiled_match, clean_match


def _only_match(candidates: list[str], name: str, opposite: str) -> str | None:
    """Of the candidates with the words that tell `name` from `opposite`, the one most like `name`. None for a tie."""
    name_words, opposite_words = _words(name), _words(opposite)
    required, forbidden = name_words - opposite_words, opposite_words - name_words
    shared_words = {}
    for candidate in candidates:
        words = _words(candidate)
        if required <= words and not forbidden & words:
            shared_words[candidate] = len(name_words & words)
    most = max(shared_words.values(), default=0)
    best = [candidate for candidate, count in shared_words.items() if count == most]
    return best[0] if len(best) == 1 else None


def _words(name: str) -> set[str]:
    return set(words_of(name).split())
