"""A bench campaign's results: spectra, dust densities, and how they line up over the weeks."""

import os
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from ...acquisition.bench.samples import finished, samples_in, unfinished
from ...acquisition.store.campaign import Campaign
from ...acquisition.store.contents import Contents, Event
from ...acquisition.store.layout import SCAN_POINTS, SPECTRA, WEIGHINGS
from ...config.errors import InputError
from .. import dust, optics
from .._common import check_method
from ..optics.plausibility import BRIGHTER_THAN_CLEAN, IMPOSSIBLE, checked_means
from ..optics.spectrum import with_unpolarised
from ..optics.weeks import lines_table
from ..sun import site_days
from .adjustments import Adjustments
from .bench_imports import IMPORTED, imported_bench
from .bench_procedures import ANALYSES
from .bench_spectra import MeasuredSpectrum, derived_spectra, sphere_spectra

_KEY = ["measurement", "sample"]
_SPECTRUM_COLUMNS = ["wavelength", "angle", "polarisation", "value", "u"]
_DAY_S = 86400


@dataclass
class BenchResults:
    """A bench's result tables. Ratios are fractions, Δτ is negative for a loss, and `_u` is a standard uncertainty.

    Attributes
    ----------
    spectra : DataFrame
        Each `quantity`, such as "tau_clean" or "delta_tau", by `wavelength` [nm], `angle` [°] and `polarisation`.
    weighted : DataFrame
        The same, weighted by AM1.5G photon flux.
    soiling_ratios : DataFrame
        The soiling ratio that each Δτ would cause for each cell technology.
    densities : DataFrame
        The dust on each sample [mg/m²], with the masses behind it [mg].
    weeks : DataFrame
        A row for each sample and measurement: `days` of exposure, `rain` [mm], `density_mg_m2` and `delta_tau`.
    lines : DataFrame
        Δτ against density for each coating, with the `slope` as a fraction per mg/m².
    coatings : DataFrame
        Each coating against bare glass.
    notes : list of str
        What was left out, or is in doubt.
    method : str
        The method that gave these results.
    """

    spectra: pd.DataFrame
    weighted: pd.DataFrame
    soiling_ratios: pd.DataFrame
    densities: pd.DataFrame
    weeks: pd.DataFrame
    lines: pd.DataFrame
    coatings: pd.DataFrame
    notes: list[str] = field(default_factory=list)
    method: str = "default"

    def tables(self) -> dict[str, pd.DataFrame]:
        """Every table, by the name of its attribute.

        Returns
        -------
        dict of DataFrame
        """
        return {name: table for name, table in vars(self).items() if isinstance(table, pd.DataFrame)}

    def fitted_lines(self) -> dict[str, optics.LossLine]:
        """The line of Δτ against density for each coating that has enough points for one.

        Returns
        -------
        dict of LossLine
            By coating. Each can predict Δτ at a density.
        """
        rows: list[Any] = self.lines.to_dict("records")
        lines = {}
        for row in rows:
            if row["status"] != "too few points":
                lines[row["coating"]] = optics.LossLine(**row, density_range_mg_m2=self._density_range(row["coating"]))
        return lines

    def _density_range(self, coating: str) -> tuple[float, float]:
        paired = self.weeks[self.weeks["coating"] == coating].dropna(subset=["density_mg_m2", "delta_tau"])
        return paired["density_mg_m2"].min(), paired["density_mg_m2"].max()


