"""What became of each line of an ELC.inp. A line that nothing accounts for is reported as not modelled."""

import re
import textwrap
from collections.abc import Iterable

from atmgrid import AtmgridError

from .parsing import Entry

# Meshes, sampling, output and optimisers: these do not describe the binary.
_RUN_CONTROL = re.compile(
    r"nalph.*|nbet\d|ntheta|nradius|dphase|itime|t_start|t_end|time step|idraw|ionephase|onephase|iecheck"
    r"|ism1|isquare|montecarlo|ifasttrans|ifastgen|phaselow|phasehigh|imag|ielite|ifixgamma|jdum|median fit"
    r"|iwriteeclipse|frac switch|supp?ress .*|informational output|chi\^2 threshold|threshold to write chi\^2"
    r"|reference phase for disk fraction|ngap"
)
_ADVICE = {
    r"nterms|npoly|mandel": "ELC's analytic eclipses of spheres; here the stars have their Roche shapes",
    r"kepler contamination|contams\d|iseason|nseg": "use third_light, or correct the data for it",
    r"bin size.*|fast kepler binning|nsc": "not part of a system; pass --exposure, in days",
    r"ialign|axis_.*": (
        "a tilt is imported only for a numbered star, with an axis_beta of 0 or 180°, since that angle's sense could "
        "not be established; give the star's spin: {pitch, yaw}"
    ),
    r"igr|rk\d": "the rate of apsidal motion is not predicted; give orbit.omega_rate, in degrees a day",
    r"omega_dot": "it is imported only for an eccentric orbit, and with iGR = 0; give orbit.omega_rate",
    r"nbody|body 3 switch": "only the inner binary is imported",
    r"ispotprof": "spots have one temperature",
    r"igrav": "beta is Tgrav1 or Tgrav2, as written",
    r".*spot \d, disk": "the disc has no spots",
}


def _family(name: str) -> str:
    """One name for the lines that differ only by filter, or that describe one spot."""
    return re.sub(
        r"^.* spot \d, (.*)", r"spots on \1", re.sub(r"^(wavelength|limb darkening) \d.*", r"\1", name)
    )


class Ledger:
    def __init__(self, source: str, entries: list[Entry]) -> None:
        self.source, self._entries = source, entries
        self._by_name: dict[str, Entry] = {}
        for entry in entries:
            self._by_name.setdefault(entry.name.lower(), entry)
        self._settled: set[Entry] = set()
        self.converted: list[str] = []
        self.assumed: list[str] = []
        self.differs: list[str] = []
        self.limb: list[str] = []
        self._overridden: list[str] = []
        self._unmodelled: list[str] = []
        self._idle: dict[str, dict[str, None]] = {}

    def __contains__(self, name: str) -> bool:
        return name.lower() in self._by_name

    def peek(self, name: str, default: float = 0.0) -> float:
        """A value, without counting it as used."""
        entry = self._by_name.get(name.lower())
        return self._checked(entry, 1)[0] if entry else default

    def take(self, name: str, default: float | None = None) -> float:
        if default is not None and name.lower() not in self._by_name:
            return default
        return self.take_all(name, 1)[0]

    def take_all(self, name: str, count: int) -> tuple[float, ...]:
        entry = self._by_name.get(name.lower())
        if entry is None:
            raise AtmgridError(
                f"{self.source}: has no line labelled {name}. Give a whole ELC.inp, with ELC's labels."
            )
        self._settled.add(entry)
        return self._checked(entry, count)

    def _checked(self, entry: Entry, count: int) -> tuple[float, ...]:
        if len(entry.values) != count:
            raise AtmgridError(
                f"{self.source}: line {entry.line} has {len(entry.values)} numbers before {entry.name}, "
                f"and needs {count}. Write decimals with a point."
            )
        return entry.values

    def _settle(self, pattern: str) -> list[Entry]:
        """The entries with these names that are set, and that nothing has yet accounted for."""
        found = [e for e in self._entries if e not in self._settled and re.fullmatch(pattern, e.name, re.I)]
        self._settled.update(found)
        return [entry for entry in found if any(entry.values)]

    def override(self, names: Iterable[str], by: str) -> None:
        if found := self._settle("|".join(map(re.escape, names))):
            self._overridden.append(f"{', '.join(map(str, found))}: by {by}.")

    def refuse(self, pattern: str, why: str) -> None:
        if found := self._settle(pattern):
            self._unmodelled.append(f"{'; '.join(map(str, found))}: {why}.")

    def idle(self, pattern: str, why: str) -> None:
        """Values that have no effect because of another."""
        if found := self._settle(pattern):
            self._idle.setdefault(why, {}).update(dict.fromkeys(_family(entry.name) for entry in found))

    def report(self) -> str:
        control = self._settle(_RUN_CONTROL.pattern)
        for pattern, advice in _ADVICE.items():
            self.refuse(pattern, advice)
        self._unmodelled += [
            f"{entry} (line {entry.line}): has no counterpart." for entry in self._settle(".*")
        ]
        sections = {
            "Set, but NOT MODELLED": self._unmodelled,
            "The curves will differ from those of ELC 2014": self.differs,
            "Assumed, since ELC's convention could not be established; please check": self.assumed,
            "The table is spherical, so the limb convention matters": self.limb,
            "Converted": self.converted,
            "Overridden": self._overridden,
            "Without effect in this file": [
                f"{', '.join(names)}: {why}." for why, names in self._idle.items()
            ],
            "Settings of ELC's meshes, output and optimisers, not needed": [
                ", ".join(entry.name for entry in control) + "."
            ]
            * bool(control),
        }
        wrap = textwrap.TextWrapper(106, "- ", "  ", break_long_words=False, break_on_hyphens=False).fill
        blocks = ["\n".join([f"{title}:", *map(wrap, lines)]) for title, lines in sections.items() if lines]
        return "\n\n".join([f"Imported from {self.source}.", *blocks])
