"""A bench of simulators, and a pair of hands that does to its world what each prompt asks."""

from typing import Any

from ...config.schema import Config
from ...instruments.driver import Driver
from ...instruments.simulators.bench import Bench, Glass
from ...instruments.simulators.faults import Faults
from ...instruments.simulators.rig import Rig
from ...instruments.wiring import wire
from ..clock import Clock, SimulatedClock
from ..station.simulated import campaign_world
from ..store.contents import Event
from ..store.writer import Writer
from .operator import Operator, Progress, Prompt
from .samples import Sample, samples_in

STAYS_ON = 0.98  # of the dust; the rest falls off while the sample is mounted
_HANDLING_S = 8
_USUAL_EXPOSURE_S = 7 * 86400

# Each pair is the mean and the standard deviation of a normal distribution.
_FILTER_STEP = (0.003, 0.001)
_GLASS_MG = (150_000, 500)
_CLOTH_MG = (2500, 100)
_DRYING_MG = (-5, 2)  # what all cloths of a measurement lose to the air
_DRYING_SCATTER_MG = (0, 0.3)  # how each cloth differs from that
_RAG_SCATTER_MG = (0, 0.08)
_PLACEMENT_MG = (0, 0.05)  # nothing lies twice in the same place on the pan


def true_dust_mg_m2(bench: Bench, sample: Sample, time: float) -> float:
    return bench.dust_mg_m2(sample.name, bool(sample.coating), sample.exposed_from or time - _USUAL_EXPOSURE_S, time)


def simulated_bench(
    config: Config, writer: Writer, measurement: Event, operator: Operator, start: float
) -> tuple[Clock, dict[str, Driver[Any]], Operator]:
    clock = SimulatedClock(start)
    faults = Faults(config.simulation.bench_faults, seed=int(start))
    rig = Rig(campaign_world(config, writer, start), clock.monotonic, faults)
    drivers = {name: wired.make_driver(rig.cable_of(name).port(clock), clock) for name, wired in wire(config).items()}
    return clock, drivers, Hands(operator, rig.world.bench, clock, measurement)


class Hands:
    """Passes each prompt on to the real operator, and then carries it out."""

    def __init__(self, operator: Operator, bench: Bench, clock: Clock, measurement: Event) -> None:
        self._operator, self._bench, self._clock = operator, bench, clock
        self._samples = {sample.name: sample for sample in samples_in(measurement)}
        self._dust = {name: true_dust_mg_m2(bench, sample, measurement.time) for name, sample in self._samples.items()}
        self._seed = str(measurement.time)

    def confirm(self, prompt: Prompt) -> None:
        self._operator.confirm(prompt)
        self._clock.sleep(_HANDLING_S)
        bench, details = self._bench, prompt.details
        match prompt.action:
            case "pan":
                bench.put_on_pan(self._mass(**details) if details else 0.0, self._clock.now())
            case "beam" | "trigger":
                dust = STAYS_ON * self._dust[details["sample"]] if details.get("state") == "soiled" else 0.0
                bench.glass = Glass(dust) if details["in_beam"] else None
                bench.mount, bench.fibre_lit = details.get("mount", "front"), True
                bench.filter_step = bench.seeded(str(self._clock.now())).gauss(*_FILTER_STEP)
                bench.triggers = details.get("count", 0)
            case "polariser":
                bench.polarisation = details["to"]
            case "turn":
                bench.angle = details["angle"]
            case "light":
                bench.fibre_lit = details["on"]

    def ask_mass(self, prompt: Prompt) -> float:
        return self._operator.ask_mass(prompt)

    def show(self, progress: Progress) -> None:
        self._operator.show(progress)

    def _mass(self, sample: str, label: str) -> float:
        """What lies on the pan, in mg. Under a label that is not listed here, it is the glass with its dust."""
        seeded = self._bench.seeded
        dust = 0.0  # a blank has none
        if sample in self._dust:
            dust = self._dust[sample] * (self._samples[sample].area_m2 or 0)
        glass = seeded(sample).gauss(*_GLASS_MG)
        cloth = seeded(sample, self._seed).gauss(*_CLOTH_MG)
        drying = seeded(self._seed, "air").gauss(*_DRYING_MG)
        drying += seeded(sample, self._seed, "air").gauss(*_DRYING_SCATTER_MG)
        masses = {
            "glass after scan": glass + STAYS_ON * dust,
            "glass clean": glass,
            "rag before": cloth,
            "rag after": cloth + STAYS_ON * dust + seeded(self._seed, "rag").gauss(*_RAG_SCATTER_MG),
            "cloth before": cloth,
            "cloth after": cloth + dust + drying,
        }
        return masses.get(label, glass + dust) + seeded(str(self._clock.now())).gauss(*_PLACEMENT_MG)
