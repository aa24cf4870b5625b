"""Writes what users read: docs/benchmarks.md, its chart, and the figures in the README."""

import re
import textwrap

import chart
from figures import Contest, Suite, significant, table, times
from headlines import COLUMN_PEERS, Headline, formula_groups, formulas, headlines, joined, label
from measurement import ROOT, Results

LONGEST_NAME = 40


def wrapped(text: str) -> str:
    return textwrap.fill(text, width=100)


def name_of(contest: Contest) -> str:
    """A formula's name is its source, which may be long."""
    name = contest.name
    return f"`{name if len(name) <= LONGEST_NAME else name[:LONGEST_NAME] + '…'}`"


def worst_case(job: Headline) -> str:
    worst = job.worst
    return f"{times(worst.speed)}: {name_of(worst)} beside {label(worst.fastest.engine)}"


def summary_table(jobs: list[Headline]) -> str:
    def row(job: Headline) -> list[str]:
        peers = ", ".join(job.beside_each_peer())
        count = f"{job.behind} of {len(job.contests)}"
        return [job.title, peers, f"**{times(job.speed)}**", worst_case(job), count]

    return table(["Job", "Peers", "Speed", "Worst case", "Slower on"], map(row, jobs))


def verdict(job: Headline) -> str:
    slower = "**reckon is slower here:** it" if job.speed.value < 1 else "reckon"
    text = f"{slower} runs at {job.speed} the speed of the fastest peer."
    peers = job.beside_each_peer()
    if len(peers) > 1:
        text += " Beside each alone: "
        text += ", ".join(f"{name} {times(each.speed)}" for name, each in peers.items()) + "."
    return wrapped(text)


def workload_table(job: Headline) -> str:
    """The worst workload comes first. The table is folded into two halves, to keep it short."""

    def cells(contest: Contest) -> list[str]:
        peer, speed = contest.fastest, contest.speed
        return [
            name_of(contest),
            significant(contest.ours.mean),
            f"{significant(peer.mean)} {label(peer.engine)}",
            f"**{speed}**" if speed.value < 1 else str(speed),
        ]

    header = ["Workload", "reckon, ns", "Fastest peer, ns", "Speed"]
    rows = [cells(each) for each in sorted(job.contests, key=lambda each: each.speed.value)]
    rows += [[""] * len(header)] * (len(rows) % 2)
    half = len(rows) // 2
    return table(header * 2, (rows[index] + rows[half + index] for index in range(half)))


def formula_table(results: dict[str, Results]) -> str:
    def row(group: Headline, tagged: Headline) -> list[str]:
        count = f"{group.behind} of {len(group.contests)}"
        return [f"`{group.title}`", str(group.speed), worst_case(group), count, str(tagged.speed)]

    rows = map(row, formula_groups(results), formula_groups(results, tagged=True))
    return table(["Group", "Speed", "Worst case", "Slower on", "As Bloblang"], rows)


def not_tuned_on(results: Results) -> str:
    others = Suite.starting_with(results, "everyday-").get("others")
    if others is None:
        return "reckon was tuned on all of these workloads, so expect less on your own."
    job = joined("others", [others], "reckon", COLUMN_PEERS)
    return (
        f"reckon was tuned on these workloads, so expect less on your own. Only the "
        f"{len(job.contests)} columns\n  of the list `others` were kept out of that. They run at "
        f"{times(job.speed)}, and the worst at {worst_case(job)}."
    )


def page(results: dict[str, Results], jobs: dict[str, Headline], machine: str) -> str:
    versions = {name: each for part in results.values() for name, each in part.versions.items()}
    parts = {name: f"{verdict(job)}\n\n{workload_table(job)}" for name, job in jobs.items()}
    parts |= {
        "summary": summary_table(list(jobs.values())),
        "formulas": f"{verdict(jobs['formulas'])}\n\n{formula_table(results)}",
        "tagged": times(formulas(results, tagged=True).speed),
        "native": times(Suite(results["gcc"], "row").mean("native", "numbers")),
        "peak": f"{Suite(results['variants'], 'variants').counter('mib'):.0f}",
        "tuning": not_tuned_on(results["everyday"]),
        "machine": machine,
        "versions": ", ".join(f"{label(name)} {each}" for name, each in versions.items()),
    }
    return (ROOT / "bench/page_template.md").read_text().format_map(parts)


def write(results: dict[str, Results], machine: str) -> str:
    """Returns the table of headlines."""
    jobs = headlines(results)
    (ROOT / "docs/benchmarks.md").write_text(page(results, jobs, machine))
    (ROOT / "docs/benchmarks.svg").write_text(chart.draw(list(jobs.values())))

    summary = summary_table(list(jobs.values()))
    sentence = wrapped(
        "Each speed is a geometric mean over all workloads of the job, on one thread, as a "
        "multiple of the fastest peer's on each workload; under 1× reckon is slower. "
        "[Benchmarks](docs/benchmarks.md) has the workloads and the method."
    )
    readme = ROOT / "README.md"
    between_marks = r"(?s)(?<=<!-- figures -->\n).*(?=<!-- end of figures -->)"
    readme.write_text(
        re.sub(between_marks, lambda _: f"{sentence}\n\n{summary}\n", readme.read_text())
    )
    return summary
