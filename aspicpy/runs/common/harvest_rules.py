"""Harvest rules."""

import numpy as np

from aspicpy.model.assessment import Array
from aspicpy.model.scenarios import Rule


def rule_f(rule: Rule, b_bmsy: Array) -> Array:
    """The F/Fmsy that a rule sets at each B/Bmsy."""
    share = np.minimum(1.0, b_bmsy / rule.trigger) if rule.trigger > 0 else 1.0
    return np.where(b_bmsy < rule.limit, 0.0, rule.f_fmsy * share)