def analyze_bench(directory: str | os.PathLike[str], *, method: str = "default") -> BenchResults:
    """Everything that the finished bench measurements of a campaign give.

    Parameters
    ----------
    directory : path-like
        The campaign.
    method : {"default", "pedersen", "ogaard"}
        "pedersen" treats the scans, the glasses and the weighting as that study did, and "ogaard" the cloths and
        the field spectra. The other measurements keep the default.

    Returns
    -------
    BenchResults

    Notes
    -----
    Flagged readings and unfinished or undone measurements are left out. A week has its rain only if the campaign
    holds a rain gauge. Imported scans of coupons and imported weighings count too, and need no config.

    Examples
    --------
    >>> from sundust.acquisition.bench import describe_sample
    >>> from sundust.config import parse_config, preset_text
    >>> describe_sample(parse_config(preset_text("kjeller")), "new bench", "glass 1", area_m2=0.0289)
    >>> len(analyze_bench("new bench").weeks)
    0
    """
    check_method(method, "pedersen", "ogaard")
    scan_method = "pedersen" if method == "pedersen" else "default"
    campaign = Campaign(directory)
    contents = campaign.contents()
    settings = contents.config_or_stand_in().bench
    measurements = {entry.id: entry for entry in finished(contents)}
    notes = [
        f"Measurement {entry.id} is unfinished and left out. `sundust bench resume` goes on with it."
        for entry in unfinished(contents)
    ]
    notes += [f"{name} was left out: {reason}." for name, reason in campaign.damage.items()]

    def good_rows(kind: str) -> pd.DataFrame:
        rows = campaign.bench_rows(kind)
        return rows[(rows["flags"] == 0) & rows["measurement"].isin(measurements)]

    exposures = _exposures(measurements.values(), campaign, contents)
    scans = list(sphere_spectra(good_rows(SCAN_POINTS), settings, scan_method))
    whole_spectra, failures = _whole_spectra(good_rows(SPECTRA), measurements, method)
    balance = dust.Weighing(readability_mg=settings.readability_mg)
    densities = _densities(good_rows(WEIGHINGS), exposures, balance, method)
    measured = [*scans, *whole_spectra]
    measured += derived_spectra(list(measured))
    if contents.bench_imports:
        imported = imported_bench(contents, campaign.bench_rows(SPECTRA), method)
        exposures = _appended(exposures, pd.DataFrame(imported.exposures, columns=exposures.columns))
        densities = _appended(densities, imported.densities)
        measured += imported.spectra
        notes += imported.notes
    spectra, weighted, soiling_ratios = _optical_tables(measured, exposures, scan_method)
    notes += failures + _lost_mass_notes(densities, method) + _impossible_notes(weighted)

    weeks = _weeks(exposures, densities, weighted)
    pairing = [name for name, analysis in ANALYSES.items() if analysis.pairs_dust_with_light]
    paired = weeks[weeks["procedure"].isin([*pairing, IMPORTED])]
    lines = lines_table(optics.loss_lines(paired, method=scan_method) if len(paired) else [])
    coatings = optics.compare_coatings(paired) if "bare" in set(paired["coating"]) else pd.DataFrame()
    return BenchResults(spectra, weighted, soiling_ratios, densities, weeks, lines, coatings, notes, method)


def _appended(table: pd.DataFrame, more: pd.DataFrame) -> pd.DataFrame:
    """The rows of both, by date."""
    if more.empty:
        return table
    both = pd.concat([table, more]) if len(table) else more
    return both.sort_values("date", kind="stable", ignore_index=True)


def _exposures(measurements: Iterable[Event], campaign: Campaign, contents: Contents) -> pd.DataFrame:
    """Each sample as it was at each measurement, with the rain that it had met if the campaign has a rain gauge."""
    site = contents.config_or_stand_in().site
    gauge = next((name for name, quantity in contents.channels if quantity == "rain"), None)
    rain = campaign.readings(gauge, "rain").query("flags == 0")["value"] if gauge else pd.Series(dtype=float)
    rained_at = pd.DatetimeIndex(rain.index).as_unit("s").asi8.astype(float)
    if gauge:
        rain = pd.Series(Adjustments(contents).trusted(rain.to_numpy(), rained_at, gauge, "rain"))
    rows = []
    for entry in measurements:
        date = site_days([entry.time], site)[0]
        for sample in samples_in(entry):
            start = sample.exposed_from if sample.exposed_from and sample.exposed_from <= entry.time else np.nan
            days = (entry.time - start) / _DAY_S
            rain_mm = rain[(rained_at > start) & (rained_at <= entry.time)].sum(min_count=1)
            coating = sample.coating or "bare"
            rows.append((entry.id, sample.name, date, entry.text, coating, sample.area_m2, sample.tilt, days, rain_mm))
    table = pd.DataFrame(rows, columns=[*_KEY, "date", "procedure", "coating", "area_m2", "tilt", "days", "rain"])
    return table.astype({"measurement": int, "area_m2": float, "tilt": float, "days": float, "rain": float})


def _whole_spectra(
    stored: pd.DataFrame, measurements: Mapping[int, Event], method: str
) -> tuple[list[MeasuredSpectrum], list[str]]:
    """What each procedure's analysis makes of its stored spectra, and a note on each measurement that gives nothing."""
    spectra: list[MeasuredSpectrum] = []
    failures = []
    groups: Any = stored.groupby("measurement")
    for number, rows in groups:
        options = measurements[number].details
        analysis = ANALYSES.get(options["procedure"])
        if analysis is None or analysis.spectra is None:
            continue
        try:
            spectra.extend(analysis.spectra(rows, options, analysis.method_for(method)))
        except InputError as error:
            failures.append(f"Measurement {number} gives no result: {error}")
    return spectra, failures


