"""How long the dashboard takes to answer a slider, and to turn a page.

    python benchmarks/slider.py [CORPUS] [--browser]

The dashboard's own app is sent the requests that its page sends: the action, and then one for each region
whose stamp changed. A time therefore covers the analysis, the list of changed chords, the JSON, and the
engraving of the page on screen if its labels changed. Every slider is moved once, each time on another page.
With --browser, the time runs from a key press on the slider until headless Chromium has painted the result.
"""

import argparse
import os
import re
import shutil
import subprocess
import sys
import time
from itertools import compress
from pathlib import Path
from statistics import median

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # as the command line does

PIECES = ("mozart-sonatas/mozart-k330-3.mxl", "beethoven-sonatas/beethoven-sonata-21-3.mxl")
QUIET = (
    "--disable-background-networking --disable-component-update --disable-sync --disable-quic --no-first-run"
)
TIME_A_PRESS = """(control) => new Promise((done) => {
  const start = performance.now();
  const painted = () => requestAnimationFrame(() => setTimeout(() => done((performance.now() - start) / 1000)));
  const watch = new MutationObserver(() => (watch.disconnect(), painted()));
  watch.observe(document.getElementById("sheet"), { childList: true });
  if (control.matches("button")) control.click();
  else control.dispatchEvent(new KeyboardEvent("keydown", { key: "PageUp", bubbles: true }));
})"""


class Page:
    """Makes the requests of a browser tab, one after another."""

    def __init__(self, path, method):
        from tonalgraph.dashboard.app import create_app

        self.client, self.frame = create_app(path, method=method).server.test_client(), {"stamps": {}}
        self.act("start")

    def call(self, output, source, value):
        name, attribute = output.split(".")
        body = {
            "output": output,
            "outputs": {"id": name, "property": attribute},
            "inputs": [{"id": source, "property": "data", "value": value}],
            "changedPropIds": [f"{source}.data"],
        }
        return self.client.post("/_dash-update-component", json=body).json["response"][name][attribute]

    def act(self, name, value=""):
        """The seconds until everything that the action changes has arrived."""
        start, before = time.perf_counter(), self.frame
        action = {"tab": before.get("tab"), "name": name, "value": value, "width": 960}
        self.frame = self.client.post("/_act", json=action).json
        if "error" in self.frame:
            sys.exit(self.frame["error"])
        for slot, stamp in self.frame["stamps"].items():
            if stamp == before["stamps"].get(slot):
                continue
            if slot == "sheet":
                self.sheet = self.client.post("/_sheet", json={"tab": self.frame["tab"]}).json["sheet"][
                    "pages"
                ]
            else:
                self.call(f"{slot}.children", f"{slot}-stamp", {"tab": self.frame["tab"], "stamp": stamp})
        return time.perf_counter() - start


def on_the_server(path, method):
    from tonalgraph.graphs.tonal.weights import GAINS
    from tonalgraph.methods.thesis import weights as thesis_weights

    tables = thesis_weights.load().tables
    moves = {
        "graph": [(f"gains:{name}", 1.5) for name in GAINS],
        "thesis": [
            (f"{section}:{name}", 0.8 * value)
            for section in ("coefficients", "key_edges", "notes")
            for name, value in tables[section].items()
        ],
    }
    page = Page(path, method)
    page.act("panel", "weights")
    times = []
    for move in moves[method]:
        before, moved = page.sheet, page.act("weight", move)
        times.append((moved, page.sheet != before, page.act("turn", 1)))
    return times


def in_a_browser(path, method):
    from playwright.sync_api import sync_playwright

    command = [
        sys.executable,
        "-m",
        "tonalgraph",
        "dashboard",
        path,
        "--method",
        method,
        "--port=0",
        "--no-browser",
    ]
    with (
        subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as server,
        sync_playwright() as playwright,
    ):
        try:
            address = next(found[0] for line in server.stderr if (found := re.search(r"http://\S+", line)))
            browser = playwright.chromium.launch(executable_path=shutil.which("chromium"), args=QUIET.split())
            page = browser.new_page(viewport={"width": 1366, "height": 768})
            page.goto(address)
            page.click("[data-value=weights]")
            page.wait_for_selector("[role=slider]")
            times = []
            for slider in page.get_by_role("slider").all()[:10]:
                page.wait_for_timeout(500)
                labels = page.locator("#sheet .chord-label > text:not(.sign)").all_text_contents
                before, moved = labels(), slider.evaluate(TIME_A_PRESS)
                page.wait_for_timeout(500)
                times.append(
                    (moved, labels() != before, page.get_by_label("Next bars").evaluate(TIME_A_PRESS))
                )
            browser.close()
            return times
        finally:
            server.terminate()


def main():
    from tonalgraph import read_score

    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("corpus", nargs="?", type=Path, default=Path("../shared/corpus"))
    parser.add_argument("--browser", action="store_true")
    arguments = parser.parse_args()
    print(
        "Seconds. A slider's median over all moves, over those that changed the page, and its slowest move."
    )
    print(f"{'piece':24}{'notes':>6}{'bars':>6}  {'method':8}   all  changed  slowest  page turn")
    for path in (arguments.corpus / name for name in PIECES):
        score = read_score(path)
        for method in ("graph", "thesis"):
            measure = in_a_browser if arguments.browser else on_the_server
            moves, changed, turns = zip(*measure(path, method), strict=True)
            engraved = list(compress(moves, changed)) or [float("nan")]
            print(
                f"{path.stem:24}{len(score.notes):6}{len(score.bars):6}  {method:8}{median(moves):6.2f}"
                f"{median(engraved):9.2f}{max(moves):9.2f}{median(turns):11.2f}"
            )


if __name__ == "__main__":
    main()
