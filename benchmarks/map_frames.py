"""How smooth a page of `lmd map` is: python -m benchmarks.map_frames PAGE.html ...

It counts the CPU time of the page's main thread in headless Chromium, which there does all the
drawing itself. A browser with a graphics card has less to do.
"""

import shutil
from collections.abc import Callable
from pathlib import Path

import typer
from playwright.sync_api import Page, sync_playwright

FRAMES = 30
PAINTED = "new Promise(done => requestAnimationFrame(() => requestAnimationFrame(done)))"


def measure(page: Page, file: Path) -> dict[str, float]:
    """Milliseconds for each thing that a user does."""
    tools = page.context.new_cdp_session(page)
    tools.send("Performance.enable", {"timeDomain": "threadTicks"})

    def busy() -> float:
        metrics = tools.send("Performance.getMetrics")["metrics"]
        return 1000 * next(each["value"] for each in metrics if each["name"] == "TaskDuration")

    def cost(act: Callable[[int], object], times: int = 1) -> float:
        before = busy()
        for step in range(times):
            act(step)
            page.evaluate(PAINTED)
        return (busy() - before) / times

    def drag(step: int) -> None:
        page.mouse.move(820 + step, 300 + step)

    page.goto(file.resolve().as_uri())
    page.wait_for_selector("body[data-ready]")
    page.evaluate(PAINTED)
    figures = {"open": busy()}
    page.evaluate("Gestures.prototype.rest = () => {}")  # timed apart, as a repaint
    page.mouse.move(800, 300)
    page.mouse.down()
    figures["a frame of dragging"] = cost(drag, FRAMES)
    page.mouse.up()
    figures["repaint"] = cost(lambda step: page.evaluate(f"page.zoom({1 + step / 100})"), 5)
    page.evaluate("page.goTo('stops', 5)")
    figures["repaint close up"] = cost(lambda _: page.evaluate("page.zoom(1.1)"), 5)
    figures["choose a route"] = cost(lambda step: page.evaluate(f"page.choose({step})"), 3)
    return figures


def main(files: list[Path]) -> None:
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(
            executable_path=shutil.which("chromium") or shutil.which("chromium-browser"),
            args=["--disable-gpu", "--disable-quic"],
        )
        for file in files:
            page = browser.new_page(viewport={"width": 1440, "height": 900}, offline=True)
            figures = ", ".join(f"{name} {ms:.0f} ms" for name, ms in measure(page, file).items())
            print(f"{file.name}, {file.stat().st_size / 1e6:.1f} MB: {figures}")
            page.close()


if __name__ == "__main__":
    typer.run(main)