def _optical_tables(
    measured: list[MeasuredSpectrum], exposures: pd.DataFrame, method: str
) -> tuple[pd.DataFrame, pd.DataFrame, pd.DataFrame]:
    """The tables `spectra`, `weighted` and `soiling_ratios`."""
    spectra, weighted, soiling_ratios = [], [], []
    for result in measured:
        spectrum = with_unpolarised(result.spectrum)
        labels = {
            "measurement": result.measurement,
            "sample": result.sample,
            "setup": result.setup,
            "quantity": result.quantity,
        }
        spectra.append(spectrum[_SPECTRUM_COLUMNS].assign(**labels))
        weighted.append(checked_means(optics.weighted(spectrum, method=method), result.quantity).assign(**labels))
        if result.quantity == "delta_tau":
            soiling_ratios.append(optics.soiling_ratios(spectrum).assign(**labels))
    samples = exposures[[*_KEY, "date", "coating"]]
    return _stacked(samples, spectra), _stacked(samples, weighted), _stacked(samples, soiling_ratios)


def _stacked(samples: pd.DataFrame, parts: list[pd.DataFrame]) -> pd.DataFrame:
    """The parts as one table, after the columns of `samples` and in their order."""
    return samples.merge(pd.concat(parts), on=_KEY) if parts else pd.DataFrame()


def _densities(weighings: pd.DataFrame, exposures: pd.DataFrame, balance: dust.Weighing, method: str) -> pd.DataFrame:
    net = weighings["gross"] - (weighings["empty_before"] + weighings["empty_after"]) / 2
    weighings = weighings.assign(net=net, repeat=weighings.groupby([*_KEY, "label"]).cumcount())
    parts = []
    for procedure, analysis in ANALYSES.items():
        numbers = exposures.loc[exposures["procedure"] == procedure, "measurement"]
        rows = weighings[weighings["measurement"].isin(numbers)]
        if analysis.density is None or rows.empty:
            continue
        masses = rows.pivot(index=[*_KEY, "repeat"], columns="label", values="net")
        masses = masses.rename(columns=analysis.mass_columns).reset_index()
        masses = masses.merge(exposures.drop(columns="date"), on=_KEY, how="left")
        is_blank = masses["procedure"].isna()  # a blank is no sample, so it has no exposure
        # Blanks apply to their own date, and here that must be their own measurement.
        masses = masses.assign(date=masses["measurement"].astype(str), kind=np.where(is_blank, "blank", "cloth"))
        densities = analysis.density(masses, balance, method=analysis.method_for(method))
        parts.append(densities.assign(measurement=densities["date"].astype(int)).drop(columns="date"))
    return _stacked(exposures[[*_KEY, "date", "procedure"]], parts)


def _lost_mass_notes(densities: pd.DataFrame, method: str) -> list[str]:
    count = int((densities["status"] == "lost mass").sum()) if len(densities) else 0
    if not count:
        return []
    cause = "Øgaard's method ignores the blanks" if method == "ogaard" else "Check the weighings and the blanks"
    return [f"{count} densities are negative by more than their uncertainty. {cause}."]


def _impossible_notes(weighted: pd.DataFrame) -> list[str]:
    count = int(weighted["status"].isin([IMPOSSIBLE, BRIGHTER_THAN_CLEAN]).sum()) if len(weighted) else 0
    if not count:
        return []
    return [
        f"{count} optical results can't be true, or show dust adding light. "
        "Check the calibration, and which scan was of the clean glass."
    ]


def _weeks(exposures: pd.DataFrame, densities: pd.DataFrame, weighted: pd.DataFrame) -> pd.DataFrame:
    """Each exposure with its density and its Δτ: that of the smallest angle, in unpolarised light if there is one."""
    density = densities.reindex(columns=[*_KEY, "density_mg_m2", "density_u_mg_m2", "detection_limit_mg_m2"])
    names = {"value": "delta_tau", "u": "delta_tau_u", "detection_limit": "delta_tau_detection_limit"}
    delta_tau = weighted.reindex(columns=[*_KEY, "quantity", "angle", "polarisation", *names])
    delta_tau = delta_tau[delta_tau["quantity"] == "delta_tau"]
    # In falling order, "unpolarised" comes before "s" and "p".
    delta_tau = delta_tau.sort_values(["angle", "polarisation"], ascending=[True, False]).drop_duplicates(_KEY)
    delta_tau = delta_tau[[*_KEY, *names]].rename(columns=names)
    weeks = exposures
    for table in (density, delta_tau):
        weeks = weeks.join(table.astype({"sample": object}).set_index(_KEY), on=_KEY)
    return weeks.dropna(subset=["density_mg_m2", "delta_tau"], how="all").reset_index(drop=True)
