"""Pairs the scans of soiled coupons with those of clean glass, by their names, and gives each pair's spectra."""

from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

import pandas as pd

from ...acquisition.readers.coupon_names import CLEAN, SOILED, CouponName, coupon_key, coupon_name
from ...config.errors import InputError
from .optical_sources import Source
from .optics_request import OpticsRequest
from .samples import sample_of
from .spectra import finished_pair


class CouponScan(NamedTuple):
    source: Source
    name: CouponName
    batch: int = 0
    """Rises with time. Scans of different batches are never repeats."""


class CouponPair(NamedTuple):
    """The repeats of one soiled coupon, and those of its clean glass. `clean` is empty if that is unclear."""

    coupon: str
    soiled: list[CouponScan]
    clean: list[CouponScan]

    @property
    def has_own_clean(self) -> bool:
        return bool(self.clean) and coupon_key(self.clean[0].name.coupon) == coupon_key(self.coupon)

    def spectra(self, request: OpticsRequest) -> dict[str, pd.DataFrame]:
        """Both τ and Δτ, by quantity."""
        if not self.clean:
            raise InputError(
                f"which scan is the clean glass of '{self.coupon}'? Put '{self.coupon}_clean' in its name, or keep "
                "one clean scan for all the coupons and call it 'clean'."
            )
        return finished_pair(request, [scan.source for scan in self.soiled], [scan.source for scan in self.clean])


def coupon_scans(sources: Sequence[Source], batch: int = 0) -> list[CouponScan]:
    """Each scan of one file, with what its name says. `sources` has one for each column."""
    is_alone = len({sample_of(str(source.column)) for source in sources}) == 1
    return [
        CouponScan(source, coupon_name(source.name, str(source.column), is_alone=is_alone), batch) for source in sources
    ]


def coupon_pairs(scans: Sequence[CouponScan]) -> tuple[list[CouponPair], list[str]]:
    """The pairs, and notes on how they were made."""
    groups: dict[tuple[int, str, str, str], list[CouponScan]] = {}
    for scan in scans:
        groups.setdefault((scan.batch, scan.name.date, coupon_key(scan.name.coupon), scan.name.state), []).append(scan)
    ordered = [groups[key] for key in sorted(groups)]
    cleans = [group for group in ordered if group[0].name.state == CLEAN]
    named_batches = {scan.batch for scan in scans if scan.name.state == SOILED}
    soiled, unused = [], []
    for group in ordered:
        first = group[0]
        # Where no name says soiled, all that is not the clean glass is.
        if first.name.state == SOILED or (not first.name.state and cleans and first.batch not in named_batches):
            soiled.append(group)
        elif not first.name.state:
            unused += group
    soiled_keys = {coupon_key(group[0].name.coupon) for group in soiled}
    pairs = [
        CouponPair(group[0].name.coupon or "sample", group, _clean_for(group[0], cleans, soiled_keys))
        for group in soiled
    ]
    notes = []
    borrowing = dict.fromkeys(pair.coupon for pair in pairs if pair.clean and not pair.has_own_clean)
    if borrowing and list(borrowing) != ["sample"]:
        notes.append(
            f"One clean reference serves {', '.join(borrowing)}. Any difference between the glasses counts as dust."
        )
    from_other_batch = dict.fromkeys(
        pair.coupon for pair in pairs if pair.clean and pair.clean[0].batch != pair.soiled[0].batch
    )
    if from_other_batch:
        notes.append(f"A clean scan from another import or folder serves {', '.join(from_other_batch)}.")
    repeated = dict.fromkeys(pair.coupon for pair in pairs if max(len(pair.soiled), len(pair.clean)) > 1)
    if repeated:
        notes.append(f"The repeats of {', '.join(repeated)} are averaged, and their scatter is in the uncertainty.")
    if unused and pairs:
        files = dict.fromkeys(Path(scan.source.name).name for scan in unused)
        notes.append(f"{len(unused)} scan(s) are named neither clean nor soiled, and are left out: {', '.join(files)}.")
    return pairs, notes


def _clean_for(soiled: CouponScan, cleans: list[list[CouponScan]], soiled_keys: set[str]) -> list[CouponScan]:
    """The coupon's own, or else the only reference. Of several dates, the last one that is not later."""
    own = coupon_key(soiled.name.coupon)
    keys = {coupon_key(group[0].name.coupon) for group in cleans}
    references = keys - soiled_keys
    if own in keys:
        key = own
    elif "" in keys:
        key = ""
    elif len(references) == 1 and keys == references:
        (key,) = references
    else:
        return []
    candidates = [group for group in cleans if coupon_key(group[0].name.coupon) == key]
    earlier = [
        group for group in candidates if (group[0].batch, group[0].name.date) <= (soiled.batch, soiled.name.date)
    ]
    same_batch = [group for group in candidates if group[0].batch == soiled.batch]
    if same_batch and not (earlier and earlier[-1][0].batch == soiled.batch):
        return same_batch[0]
    return earlier[-1] if earlier else candidates[0]
