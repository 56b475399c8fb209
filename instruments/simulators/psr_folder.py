"""The software of a PSR-1100F, which saves a .sed file at each press of the button."""

import math

import numpy as np

from .device import FileSimulator

_WAVELENGTHS = np.arange(320.0, 1101, 1.5)


class PsrFolderSimulator(FileSimulator):
    def unasked(self) -> list[bytes]:
        bench, now = self.mounting.world.bench, self.mounting.now()
        if bench.triggers:
            bench.triggers -= 1
            random = np.random.default_rng([self.mounting.number, int(now * 10)])
            sky = 1.5 * np.exp(-((np.log(_WAVELENGTHS / 520) / 0.6) ** 2)) * (1 + 0.005 * math.sin(now / 1800))
            values = (
                sky * bench.through_glass(_WAVELENGTHS) * random.normal(1, 0.001) * random.normal(1, 0.002, sky.size)
            )
            header = (
                f"Comment: \nVersion: 2.3\nInstrument: PSR-1100_{self.mounting.serial} [1]\nUnits: W/m^2/nm\nData:\n"
            )
            rows = "".join(f"{nm:6.1f}\t{value:.6E}\n" for nm, value in zip(_WAVELENGTHS, values, strict=True))
            name = f"spectrum_{len(list(self.folder.iterdir())):05d}.sed"
            (self.folder / name).write_text(f"{header}Wvl\tIrrad. (Target)\n{rows}", newline="\r\n")
        return []
