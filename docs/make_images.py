"""Make the README's pictures from the running dashboard, on the sketch of Athens.

python -m docs.make_images
"""

import io
import tempfile
from pathlib import Path

from PIL import Image
from playwright.sync_api import Page, expect, sync_playwright

import pdpt
from pdpt._support.journeys import TimedTransfer, transfers_of
from pdpt.runs import Lab
from tests.browser.driving import COMPILING_MS, launch, map_frame, settle
from tests.browser.server import Server

IMAGES = Path(__file__).parent / "images"
REPLAYED_MINUTES = 200
FRAMES = 125
FRAME_MS = 70
STILL_MS = 2200


def picture(page: Page, clip: dict[str, float] | None = None) -> Image.Image:
    page.mouse.move(0, 0)
    return Image.open(io.BytesIO(page.screenshot(clip=clip, animations="disabled"))).convert("RGB")


def palette_of(image: Image.Image) -> Image.Image:
    """The image in 255 colours, which leaves one for a GIF's unchanged pixels."""
    return image.quantize(255, Image.Quantize.MAXCOVERAGE, kmeans=3)


def save_start(page: Page) -> None:
    expect(page.get_by_text("Proven", exact=True)).to_be_visible(timeout=COMPILING_MS)
    for key in ("without", "with"):
        map_frame(page, key).locator(".has-streets .pdpt-route").first.wait_for(state="attached")
    settle(page)
    page.wait_for_timeout(2000)  # the last plans reach the maps' frames
    palette_of(picture(page)).save(IMAGES / "start.png", optimize=True)


def busiest_minute(exchanges: list[TimedTransfer]) -> float:
    """The start of the stretch in which most parcels are dropped or taken."""
    events = [minute for it in exchanges for minute in (it.before.unloaded, it.after.loaded)]
    starts = [max(0, minute - 25) for minute in events]
    return max(starts, key=lambda it: sum(0 <= at - it < REPLAYED_MINUTES - 15 for at in events))


def save_replay(page: Page, exchanges: list[TimedTransfer]) -> None:
    """The whole plan, its busiest hours, the journey of one parcel, and the transfers alone."""
    page.locator(".has-streets .pdpt-route").first.wait_for(state="attached")
    clip = page.locator(".pdpt-inspector").bounding_box()
    frames = [picture(page, clip)]
    slider, first = page.get_by_label("Time of day"), busiest_minute(exchanges)
    last = min(first + REPLAYED_MINUTES, float(slider.get_attribute("max") or 0) - 1)
    for frame in range(FRAMES):
        slider.fill(f"{round(first + (last - first) * frame / FRAMES, 2):g}")
        slider.blur()
        frames.append(picture(page, clip))
    page.get_by_role("button", name="Stop").click()
    requests = [it.request for it in exchanges]
    page.locator(".pdpt-rows tbody tr").nth(
        requests.index(max(requests, key=requests.count))
    ).click()
    frames.append(picture(page, clip))
    page.get_by_role("button", name="Show all").click()
    page.get_by_role("tab", name="Who feeds whom").click()
    expect(page.locator(".pdpt-flow").first).to_be_visible()
    frames.append(picture(page, clip))
    save_animation(frames, [STILL_MS, *[FRAME_MS] * FRAMES, 2 * STILL_MS, 2 * STILL_MS])


def save_animation(frames: list[Image.Image], durations: list[int]) -> None:
    """All frames share one palette, so that each stores only the pixels that change."""
    width, height = frames[0].size
    samples = Image.new("RGB", (width, 3 * height))
    for row, frame in enumerate((frames[0], frames[len(frames) // 2], frames[-1])):
        samples.paste(frame, (0, row * height))
    palette = palette_of(samples)
    first, *rest = (frame.quantize(palette=palette, dither=Image.Dither.NONE) for frame in frames)
    first.save(IMAGES / "replay.gif", append_images=rest, save_all=True, duration=durations, loop=0)


def solved_cargo_bikes(home: Path) -> tuple[str, list[TimedTransfer]]:
    """Save the cargo-bike day with a plan, and return its id and its transfers."""
    day = pdpt.generate(25, "M", 0, scenario="cargo-bikes", sketch=True, radius_km=3)
    plan = pdpt.solve(day, "search", iterations=50_000)
    lab = Lab(home)
    own = lab.workspace()
    day_id = own.add_instance(day)
    own.add_plan(day_id, plan)
    lab.close()
    return day_id, transfers_of(day, plan)


def main() -> None:
    IMAGES.mkdir(exist_ok=True)
    with tempfile.TemporaryDirectory() as home, Server(home) as server, sync_playwright() as driver:
        page = launch(driver).new_page(viewport={"width": 1366, "height": 768})
        page.goto(server.url)
        save_start(page)
        day_id, exchanges = solved_cargo_bikes(Path(home))
        page.goto(f"{server.url}/transfers?day={day_id}")
        expect(page.locator(".pdpt-inspector")).to_be_visible()
        save_replay(page, exchanges)


if __name__ == "__main__":
    main()
