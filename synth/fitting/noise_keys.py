"""The names under which a fit reports the parameters of its noise."""

from .objective import Objective


def noise_keys(objective: Objective, curve: int) -> list[str]:
    """The names of one curve's noise parameters, such as ``noise.TESS.jitter``."""
    return [f"noise.{objective.names[curve]}.{name}" for name in objective.noises[curve].names]


def noise_values(objective: Objective) -> dict[str, float]:
    """All the noise parameters."""
    pairs = (
        zip(noise_keys(objective, k), noise.values.tolist(), strict=True)
        for k, noise in enumerate(objective.noises)
    )
    return {key: value for own in pairs for key, value in own}
