"""Turns wmediumd's propagation model into the radio options of mlstcd and mlstc."""

import math
from typing import Sequence

from .error import ClusterError
from .wmediumd import Settings

SPEED_OF_LIGHT = 299_792_458
# The model is exact here, so the margin has only to lift a link off the lowest bit rates.
MARGIN_DB = 5


def path_loss(settings: Settings, megahertz: float) -> tuple[float, float]:
    """Gives the loss at one metre and the exponent."""
    model = settings.get("model_name")
    free_space = 20 * math.log10(4 * math.pi * megahertz * 1e6 / SPEED_OF_LIGHT)
    if model in ("log_distance", "log_normal_shadowing"):
        return free_space, float(settings["path_loss_exp"])
    if model == "free_space":
        if float(settings["sL"]) < 1:
            raise ClusterError("the friis model needs a system loss, sL, of at least 1")
        return free_space + 10 * math.log10(float(settings["sL"])), 2
    if model == "itu":
        floors = float(settings["lF"]) * float(settings["nFLOORS"])
        # Without pL the exponent is 2.8 up to 16 m and 3.8 beyond. The higher is safe for both.
        return 20 * math.log10(megahertz) + floors - 28, (float(settings["pL"]) or 38) / 10
    raise ClusterError(f"mlstcd cannot plan under the {model} propagation model; use logDistance, "
                       "logNormalShadowing, friis or ITU")


def radio_options(settings: Settings, megahertz: float, gains: Sequence[int]) -> list[str]:
    """A cluster has one model, so unequal antennas count as the weakest pair of them."""
    loss, exponent = path_loss(settings, megahertz)
    weakest = sorted(gains)[:2]
    reference = loss - weakest[0] - weakest[-1]
    # wmediumd drops a frame that is less than 1 dB above the noise.
    sensitivity = float(settings["noise_threshold"]) + 1
    if reference < 0:  # mlstcd takes no negative loss, and only the sum of the two matters.
        reference, sensitivity = 0, sensitivity + reference
    margin = MARGIN_DB + 2 * float(settings["fading_coefficient"])
    return [f"--reference-loss={reference:.2f}", f"--path-loss-exponent={exponent:g}",
            f"--sensitivity={sensitivity:g}", f"--margin={margin:g}"]
