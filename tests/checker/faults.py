"""How the checker reports what it finds."""

SECONDS_RESOLUTION = 0.01
METRES_RESOLUTION = 0.1
ROUNDING = 1e-4  # a double holds a moment since 1970 to about a microsecond


class Fault(AssertionError):
    """The results break a rule or misreport a figure."""


class NotBest(Fault):
    """The results keep the rules, but a better answer exists."""


def require_best(holds, message):
    if not holds:
        raise NotBest(message)


def require(holds, message):
    if not holds:
        raise Fault(message)


def require_equal(subject, reported, expected):
    require(reported == expected, f"{subject} is {reported!r}, not {expected!r}")


def require_near(subject, reported, expected, tolerance):
    is_near = reported is not None and abs(reported - expected) <= tolerance + 1e-9
    require(is_near, f"{subject} is {reported}, not {expected}")
