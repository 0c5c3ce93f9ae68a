"""A stock's path in continuous time under a constant F. The symbols are those of `year`.

z = (x^-p - 1)/p obeys the linear equation dz/dt = F - (c - p F) z, so the path is exact for every shape. Only its mean
needs a quadrature, unless the shape is logistic.
"""

from math import exp, expm1, factorial, log, log1p

from aspicpy.kernels.compilation.decorators import kernel

# A panel spans this much of the fastest rate at its start, which holds the mean to better than 1e-6.
_PANEL = 0.65
# Far from its equilibrium, an extreme shape moves too fast to follow. So much of a year is then left out of the mean.
_INSTANT = 1e-9
_NEGLIGIBLE = 1e-13
# Within this reach of zero, these terms give the exponential to the last digit.
_SERIES_REACH, _SERIES = 0.5, tuple(1.0 / factorial(n) for n in range(2, 15))


@kernel
def growth(a: float) -> float:
    """(e^a - 1)/a."""
    return expm1(a) / a if a != 0.0 else 1.0


@kernel
def _exponentials(a: float) -> tuple[float, float, float]:
    """e^a, `growth(a)` and its derivative."""
    if abs(a) > _SERIES_REACH:
        power, inverse = exp(a), 1.0 / a
        grown = (power - 1.0) * inverse
        return power, grown, (power - grown) * inverse
    # (e^a - 1 - a)/a^2 by its series, in parts that a processor can work on at once. It is far quicker than expm1.
    t, a2 = _SERIES, a * a
    a4 = a2 * a2
    low, middle = t[0] + a * t[1] + a2 * (t[2] + a * t[3]), t[4] + a * t[5] + a2 * (t[6] + a * t[7])
    bend = low + a4 * (middle + a4 * (t[8] + a * t[9] + a2 * (t[10] + a * t[11]) + a4 * t[12]))
    grown = 1.0 + a * bend
    return 1.0 + a * grown, grown, grown - bend


@kernel
def to_linear(x: float, p: float) -> float:
    """z = (x^-p - 1)/p, which at p = 0 is -ln x."""
    if p == 1.0:
        return (1.0 - x) / x
    log_x = log(x)
    return -log_x * _exponentials(-p * log_x)[1]


@kernel
def from_linear(z: float, p: float) -> float:
    """x = (1 + p z)^(-1/p)."""
    if p == 0.0:
        return exp(-z)
    return exp(-(log(1.0 + p * z) if abs(p) > 0.1 else log1p(p * z)) / p)


@kernel
def rate_at(z: float, c: float, p: float) -> float:
    """Production for each unit of biomass, c (1 - x^p)/p."""
    return c * z / (1.0 + p * z)


@kernel
def _linear_at(z: float, f: float, time: float, c: float, p: float) -> tuple[float, float]:
    """z(t) = z e^(-a t) + F (1 - e^(-a t))/a with a = c - p F, and its derivative with respect to F."""
    remains, grown, slope = _exponentials((p * f - c) * time)
    return z * remains + f * time * grown, time * (grown + p * (z * remains + f * time * slope))


@kernel
def _end_weight(g: float, a: float, p: float) -> tuple[float, float, float]:
    """What x at one end of a panel counts for in the two-point Hermite rule of order ten, and its slopes in g and a.

    With g = d ln x/dt and a = c - p F, dg/dt = g (p g - a), so every derivative of x is x times a polynomial in g and
    a. Both are given here in units of the panel's width, counted from this end.
    """
    u1 = 1.0 / 30240.0
    u2 = u1 * (1.0 + p) * g
    u3 = u2 * (1.0 + 2.0 * p) * g
    u4 = u3 * (1.0 + 3.0 * p) * g
    t1, t2 = u1 * (3360.0 + a * (a * (30.0 - a) - 420.0)), u2 * (420.0 + a * (7.0 * a - 90.0))
    t3 = u3 * (30.0 - 6.0 * a)
    by_a = g * (u1 * (a * (60.0 - 3.0 * a) - 420.0) + u2 * (14.0 * a - 90.0) - 6.0 * u3)
    return 0.5 + g * (t1 + t2 + t3 + u4), t1 + 2.0 * t2 + 3.0 * t3 + 4.0 * u4, by_a


@kernel
def through_year(x: float, first: float, f: float, c: float, p: float) -> tuple[float, float, float, float]:
    """The mean biomass and the last, each followed by its derivative with respect to F. `first` is x's z.

    For the logistic, with g = `growth(c - F)`: x(1) = x e^(c - F)/(1 + c x g), and the mean is ln(1 + c x g)/c.
    """
    if p == 1.0:
        power, grown, slope = _exponentials(c - f)
        crowded = c * x * grown
        whole = 1.0 + crowded
        thinned = 1.0 / whole
        mean_slope, end = -x * slope * thinned, x * power * thinned
        rounded_off = (crowded - (whole - 1.0)) * thinned  # with which log is as exact as log1p, and much quicker
        return (log(whole) + rounded_off) * (1.0 / c), mean_slope, end, -end * (1.0 + c * mean_slope)
    a, crowding = c - p * f, c / (1.0 + p * first)
    g, fall = crowding * first - f, 0.0  # fall is -d ln x/dF
    mean = mean_slope = time = 0.0
    while time < 1.0:
        left = 1.0 - time
        if abs(crowding) < _NEGLIGIBLE and p > 1.0 and abs(crowding) * exp(a * left) < _NEGLIGIBLE:
            power, grown, slope = _exponentials((c / p - f) * left)  # plain growth or decay, where z may overflow
            mean_slope -= x * left * (fall * grown + left * slope)
            return mean + x * left * grown, mean_slope, x * power, -x * power * (fall + left)
        fastest = max(abs(g) * max(1.0, abs(p)), 0.85 * abs(crowding), 0.7 * abs(a))
        width, followed = min(left, _PANEL / fastest), fastest * _INSTANT < _PANEL
        if (abs(g) < _NEGLIGIBLE and a * time > 20.0) or x < _NEGLIGIBLE * mean:  # settled, or as good as gone
            width, followed = left, False
        elif not followed:
            width = min(left, max(_INSTANT, time))
        for side in (width, -width):
            if side < 0.0:
                time = time + width if width < left else 1.0
                z, z_slope = _linear_at(first, f, time, c, p)
                x, crowding, fall = from_linear(z, p), c / (1.0 + p * z), z_slope / (1.0 + p * z)
                g = crowding * z - f
            if followed:
                weight, by_g, by_a = _end_weight(side * g, side * a, p)
                mean += width * x * weight
                mean_slope += width * x * (side * (by_g * (crowding * fall - 1.0) - by_a * p) - weight * fall)
            elif side < 0.0:
                mean, mean_slope = mean + width * x, mean_slope - width * x * fall
    return mean, mean_slope, x, -x * fall
