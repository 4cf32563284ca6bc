"""Colours, type and tooltips that the map and the timeline share."""

import colorsys
from typing import Any

from bokeh.models import HoverTool

FONT = "system-ui, sans-serif"
INK = "#1c2530"
SLOW_TRAFFIC, FAST_TRAFFIC = "#f0a63c", "#7cc49a"
MUTED = "#66717e"
LAND = "#f1f0ec"
ALERT = "#d92d20"  # unserved, late or closed; no route has this colour
CAUTION = "#d98a00"
DEPOT_VISIT = "#7d8794"
BREAK = "#ffd666"  # light, unlike any route
DONE = "#aab1ba"
FAILED = "#3d4652"
ZONE = "#5b6b8c"

# Dark enough to carry a white number.
_FIRST_COLOURS = (
    *("#2563c9", "#e06c00", "#12936a", "#9147c9", "#d63c8f", "#0894b3"),
    *("#8a5a2b", "#6b9410", "#3b3f9e", "#b08900", "#8f2455", "#4d7078"),
)
_GOLDEN_RATIO = 0.618034
_LUMINANCES = (0.11, 0.18, 0.26)

# Bokeh escapes the values that it puts in.
_TOOLTIP = f"""
<div style="font: 13px/1.4 {FONT}; color: {INK}; max-width: 280px; padding: 2px 4px;
    overflow-wrap: anywhere">
  <b>@title</b><div style="color: {MUTED}; white-space: pre-line">@details</div>%s
</div>"""
_OWN_COLUMNS = '<div style="white-space: pre-line">@own</div>'


def route_colour(index: int) -> str:
    if index < len(_FIRST_COLOURS):
        return _FIRST_COLOURS[index]
    hue = 0.07 + 0.84 * (index * _GOLDEN_RATIO % 1)
    shades = (colorsys.hls_to_rgb(hue, lightness / 100, 0.62) for lightness in range(62, 0, -1))
    channels = next(shade for shade in shades if _luminance(shade) <= _LUMINANCES[index % 3])
    return "#" + "".join(f"{round(channel * 255):02x}" for channel in channels)


def _luminance(channels: tuple[float, float, float]) -> float:
    """A colour's relative luminance. At one lightness, turquoise is far brighter than violet."""
    red, green, blue = (channel**2.2 for channel in channels)
    return 0.2126 * red + 0.7152 * green + 0.0722 * blue


def tooltip(*renderers: Any, has_own: bool = False) -> HoverTool:
    """Shows the columns `title`, `details` and perhaps `own` of whatever is under the pointer."""
    html = _TOOLTIP % (_OWN_COLUMNS if has_own else "")
    return HoverTool(renderers=list(renderers), tooltips=html, limit=4, attachment="vertical")
