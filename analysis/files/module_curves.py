"""Gathers one module's curves from files, each with its irradiance and temperature, for `sundust translate`."""

from collections.abc import Sequence
from pathlib import Path

import pandas as pd

from ...acquisition.readers import ReadOptions, read_curves
from ...config.errors import InputError, Setting, suggest
from ..iv.module_curves import ModuleCurves


def curves_of_files(paths: Sequence[Path], options: ReadOptions, module: str | None = None) -> ModuleCurves:
    """A file that can't be read is left out, with a note. `module` chooses among those that the files name."""
    voltage, current, frames, notes, failures = [], [], [], [], []
    for path in paths:
        try:
            curves = read_curves(path, options=options)
        except InputError as error:
            failures.append(str(error))
            continue
        if curves.are_per_area:
            failures.append(f"{path.name} gives a current density and no area. Give the curves in amperes.")
            continue
        voltage += curves.voltage
        current += curves.current
        labels = curves.metadata["curve"]
        frames.append(curves.metadata.assign(curve=(f"{path.name} " + labels).str.strip() if paths[1:] else labels))
        notes += [f"{path.name}: {note}" for note in curves.notes]
        notes += [
            f"{path.name}: {column.name} is assumed to be in {column.unit}."
            for column in curves.columns
            if column.basis == "assumed"
        ]
    if not frames:
        raise InputError("\n".join(failures))
    notes += [f"Left out: {failure}" for failure in failures]
    metadata = _with_conditions(_of_module(pd.concat(frames, ignore_index=True), module), notes)
    if "time" in metadata and metadata["time"].dtype.kind == "M":
        metadata = metadata.sort_values("time", kind="stable")
    rows = metadata.index
    return ModuleCurves(
        [voltage[row] for row in rows], [current[row] for row in rows], metadata.reset_index(drop=True), notes
    )


def _of_module(metadata: pd.DataFrame, module: str | None) -> pd.DataFrame:
    names = [name for name in metadata["module"].dropna().unique() if name] if "module" in metadata else []
    if module is None and len(names) > 1:
        raise InputError(f"The curves are of {', '.join(names)}. Choose one: {Setting('module', names[0])}.")
    if module is None:
        return metadata
    if not names:
        raise InputError(f"The files name no module. Leave out {Setting('module')}, and give one module's files.")
    if module not in names:
        raise InputError(f"No curve is of the module '{module}'. {suggest(module, names)}")
    return metadata[metadata["module"] == module]


def _with_conditions(metadata: pd.DataFrame, notes: list[str]) -> pd.DataFrame:
    conditions = metadata.reindex(columns=["poa_global", "temp_cell", "temp_module"]).astype(float)
    temp_cell = conditions["temp_cell"].fillna(conditions["temp_module"])
    needed = (("irradiance", "poa_global", conditions["poa_global"]), ("temperature", "temp_module", temp_cell))
    for word, quantity, values in needed:
        if values.isna().all():
            raise InputError(
                f"No {word} was found with the curves, and a translation starts from it. "
                f"Say which column holds it: {Setting('columns', f'NAME={quantity}')}."
            )
    if temp_cell.count() > conditions["temp_cell"].count():
        notes.append("The module's temperature is taken as that of its cells, which in full sun are about 3 K warmer.")
    return metadata.assign(temp_cell=temp_cell)
