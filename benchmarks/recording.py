"""Records the README's pictures from the real dashboard."""

import io
import time

from PIL import Image

from rcefront_app.runtime.resources import ASSETS

from .harness import chromium, dashboard
from .visitor import seconds_to_first_motion


def record() -> None:
    frames = []
    with dashboard() as server, chromium() as browser:
        page = browser.new_page(viewport={"width": 1366, "height": 768})
        seconds_to_first_motion(page, server.url + "?r=0.2&np=100&cutoff=linked&pace=0.7")
        for growth_rate, seconds in (("", 11), ("2", 8)):
            if growth_rate:
                page.locator("#r").fill(growth_rate)
                page.locator("#r").press("Enter")
            end = time.monotonic() + seconds
            while time.monotonic() < end:
                frames.append(page.screenshot())
                page.wait_for_timeout(120)
    pictures = [
        Image.open(io.BytesIO(frame)).convert("RGB").resize((1024, 576), Image.Resampling.LANCZOS) for frame in frames
    ]
    palette = pictures[len(pictures) // 2].quantize(255, Image.Quantize.FASTOCTREE)
    first, *rest = (picture.quantize(palette=palette, dither=Image.Dither.NONE) for picture in pictures)
    first.save(
        ASSETS / "pictures" / "explore.gif", save_all=True, append_images=rest, duration=140, loop=0, optimize=True
    )


def photograph() -> None:
    with dashboard() as server, chromium() as browser:
        page = browser.new_page(viewport={"width": 1366, "height": 768})
        page.goto(server.url + "?page=landscape&map=gap&r=0.3&look=lineages&seed=2&t_end=400&at=290")
        page.locator('[data-slot="walkers"] .note').filter(has_text="t = 290").wait_for(timeout=60_000)
        page.wait_for_timeout(1000)
        Image.open(io.BytesIO(page.screenshot())).save(ASSETS / "pictures" / "landscape.png", optimize=True)


if __name__ == "__main__":
    record()
    photograph()
