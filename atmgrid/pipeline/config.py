"""Reading the workflow's config files, laying one over another, and checking the result."""

import copy
from collections.abc import Collection, Mapping, Sequence
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from .._support.config_sections import faults
from .._support.text import read_yaml
from ..errors import AtmgridError
from .config_keys import KEYS, SOURCES, Config, FitFiles, Spectra, is_composite

PAPER_BANDS = ("U", "B", "V", "I", "J", "K")  # those of the figures of Orosz & Hauschildt (2000)


def load_config(
    home: Path, files: Sequence[Path] = (), overrides: Mapping[str, Any] | None = None
) -> tuple[dict[str, Any], list[str]]:
    """Read the config of a run.

    Parameters
    ----------
    home : Path
        The Snakefile's folder. Its config/config.yaml is the base, unless the working folder has one.
    files : sequence of Path
        What ``--configfile`` names, laid over the base in turn. Snakemake has parsed them already, but less
        tolerantly, and without noticing a repeated key.
    overrides : mapping, optional
        What ``--config`` gives, laid over those.

    Returns
    -------
    config : dict
        The checked settings, as plain values. A key with no value is absent, except for `scheduler`.
    chosen : list of str
        The grids to build: those that `files` or `overrides` mention, or else all.

    Raises
    ------
    AtmgridError
        With the files' names, and a line for each faulty key.
    """
    base = Path("config", "config.yaml")
    layers = [*map(_read, files), dict(overrides or {})]
    config, chosen = _checked(base if base.exists() else home / base, layers, [*map(_shown, files)])
    snakefile = home / "Snakefile"
    used = {"fits": config["fits"], "spectra": any("spectra" in grid for grid in config["grids"].values())}
    for feature, rules in (("fits", b"fit.smk"), ("spectra", b"spectra.smk")):
        if used[feature] and snakefile.is_file() and rules not in snakefile.read_bytes():
            raise AtmgridError(
                f"The config names {feature}, but {snakefile} is from a release that had none. "
                "Move it and workflow/ away, and run atmgrid init again."
            )
    return config, chosen


def load_module_config(
    home: Path, given: Mapping[str, Any], *, shared: bool = False
) -> tuple[dict[str, Any], list[str]]:
    """As `load_config`, for a Snakemake module that is `given` its config.

    The working folder's config files belong to the outer workflow, and are not read. If `given` is `shared`
    with that workflow, the keys that we do not know are its own.
    """
    ours = {key: value for key, value in given.items() if key in Config.model_fields or not shared}
    return _checked(home / "config" / "config.yaml", [ours], ["the module's config"])


def paper_grids(chosen: Mapping[str, str], grids: Collection[str]) -> list[str]:
    """The grids that the config's `paper` block names, each of which must be among `grids`."""
    for key, name in chosen.items():
        if name not in grids:
            raise AtmgridError(f"paper.{key}: there is no grid {name!r}. Name one of {', '.join(grids)}.")
    return list(chosen.values())


def _read(file: Path) -> dict[str, Any]:
    """The keys of `fits` and `spectra` are folded to lower case here, where they cannot be mistaken for a name."""
    values = read_yaml(file, keys=KEYS)
    _fold(values, "fits")
    for files in values["fits"].values() if isinstance(values.get("fits"), dict) else ():
        _fold(files, *FitFiles.model_fields)
    for grid in values["grids"].values() if isinstance(values.get("grids"), dict) else ():
        _fold(grid, "spectra")
        _fold(grid.get("spectra") if isinstance(grid, dict) else None, *Spectra.model_fields)
    return values


def _fold(group: Any, *keys: str) -> None:
    """Respell these keys of a group in lower case, in place."""
    for key in list(group) if isinstance(group, dict) else ():
        if (lower := str(key).lower()) in keys and lower not in group:
            group[lower] = group.pop(key)


def _checked(
    base: Path, layers: Sequence[dict[str, Any]], layer_names: Sequence[str]
) -> tuple[dict[str, Any], list[str]]:
    given = _read(base) if base.exists() else {}
    chosen: dict[str, None] = {}
    for layer in copy.deepcopy(layers):
        if isinstance(grids := layer.get("grids"), dict):
            chosen |= dict.fromkeys(grids)
            _drop_replaced_sources(given.get("grids"), grids)
        given = _merged(given, layer)
    try:
        checked = Config.model_validate(given)
    except ValidationError as error:
        names = ", ".join(dict.fromkeys([_shown(base), *layer_names]))
        raise AtmgridError(f"The config ({names}) is not valid:\n  " + "\n  ".join(faults(error))) from None

    config = checked.model_dump(mode="json", exclude_none=True)
    config["scheduler"] = checked.scheduler  # the rules ask for it even when there is none
    for name, grid in config["grids"].items():
        if "bands" in config and not grid.keys() & {"table_bands", "models"}:
            grid.setdefault("bands", config["bands"])
        if is_composite(grid) and "bands" in grid and name in config["paper"].values():
            grid["bands"] = _with_paper_bands(grid["bands"])
    return config, list(chosen or config["grids"])


def _with_paper_bands(bands: list[Any]) -> list[Any]:
    """A composite costs little for each band, so one that the paper uses is given those that it needs."""
    entries = (entry if isinstance(entry, dict) else {"file": entry} for entry in bands)
    names = {entry.get("name") or Path(entry["file"].removesuffix(".gz")).stem for entry in entries}
    return [*bands, *(band for band in PAPER_BANDS if band not in names)]


def _shown(path: Path) -> str:
    return str(path.relative_to(Path.cwd()) if path.is_relative_to(Path.cwd()) else path)


def _drop_replaced_sources(earlier: Any, grids: dict[str, Any]) -> None:
    """Let a later file say, for instance, that `phoenix` is a download and no longer the sample."""
    for name, grid in grids.items():
        old = earlier.get(name) if isinstance(earlier, dict) else None
        if isinstance(old, dict) and isinstance(grid, dict) and grid.keys() & SOURCES:
            for key in SOURCES - grid.keys():
                old.pop(key, None)


def _merged(base: Any, layer: Any) -> Any:
    if isinstance(base, dict) and layer is None:
        return base
    if not (isinstance(base, dict) and isinstance(layer, dict)):
        return layer
    return base | {key: _merged(base.get(key), value) for key, value in layer.items()}
