"""A bench campaign's results: spectra, dust densities, and how they line up over the weeks."""

import os
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from ...acquisition.bench.samples import samples_in, unfinished
from ...acquisition.store.campaign import Campaign
from ...acquisition.store.contents import Contents, Event
from ...acquisition.store.layout import SCAN_POINTS, SPECTRA, WEIGHINGS
from ...config.errors import InputError
from ...config.schema import Config
from .. import dust, optics
from .._common import check_method
from ..optics.spectrum import with_unpolarised
from ..sun import site_days
from .adjustments import Adjustments
from .bench_spectra import Measured, derived, fibre_spectra, field_spectra, sphere_spectra

_MASSES = {
    "glass": {
        "glass before": "glass_before_mg",
        "glass after scan": "glass_scanned_mg",
        "glass clean": "glass_wiped_mg",
        "rag before": "rag_before_mg",
        "rag after": "rag_after_mg",
    },
    "cloth": {"cloth before": "mass_before_mg", "cloth after": "mass_after_mg"},
}
_WHICH = ["measurement", "sample"]


@dataclass
class BenchResults:
    """Ratios are fractions, Δτ is negative for a loss, and `_u` marks a standard uncertainty."""

    spectra: pd.DataFrame
    """Every quantity by wavelength, angle and polarisation."""
    weighted: pd.DataFrame
    """The same, weighted by AM1.5G photon flux."""
    soiling_ratios: pd.DataFrame
    """What each Δτ would cost each cell technology."""
    densities: pd.DataFrame
    weeks: pd.DataFrame
    """A row per sample and measurement, with its exposure, rain, density and Δτ."""
    lines: pd.DataFrame
    """Δτ against density, for each coating."""
    coatings: pd.DataFrame
    """Each coating against bare glass."""
    notes: list[str] = field(default_factory=list)
    method: str = "default"

    def tables(self) -> dict[str, pd.DataFrame]:
        return {name: table for name, table in vars(self).items() if isinstance(table, pd.DataFrame)}


def analyze_bench(directory: str | os.PathLike[str], *, method: str = "default") -> BenchResults:
    """Everything that the finished bench measurements of a campaign give.

    Method "pedersen" treats the scans, the glasses and the weighting as that study did, and "ogaard" the cloths and
    the field spectra. The other measurements keep the default.
    """
    check_method(method, "pedersen", "ogaard")
    pedersen, ogaard = (study if method == study else "default" for study in ("pedersen", "ogaard"))
    campaign = Campaign(directory)
    contents = campaign.contents()
    config, waiting = contents.config(), unfinished(contents)
    finished = {entry.id: entry for entry in contents.of_kind("measurement") if entry not in waiting}
    notes = [
        f"Measurement {entry.id} is unfinished and left out. `sundust bench resume` goes on with it."
        for entry in waiting
    ]
    notes += [f"{name} was left out: {reason}." for name, reason in campaign.damage.items()]

    def good(kind: str) -> pd.DataFrame:
        rows = campaign.bench_rows(kind)
        return rows[(rows["flags"] == 0) & rows["measurement"].isin(finished)]

    exposures = _exposures(finished.values(), campaign, contents, config)
    measured = list(sphere_spectra(good(SCAN_POINTS), config.bench, pedersen))
    for number, rows in good(SPECTRA).groupby("measurement"):
        plan = finished[int(str(number))].details
        try:
            measured += (
                field_spectra(rows, ogaard) if plan["procedure"] == "field" else fibre_spectra(rows, plan["state"])
            )
        except InputError as error:
            notes.append(f"Measurement {number} gives no result: {error}")
    measured = [one._replace(spectrum=with_unpolarised(one.spectrum)) for one in (*measured, *derived(measured))]
    deltas = [one for one in measured if one.quantity == "delta_tau"]
    weighted = _stacked(((one, optics.weighted(one.spectrum, method=pedersen)) for one in measured), exposures)
    densities = _densities(good(WEIGHINGS), exposures, config, {"glass": pedersen, "cloth": ogaard})
    if len(densities) and (lighter := int((densities["status"] == "lost mass").sum())):
        cause = "Øgaard's method ignores the blanks" if ogaard == "ogaard" else "Check the weighings and the blanks"
        notes.append(f"{lighter} densities are negative by more than their uncertainty. {cause}.")
    weeks = _weeks(exposures, densities, weighted)
    comparable = weeks[weeks["procedure"] == "glass"]
    lines = optics.loss_lines(comparable, method=pedersen) if len(comparable) else []
    return BenchResults(
        _stacked(
            ((one, one.spectrum[["wavelength", "angle", "polarisation", "value", "u"]]) for one in measured), exposures
        ),
        weighted,
        _stacked(((one, optics.soiling_ratios(one.spectrum)) for one in deltas), exposures),
        densities,
        weeks,
        pd.DataFrame(lines).drop(columns="density_range_mg_m2", errors="ignore"),
        optics.compare_coatings(comparable) if "bare" in set(comparable["coating"]) else pd.DataFrame(),
        notes,
        method,
    )


