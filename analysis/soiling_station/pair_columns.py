"""The columns of a soiled and a clean module: those that the user named, and those that the file has beside them."""

from collections.abc import Iterator

import pandas as pd

from ...acquisition.readers.meanings import words_of
from ...config.errors import InputError
from .._common import Array
from ..fleet.columns import SourceFile, one_each
from ..performance import USUAL_ALPHA_ISC
from ..spotless.groups import Quantity
from .pair import PairRows
from .settings import StationSettings

_QUANTITY_OF: dict[str | None, Quantity] = {"p_mp": "p_mp", "power": "p_mp", "i_sc": "i_sc", "current": "i_sc"}
_USUAL_COEFFICIENTS: dict[Quantity, float] = {"p_mp": -0.004, "i_sc": USUAL_ALPHA_ISC}


def pairs_in(
    export: SourceFile, soiled: pd.DataFrame, irradiance: Array | None, settings: StationSettings
) -> Iterator[tuple[str, PairRows]]:
    """`soiled` holds the soiled modules' columns, without the rows of bad quality."""
    flags = {"`clean`": settings.clean, "`temp_soiled`": settings.temp_soiled, "`temp_clean`": settings.temp_clean}
    others = (one_each(export.named(names), soiled.shape[1], flag) for flag, names in flags.items())
    given = settings.gamma_pdc if settings.gamma_pdc is not None else settings.alpha_isc
    is_default = settings.method == "default"
    for name, clean, temp_soiled, temp_clean in zip(map(str, soiled), *others, strict=True):
        if name == clean:
            raise InputError(f"'{name}' is both `soiled` and `clean`. Name two columns.")
        known_quantity = _QUANTITY_OF.get(export.meanings.get(name))
        quantity: Quantity = "i_sc" if settings.alpha_isc is not None else known_quantity or "p_mp"
        rows = pd.DataFrame({"soiled": soiled[name], "clean": export.unscaled(clean)})
        pair = PairRows(clean, quantity, {quantity: rows}, dict.fromkeys(_USUAL_COEFFICIENTS, 0.0), None, irradiance)

        thermometers = (temp_soiled, temp_clean) if temp_soiled and temp_clean else None
        if thermometers is None and is_default and (known_quantity or given is not None):
            thermometers = _beside(export, name, clean, {"temp_module", "temp_cell"})
            if thermometers:
                export.notes.append(f"'{thermometers[0]}' and '{thermometers[1]}' are taken as the two temperatures.")
        if thermometers:
            if given is None and known_quantity is None:
                raise InputError(f"give `gamma_pdc` if '{name}' is Pmax, or `alpha_isc` if it is Isc.")
            temperatures = [export.values(column, "temp_module") for column in thermometers]
            pair.temperatures = pd.DataFrame(dict(zip(rows, temperatures, strict=True)), rows.index)
            pair.coefficients = _USUAL_COEFFICIENTS.copy()
            if given is not None:
                pair.coefficients[quantity] = given
            else:
                export.notes.append(f"The temperature coefficient is taken as {pair.coefficients[quantity]:+g} per K.")
        elif given is not None:
            export.notes.append("The temperature coefficient is not used without `temp_soiled` and `temp_clean`.")

        other: Quantity = "p_mp" if quantity == "i_sc" else "i_sc"
        meanings = {meaning for meaning, its_quantity in _QUANTITY_OF.items() if its_quantity == other}
        columns = _beside(export, name, clean, meanings) if is_default and known_quantity == quantity else None
        if columns:
            values = dict(zip(rows, map(export.unscaled, columns), strict=True))
            pair.readings[other] = pd.DataFrame(values, rows.index)
            export.notes.append(f"'{columns[0]}' and '{columns[1]}' are analysed beside the pair, for comparison.")
        yield name, pair


def _beside(export: SourceFile, soiled: str, clean: str, meanings: set[str | None]) -> tuple[str, str] | None:
    """The columns of another quantity whose names set them apart as those of the pair do, if just one each does."""
    soiled_words, clean_words = set(words_of(soiled).split()), set(words_of(clean).split())
    words = {name: set(words_of(name).split()) for name, meaning in export.meanings.items() if meaning in meanings}
    found = []
    for own, opposite in ((soiled_words, clean_words), (clean_words, soiled_words)):
        fitting = [name for name in words if own - opposite <= words[name] and not (opposite - own) & words[name]]
        most = max((len(own & words[name]) for name in fitting), default=0)
        best = [name for name in fitting if len(own & words[name]) == most]
        if len(best) != 1:
            return None
        found += best
    return (found[0], found[1]) if found[0] != found[1] else None
