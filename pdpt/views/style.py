"""The colours of everything that is drawn. Each reads on a light and on a dark background."""

from pdpt.instance import Instance

VEHICLE_COLOURS = (
    "#1F7FC4",
    "#E69F00",
    "#009E73",
    "#785EF0",
    "#D55E00",
    "#56B4E9",
    "#999933",
    "#96705B",
)
"""From the colour-blind-safe palettes of Okabe and Ito, Tol and IBM, less the hues of TRANSFER."""

VEHICLE_DASHES = ("", "9 6", "1 6", "10 6 1 6")
"""SVG dash patterns, which tell vehicles apart once the colours have run out."""

BIKE_DASH = VEHICLE_DASHES[2]
"""In a fleet with bikes, dots are theirs alone."""

TRANSFER = "#DC267F"
BROKEN = "#E5322D"
MUTED = "#7D8794"


def vehicle_colour(position: int) -> str:
    """The colour of the vehicle at this position in the instance's fleet."""
    return VEHICLE_COLOURS[position % len(VEHICLE_COLOURS)]


def fleet_colours(instance: Instance) -> dict[str, str]:
    """The colour of each vehicle, by its id."""
    return {it.id: vehicle_colour(position) for position, it in enumerate(instance.vehicles)}


def vehicle_dash(position: int) -> str:
    """The dash pattern of that vehicle's route."""
    return VEHICLE_DASHES[position // len(VEHICLE_COLOURS) % len(VEHICLE_DASHES)]


def counterpart(colour: str) -> str:
    """A colour that stands out beside this one: blue for a warm one, else vermilion."""
    red, _, blue = bytes.fromhex(colour[1:])
    return VEHICLE_COLOURS[0 if red > blue else 4]


def translucent(colour: str, opacity: float) -> str:
    """A "#rrggbb" colour that lets the background through."""
    red, green, blue = bytes.fromhex(colour[1:])
    return f"rgba({red},{green},{blue},{opacity})"