def _exposures(measurements: Iterable[Event], campaign: Campaign, contents: Contents, config: Config) -> pd.DataFrame:
    """Each sample as it was at each measurement, with the rain that it had met if the campaign has a rain gauge."""
    gauge = next((name for name, quantity in contents.channels if quantity == "rain"), None)
    rain = campaign.readings(gauge, "rain").query("flags == 0")["value"] if gauge else pd.Series(dtype=float)
    rained_at = pd.DatetimeIndex(rain.index).as_unit("s").asi8.astype(float)
    rain = pd.Series(Adjustments(contents).trusted(rain.to_numpy(), rained_at, gauge, "rain"))
    rows = []
    for entry in measurements:
        for sample in samples_in(entry):
            start = sample.exposed_from if sample.exposed_from and sample.exposed_from <= entry.time else np.nan
            during = (rained_at > start) & (rained_at <= entry.time)
            about = (sample.coating or "bare", sample.area_m2, sample.tilt, (entry.time - start) / 86400)
            date = site_days([entry.time], config.site)[0]
            rows.append((entry.id, sample.name, date, entry.text, *about, rain[during].sum(min_count=1)))
    table = pd.DataFrame(rows, columns=[*_WHICH, "date", "procedure", "coating", "area_m2", "tilt", "days", "rain"])
    return table.astype({"measurement": int} | dict.fromkeys(("area_m2", "tilt", "days", "rain"), float))


def _stacked(tables: Iterator[tuple[Measured, pd.DataFrame]], exposures: pd.DataFrame) -> pd.DataFrame:
    parts = [
        table.assign(measurement=one.measurement, sample=one.sample, setup=one.setup, quantity=one.quantity)
        for one, table in tables
    ]
    return exposures[[*_WHICH, "date", "coating"]].merge(pd.concat(parts), on=_WHICH) if parts else pd.DataFrame()


def _densities(
    weighings: pd.DataFrame, exposures: pd.DataFrame, config: Config, methods: dict[str, str]
) -> pd.DataFrame:
    net = weighings["gross"] - (weighings["empty_before"] + weighings["empty_after"]) / 2
    weighings = weighings.assign(net=net, repeat=weighings.groupby([*_WHICH, "label"]).cumcount())
    balance, parts = dust.Weighing(readability_mg=config.bench.readability_mg), []
    for procedure, density in (("glass", dust.glass_density), ("cloth", dust.cloth_density)):
        if (own := weighings[weighings["label"].isin(_MASSES[procedure])]).empty:
            continue
        table = own.pivot(index=[*_WHICH, "repeat"], columns="label", values="net").rename(columns=_MASSES[procedure])
        table = table.reset_index().merge(exposures.drop(columns="date"), on=_WHICH, how="left")
        # Blanks apply to their own date, and here that must be their own measurement.
        table = table.assign(
            date=table["measurement"].astype(str), kind=np.where(table["procedure"].isna(), "blank", procedure)
        )
        found = density(table, balance, method=methods[procedure])
        parts.append(found.assign(measurement=found.pop("date").astype(int)))
    return exposures[[*_WHICH, "date", "procedure"]].merge(pd.concat(parts), on=_WHICH) if parts else pd.DataFrame()


def _weeks(exposures: pd.DataFrame, densities: pd.DataFrame, weighted: pd.DataFrame) -> pd.DataFrame:
    """Δτ is that of the smallest angle, in unpolarised light if it was measured."""
    density = densities.reindex(columns=[*_WHICH, "density_mg_m2", "density_u_mg_m2", "detection_limit_mg_m2"])
    optical = weighted.reindex(columns=[*_WHICH, "quantity", "angle", "polarisation", "value", "u", "detection_limit"])
    optical = optical[optical["quantity"] == "delta_tau"].sort_values(
        ["angle", "polarisation"], ascending=[True, False]
    )
    names = {"value": "delta_tau", "u": "delta_tau_u", "detection_limit": "delta_tau_detection_limit"}
    for table in (density, optical.drop_duplicates(_WHICH)[[*_WHICH, *names]].rename(columns=names)):
        exposures = exposures.join(table.astype({"sample": object}).set_index(_WHICH), on=_WHICH)
    return exposures.dropna(subset=["density_mg_m2", "delta_tau"], how="all").reset_index(drop=True)
