"""A picture as a map: white is good habitat, black is wall, and the greys between are ever more hostile."""

import io
import math
import warnings

import numpy as np
from PIL import Image, ImageOps, JpegImagePlugin, PngImagePlugin
from scipy import ndimage

from ...common.arrays import Floats, Mask
from ...model.landscape.habitat import LONGEST_SIDE, MapError

SIGNATURES = (b"\x89PNG", b"\xff\xd8\xff")
MOST_PIXELS = 50_000_000
# A picture of up to this many pixels has one bin for each. A larger one is reduced to at most the second number.
_UNREDUCED_PIXELS, _REDUCED_BINS = 100_000, 40_000
# Lightness from 0 to 1. The margins allow for paper that is not quite white, and for JPEG's ripples.
WALL_BELOW, GOOD_ABOVE, DARKEST_MORTALITY = 0.2, 0.85, 4.0
# A black line that lies between two pixels leaves the darker one below this, and this much darker than its sides.
_SMOOTHED_BELOW, _SMOOTHED_CONTRAST = 0.6, 0.25


def _lightness(picture: Image.Image) -> Image.Image:
    """In bytes, upright, and on white paper where it is transparent."""
    picture = ImageOps.exif_transpose(picture)
    if picture.mode.startswith("I"):
        return Image.fromarray((np.asarray(picture) >> 8).astype(np.uint8))
    if not picture.has_transparency_data:
        return picture.convert("L")
    grey, opacity = picture.convert("RGBA").convert("LA").split()
    return Image.composite(grey, Image.new("L", picture.size, 255), opacity)


def read_lightness(content: bytes) -> tuple[Floats, Floats, int]:
    """Each bin's mean and least lightness from 0 to 1, the top row first, and the pixels across a bin.

    The picture's size is checked from its header, before it is decoded.
    """
    reader = PngImagePlugin.PngImageFile if content.startswith(SIGNATURES[0]) else JpegImagePlugin.JpegImageFile
    try:
        with warnings.catch_warnings(action="ignore"), reader(io.BytesIO(content)) as picture:
            pixels = picture.width * picture.height
            if pixels > MOST_PIXELS:
                raise MapError(
                    f"The picture has {picture.width:,} × {picture.height:,} pixels, and the limit is "
                    f"{MOST_PIXELS // 10**6} million."
                )
            grey = _lightness(picture)
    except MapError:
        raise
    # The decoders of a damaged file raise errors of every kind.
    except Exception:
        raise MapError("The picture is damaged or incomplete.") from None
    factor = math.ceil(math.sqrt(pixels / _REDUCED_BINS)) if pixels > _UNREDUCED_PIXELS else 1
    factor = max(factor, math.ceil(max(grey.size) / LONGEST_SIDE))
    darkest = np.asarray(grey)
    for axis in (0, 1):
        darkest = np.minimum.reduceat(darkest, np.arange(0, darkest.shape[axis], factor), axis)
    return np.asarray(grey.reduce(factor)) / 255, darkest / 255, factor


def _smoothed_lines(darkest: Floats, wall: Mask) -> Mask:
    """The grey stretches that antialiasing leaves in a thin black line, and that would be gaps in the wall.

    A line that was drawn grey has one grey, or in a JPEG nearly so, and is left as it is.
    """
    thin = ndimage.grey_closing(darkest, 3) - darkest > _SMOOTHED_CONTRAST
    grey = thin & (darkest < _SMOOTHED_BELOW) & ~wall
    joined = ndimage.binary_propagation(wall, np.ones((3, 3)), grey) & grey
    shades = darkest[joined]
    return joined & (np.unique(shades).size >= 4 and np.subtract(*np.quantile(shades, [0.9, 0.1])) > 0.1)


def read_mortality(content: bytes) -> tuple[Floats, str]:
    """With infinity for a wall, which one black pixel makes of its bin. Then a sentence on how it was read."""
    mean, darkest, factor = read_lightness(content)
    mortality = DARKEST_MORTALITY * np.clip((GOOD_ABOVE - mean) / (GOOD_ABOVE - WALL_BELOW), 0, 1)
    scale = "one pixel" if factor == 1 else f"{factor} × {factor} pixels"
    note = (
        f"The picture was read by lightness, {scale} to a bin: white is good habitat, black is wall, "
        f"and darker greys have m up to {DARKEST_MORTALITY:g}."
    )
    wall = darkest <= WALL_BELOW
    if (smoothed := _smoothed_lines(darkest, wall)).any():
        note += f" {smoothed.sum():,} grey bins in thin black lines were read as wall too."
    return np.where(wall | smoothed, np.inf, mortality.round(2)), note
