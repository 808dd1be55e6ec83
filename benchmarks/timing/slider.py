"""How long the dashboard takes to paint a slider, a pin and another page.

    python benchmarks/timing/slider.py [SHARED]

A time runs from the key press or click until headless Chromium has painted the score. Ten sliders are moved, and ten
chords are given their first rival, each on another page, with work being saved. A page is turned after a pause in
which a reader would look at it, so it has been prepared. A jump goes to a page that has not.
"""

import argparse
import os
import re
import shutil
import subprocess
import sys
import tempfile
from collections import defaultdict
from pathlib import Path
from statistics import median

from playwright.sync_api import sync_playwright

PIECES = (
    "corpus/mozart-sonatas/mozart-k330-3.mxl",
    "corpus/beethoven-sonatas/beethoven-sonata-21-3.mxl",
    "orchestra/beethoven-op-125-4.mxl",
)
KINDS = ("Slider", "Pin", "Page turn", "Jump")
QUIET = (
    "--disable-background-networking --disable-component-update --disable-sync --disable-quic --no-first-run"
)
TIME_A_PRESS = """(control, share) => new Promise((done) => {
  const start = performance.now();
  const painted = () => requestAnimationFrame(() => setTimeout(() => done((performance.now() - start) / 1000)));
  const watch = new MutationObserver(() => (watch.disconnect(), painted()));
  watch.observe(document.getElementById("sheet"), { childList: true, subtree: true });
  const { left, width } = control.getBoundingClientRect();
  const press = { key: "PageUp", clientX: left + share * width, bubbles: true };
  const slides = control.matches("[role=slider]");
  control.dispatchEvent(slides ? new KeyboardEvent("keydown", press) : new MouseEvent("click", press));
})"""


def timings(page):
    times = defaultdict(list)

    def settle():
        page.wait_for_timeout(300)
        page.wait_for_function("() => !document.querySelector('.busy, .waiting, [data-dash-is-loading]')")
        page.wait_for_timeout(1000)

    def measure(kind, control, share=0):
        settle()
        times[kind].append(control.evaluate(TIME_A_PRESS, share))

    page.wait_for_selector(".chord-label")
    for round_ in range(10):
        page.click("[data-value=weights]")
        measure("Slider", page.get_by_role("slider").nth(round_))
        page.click("[data-value=review]")
        page.locator("#sheet .chord-label").last.dispatch_event("click")
        measure("Pin", page.locator("[data-act=rival]").first)
        if page.get_by_label("Next bars").is_disabled():
            page.locator("#strip").click(position={"x": 1, "y": 10})
        measure("Page turn", page.get_by_label("Next bars"))
    page.set_viewport_size({"width": 1500, "height": 768})  # so that no page is known at this width
    for share in (0.6, 0.4, 0.2):
        measure("Jump", page.locator("#strip"), share)
    return times


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("shared", nargs="?", type=Path, default=Path("../shared"))
    parser.add_argument("--only", default="", help="take the pieces that have this in their path")
    arguments = parser.parse_args()
    print(
        f"Seconds: the median, and the slowest.\n\n| Piece | {' | '.join(KINDS)} | Load |\n|---"
        + "|--:" * 5
        + "|"
    )
    with sync_playwright() as playwright, tempfile.TemporaryDirectory() as data:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"), args=QUIET.split())
        for path in (arguments.shared / name for name in PIECES if arguments.only in name):
            command = [sys.executable, "-m", "tonalgraph", "dashboard", path, "--port=0", "--no-browser"]
            environment = os.environ | {"XDG_DATA_HOME": data}
            with subprocess.Popen(command, stderr=subprocess.PIPE, text=True, env=environment) as server:
                try:
                    page = browser.new_page(viewport={"width": 1366, "height": 768})
                    page.goto(
                        next(found[0] for line in server.stderr if (found := re.search(r"http://\S+", line)))
                    )
                    times = timings(page)
                    page.close()
                finally:
                    server.terminate()
            cells = (f"{median(times[kind]):.2f} ({max(times[kind]):.2f})" for kind in KINDS)
            print(f"| {path.stem} | {' | '.join(cells)} | {os.getloadavg()[0]:.1f} |", flush=True)


if __name__ == "__main__":
    main()
