"""The chart of docs/benchmarks.md, as SVG."""

import math
from html import escape

from figures import times
from headlines import Headline

WIDTH, LEFT, RIGHT, TOP, ROW = 800, 170, 640, 84, 42
# The chart paints its own background, so it is readable where a page's theme is not the browser's.
STYLE = """<style>
svg { --paper: #fff; --ink: #1f2328; --grid: #d8dee4; --ahead: #1f6fb5; --behind: #c2410c }
@media (prefers-color-scheme: dark) {
  svg { --paper: #0d1117; --ink: #e6edf3; --grid: #30363d; --ahead: #58a6ff; --behind: #ff9b5e }
}
text { font: 14px sans-serif; fill: var(--ink) }
.paper { fill: var(--paper) } .small { font-size: 12px } .bold { font-weight: bold }
.grid { stroke: var(--grid) } .even { stroke: var(--ink) } .mean { fill: var(--ink) }
.ahead { fill: var(--ahead); opacity: 0.6 } .behind { fill: var(--behind); opacity: 0.7 }
</style>"""
TITLE = "reckon's speed as a multiple of the fastest peer's, on one thread"
KEY = "A dot is a workload, and a bar is the geometric mean. Left of 1×, reckon is slower."


def text(x: float, y: float, content: str, anchor: str = "start", style: str = "") -> str:
    place = f'x="{x:.0f}" y="{y:.0f}" text-anchor="{anchor}"'
    return f'<text {place} class="{style}">{escape(content)}</text>'


def draw(jobs: list[Headline]) -> str:
    """On a logarithmic scale, so that a loss is as visible as a win of the same size."""
    powers = [0, *(math.log2(each.speed.value) for job in jobs for each in job.contests)]
    lowest, highest = math.floor(min(powers)), math.ceil(max(powers))
    bottom = TOP + ROW * len(jobs)

    def place(speed: float) -> float:
        return LEFT + (RIGHT - LEFT) * (math.log2(speed) - lowest) / (highest - lowest)

    parts = [
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{WIDTH}" height="{bottom + 32}" '
        f'viewBox="0 0 {WIDTH} {bottom + 32}" role="img">',
        f"<title>{escape(TITLE)}</title>",
        STYLE,
        '<rect width="100%" height="100%" class="paper"/>',
        text(12, 26, TITLE, style="bold"),
        text(12, 46, KEY, style="small"),
        text(WIDTH - 84, TOP - 6, "Mean", "end", "bold"),
        text(WIDTH - 16, TOP - 6, "Worst", "end"),
    ]
    for power in range(lowest, highest + 1):
        x = place(2.0**power)
        parts.append(f'<path d="M{x:.0f} {TOP}V{bottom}" class="{"grid" if power else "even"}"/>')
        label = f"{2**power}×" if power >= 0 else f"1/{2**-power}"
        parts.append(text(x, bottom + 18, label, "middle", "small"))
    for index, job in enumerate(jobs):
        y = TOP + ROW * (index + 0.5)
        speeds = sorted(each.speed.value for each in job.contests)
        # Neighbours take different heights, so that they do not hide each other.
        dots = (
            f'<circle cx="{place(speed):.0f}" cy="{y + 4 * ((rank * 2 + 2) % 5 - 2):.0f}" r="3" '
            f'class="{"ahead" if speed >= 1 else "behind"}"/>'
            for rank, speed in enumerate(speeds)
        )
        parts += [
            text(12, y + 5, job.title),
            "".join(dots),
            f'<rect x="{place(job.speed.value) - 2:.0f}" y="{y - 15:.0f}" width="4" height="30" '
            'class="mean"/>',
            text(WIDTH - 84, y + 5, times(job.speed), "end", "bold"),
            text(WIDTH - 16, y + 5, times(job.worst.speed), "end"),
        ]
    return "\n".join([*parts, "</svg>\n"])
