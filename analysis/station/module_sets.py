"""A station's corrected sweeps and its log, as the sets of like modules that are fitted together."""

import numpy as np
import pandas as pd

from ...config.schema import Config
from ..performance import USUAL_ALPHA_ISC, corrected_power
from ..spotless.readings import LOGGED_WASH_U, ModuleSet, Slots, Wash, clean_day
from ..sun import site_days
from .history import History
from .layout import clean_peers
from .planes import Plane, Sun, site_plane


def module_sets(
    sweeps: pd.DataFrame,
    days: pd.DataFrame,
    history: History,
    cleanings: pd.DataFrame,
    replacements: pd.DataFrame,
    config: Config,
) -> list[tuple[list[int], ModuleSet]]:
    """Each set with its records. A module without a cleaned peer is a set of its own, if it has irradiance."""
    settings = config.analysis
    usable = sweeps.assign(record=history.record_of_sweep)[sweeps["usable"]]
    washes = _washes(history, days, cleanings, config)
    rewirings = [
        (time, record)
        for time, name in replacements.loc[replacements["kind"] == "wiring", ["time", "name"]].to_numpy()
        for record in history.records_at(name, time)
    ]
    found = []
    for records in _like_records(history.records.loc[np.unique(usable["record"])]):
        own, column = history.records.loc[records], {record: place for place, record in enumerate(records)}
        slots = _slots(usable[usable["record"].isin(records)], records, days, own["plane"].iloc[0], config)
        if len(records) == 1 and np.isnan(slots.irradiance).all():
            continue
        modules = ModuleSet(
            names=list(own["module"]),
            is_reference=(own["cleaning"] != "never").to_numpy(),
            slots=slots,
            days=days,
            washes=[wash._replace(module=column[wash.module]) for wash in washes if wash.module in column],
            rewirings=[(time, column[record]) for time, record in rewirings if record in column],
            pyranometer_changes=list(replacements["time"][replacements["kind"] == "pyranometer"]),
            is_transposed=own["plane"].iloc[0] != site_plane(config.site) and pd.isna(own["pyranometer"].iloc[0]),
            cleaning_rain_mm=settings.cleaning_rain_mm,
            heavy_rain_mm=settings.heavy_rain_mm,
            ageing_u=settings.ageing_u / 100,
        )
        found.append((records, modules))
    return found


def _like_records(records: pd.DataFrame) -> list[list[int]]:
    by_peers: dict[tuple[int, ...], list[int]] = {}
    for record in records.index:
        peers = tuple(clean_peers(records, record).index)
        by_peers.setdefault(peers or (record,), []).append(record)
    return list(by_peers.values())


def _washes(history: History, days: pd.DataFrame, cleanings: pd.DataFrame, config: Config) -> list[Wash]:
    """The logged washes, the new modules and the chosen reference day. `module` is the record here."""
    washes = []
    methods = cleanings["method"] if "method" in cleanings else [""] * len(cleanings)
    for time, names, method in zip(cleanings["time"], cleanings["modules"], methods, strict=True):
        for name in names:
            washes += [Wash(time, record, LOGGED_WASH_U, method == "dry") for record in history.records_at(name, time)]
    for record, start in enumerate(history.records["start"]):
        if np.isfinite(start):
            washes.append(Wash(start, record, 2 * LOGGED_WASH_U))
    chosen = config.analysis.reference_day and days["noon"].get(pd.Timestamp(config.analysis.reference_day))
    if chosen:
        is_there = (history.records["start"] <= chosen) & (chosen < history.records["end"])
        washes += [clean_day(chosen, record) for record in np.flatnonzero(is_there).tolist()]
    return washes


def _slots(sweeps: pd.DataFrame, records: list[int], days: pd.DataFrame, plane: Plane, config: Config) -> Slots:
    slot = np.unique(sweeps["slot"].to_numpy(), return_inverse=True)[1]
    shared = sweeps[["time", "light", "poa_global"]].groupby(slot).mean()
    time, light, poa_global = (shared[name].to_numpy() for name in shared)
    cell = slot * len(records) + pd.Index(records).get_indexer(pd.Index(sweeps["record"]))

    def by_slot_and_module(values: pd.Series) -> np.ndarray:
        """Each as it would have been in the slot's mean light."""
        means = (values / sweeps["light"]).groupby(cell).mean().reindex(range(len(time) * len(records)))
        return means.to_numpy(float).reshape(len(time), len(records)) * light[:, None]

    front = Sun(time, config.site).light(np.where(np.isnan(poa_global), light, poa_global), plane, plane)
    return Slots(
        time=time,
        day=days.index.get_indexer(site_days(time, config.site)),
        light=light,
        irradiance=front.through_glass + light - poa_global,
        aoi=front.aoi,
        beam_share=front.beam_share,
        temperature_factor=(sweeps["p_mp"] / sweeps["p_star"]).groupby(slot).mean().to_numpy(float),
        p_mp=by_slot_and_module(sweeps["p_star"]),
        i_sc=by_slot_and_module(corrected_power(sweeps["i_sc"], sweeps["temp_cell"], USUAL_ALPHA_ISC)),
    )
