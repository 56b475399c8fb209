"""Short names for drivers and their simulators. Other packages add theirs through entry points."""

import importlib
from importlib.metadata import entry_points
from typing import Any

from ..config.errors import ConfigError, suggest
from .driver import Driver

DRIVER_GROUP = "sundust.drivers"
SIMULATOR_GROUP = "sundust.simulators"

# Name: the module in both drivers/ and simulators/, and the driver's class. Its simulator's class ends in Simulator.
_BUILT_IN = {
    "active-load": ("active_load", "ActiveLoad"),
    "adt7310": ("adt7310", "Adt7310"),
    "bk-8600": ("bk_8600", "Bk8600"),
    "campbell-toa5": ("campbell_toa5", "CampbellToa5"),
    "cornerstone": ("cornerstone", "Cornerstone"),
    "ds18b20": ("ds18b20", "Ds18b20"),
    "ell14": ("ell14", "Ell14"),
    "itech-it8500": ("itech_it8500", "ItechIt8500"),
    "iv-swinger2": ("iv_swinger2", "IvSwinger2"),
    "keithley-2400": ("keithley_2400", "Keithley2400"),
    "keithley-2450": ("keithley_2450", "Keithley2450"),
    "met-one-mso": ("met_one_mso", "MetOneMso"),
    "mettler-toledo": ("mettler_toledo", "MettlerToledo"),
    "modbus-sensor": ("modbus_sensor", "ModbusSensor"),
    "ocean-optics": ("ocean_optics", "OceanOptics"),
    "psr-folder": ("psr_folder", "PsrFolder"),
    "pt100-meter": ("pt100_meter", "Pt100Meter"),
    "radwag": ("radwag", "Radwag"),
    "rigol-dl3000": ("rigol_dl3000", "RigolDl3000"),
    "siglent-sdl1000x": ("siglent_sdl1000x", "SiglentSdl1000x"),
    "smc100": ("smc100", "Smc100"),
    "smp10": ("smp10", "Smp10"),
    "sr05": ("sr05", "Sr05"),
    "sr830": ("sr830", "Sr830"),
    "vaisala-wxt": ("vaisala_wxt", "VaisalaWxt"),
}


def driver_names() -> list[str]:
    """The short names of the built-in and the installed drivers, sorted."""
    return sorted({*_BUILT_IN, *entry_points(group=DRIVER_GROUP).names})


def driver_class(name: str) -> type[Driver[Any]]:
    """The driver with this short name, or a ConfigError."""
    driver = _load_class(name, "drivers", "", DRIVER_GROUP)
    if driver is None:
        raise ConfigError(f"there is no driver '{name}'. {suggest(name, driver_names())}")
    return driver


def simulator_class(name: str) -> Any:
    """The simulator of the driver with this short name, or a ConfigError."""
    simulator = _load_class(name, "simulators", "Simulator", SIMULATOR_GROUP)
    if simulator is None:
        raise ConfigError(f"The driver '{name}' has no simulator. Take its instruments out of the config to simulate.")
    return simulator


def _load_class(name: str, folder: str, suffix: str, group: str) -> Any:
    """A built-in class from `folder`, or else one from the entry points of `group`, or else None."""
    if name in _BUILT_IN:
        module, class_name = _BUILT_IN[name]
        return getattr(importlib.import_module(f".{folder}.{module}", __package__), class_name + suffix)
    for entry in entry_points(group=group, name=name):
        try:
            return entry.load()
        except Exception as error:
            raise ConfigError(f"'{name}' can't be loaded from {entry.value}: {error}. Reinstall its package.") from None
    return None
