"""Harvest rules, and the cap on change from the previous advice."""

import numpy as np

from aspicpy.model.assessment import Array
from aspicpy.model.scenarios import Rule, Step


def rule_f(rule: Rule, b_bmsy: Array | float) -> Array:
    """The F/Fmsy that a rule sets at each B/Bmsy."""
    share = np.minimum(1.0, b_bmsy / rule.trigger) if rule.trigger > 0 else 1.0
    return np.where(b_bmsy < rule.limit, 0.0, rule.f_fmsy * share)


def capped(
    catch: Array | float, previous: Array | float, cap: tuple[float, float], step: Step | Rule, b_bmsy: Array | float
) -> Array:
    """Within `cap` percent of the previous advice.

    The cap is lifted below a rule's trigger, and after an advice of zero, from which no percentage leads away.
    """
    held = np.clip(catch, previous * (1.0 + cap[0] / 100), previous * (1.0 + cap[1] / 100))
    trigger = step.trigger if isinstance(step, Rule) else 0.0
    return np.where((np.asarray(b_bmsy) < trigger) | (np.asarray(previous) == 0), catch, held)
