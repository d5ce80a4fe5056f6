"""`dgcompact sweep`: grids, corners and Monte Carlo over a netlist."""

import contextlib
import os
import shlex
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from dgcompact.cli.common import progress
from dgcompact.errors import DgcompactError
from dgcompact.files import output_folder, write_csv, write_text
from dgcompact.numbers import parse_number

if TYPE_CHECKING:
    from dgcompact.sweep.journal import Journal
    from dgcompact.sweep.results import Results
    from dgcompact.sweep.study import Study

_MOST_JOBS = 256
_LONGEST_TIMEOUT = 1e6  # s; the system's timers end at 2^31 ms
_MOST_PRINTED = 40  # rows of the summary


def _repeated(flag: str, metavar: str, text: str) -> Any:
    return typer.Option(flag, metavar=metavar, help=f"{text} May be repeated.")


def sweep(
    netlist: Annotated[
        str, typer.Argument(help="Your netlist, or a shipped testbench such as vt, ring or sram.")
    ],
    vary: Annotated[
        list[str] | None,
        _repeated("--vary", "NAME=VALUES", "An axis of the grid: tsi=4n,5n or tsi=4n:8n:0.5n."),
    ] = None,
    corner: Annotated[
        list[str] | None,
        _repeated(
            "--corner", "CORNER:SETTINGS", "A corner: slow:phig+=20m,temp=125C or ss:lib=ss."
        ),
    ] = None,
    random: Annotated[
        list[str] | None,
        _repeated(
            "--random",
            "NAME=SIGMA",
            "A variation common to the circuit: tsi=0.2n, tsi=5% or tsi=uniform:0.3n.",
        ),
    ] = None,
    mismatch: Annotated[
        list[str] | None,
        _repeated("--mismatch", "NAME=SIGMA", "As --random, but drawn for each instance."),
    ] = None,
    settings: Annotated[
        list[str] | None, _repeated("--set", "NAME=VALUE", "A value for all runs.")
    ] = None,
    samples: Annotated[
        int | None, typer.Option(help="Monte Carlo samples at each point.  [default: 100]")
    ] = None,
    seed: Annotated[int, typer.Option(help="The same seed gives the same samples.")] = 1,
    output: Annotated[
        Path,
        typer.Option("--output", "-o", metavar="DIR", help="Folder for the tables and the page."),
    ] = Path("sweep"),
    jobs: Annotated[
        int | None,
        typer.Option(
            "--jobs", "-j", min=1, max=_MOST_JOBS, help="Local processes.  [default: one a core]"
        ),
    ] = None,
    scheduler: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="Run on this Dask cluster.")
    ] = None,
    wait: Annotated[
        str, typer.Option(metavar="SECONDS", help="How long the cluster may be without a worker.")
    ] = "30",
    timeout: Annotated[
        str, typer.Option(metavar="SECONDS", help="When to give up on one simulation.")
    ] = "300",
    retry: Annotated[
        bool, typer.Option("--retry", help="On resuming, redo the runs that failed or timed out.")
    ] = False,
    show: Annotated[
        int | None, typer.Option(metavar="RUN", help="Only print the netlist of this run.")
    ] = None,
) -> None:
    """Run a netlist over a grid, corners and Monte Carlo samples: 100,000 runs at most.

    NAME is a .param, temp (kelvin, or 85C), or a parameter of all devices (tsi), of a card
    (nch.phig) or of an instance (x1.nn.l). NAME+=VALUE shifts and NAME*=VALUE scales.
    The results are what the netlist measures or prints. To resume, repeat the command.

    Example: dgcompact sweep ring --vary vdd=0.6:0.9:0.1 --mismatch tsi=0.2n --samples 20
    """
    from dgcompact.sweep.plan import read_plan
    from dgcompact.sweep.source import find_netlist

    lists = {
        "set": settings,
        "corner": corner,
        "vary": vary,
        "random": random,
        "mismatch": mismatch,
    }
    plan = read_plan(
        settings=settings or (),
        corners=corner or (),
        vary=vary or (),
        random=random or (),
        mismatch=mismatch or (),
        samples=samples,
        seed=seed,
    )
    path = find_netlist(netlist)
    if not 0 < (seconds := parse_number(timeout)) <= _LONGEST_TIMEOUT:
        raise DgcompactError(f"--timeout takes more than 0 and up to {_LONGEST_TIMEOUT:g} seconds.")
    if (patience := parse_number(wait)) <= 0:
        raise DgcompactError("--wait takes more than 0 seconds.")
    if scheduler is not None and jobs is not None:
        raise DgcompactError("With --scheduler, the cluster's workers set the pace: drop --jobs.")
    if show is not None and not 1 <= show <= plan.size:
        raise DgcompactError(f"--show {show}: the runs are numbered 1 to {plan.size}.")

    from dgcompact.sweep.journal import open_journal
    from dgcompact.sweep.results import Results
    from dgcompact.sweep.study import Study

    study = Study(path, plan)
    for warning in study.warnings:
        print(f"warning: {warning}", file=sys.stderr)
    if show is not None:
        print(study.standalone(plan.run(show)), end="")
        return
    words = [
        word for flag, texts in lists.items() for t in texts or () for word in (f"--{flag}", t)
    ]
    words += ["--samples", str(plan.samples)] if samples or plan.spreads else []
    words += ["--seed", str(seed)] if plan.spreads or seed != 1 else []
    command = shlex.join(["dgcompact", "sweep", netlist, *words])
    for name, meaning in study.meanings.items():
        print(f"{name}: {meaning}", file=sys.stderr)
    identity = study.identity
    folder = output_folder(output)
    with open_journal(folder, identity, command, study.uses_package_models) as journal:
        _simulate(study, journal, retry, seconds, jobs, scheduler, patience)
        results = Results(study, journal.outcomes)
        _write(results, folder, command)
    _tell(results, folder)


def _simulate(
    study: "Study",
    journal: "Journal",
    retry: bool,
    timeout: float,
    jobs: int | None,
    scheduler: str | None,
    patience: float,
) -> None:
    from dgcompact.sweep.workers import Task, run_locally, run_on_cluster

    done = {number for number, each in journal.outcomes.items() if each.values or not retry}
    runs = [run for run in study.plan.runs() if run.number not in done]
    if kept := study.plan.size - len(runs):
        print(f"Resuming: {kept} of {study.plan.size} runs are done.", file=sys.stderr)
    if not runs:
        return
    tasks = (Task(run.number, study.text(run), run.point.corner.section) for run in runs)
    if scheduler is None:
        finished = run_locally(tasks, study.kits, timeout, jobs or len(os.sched_getaffinity(0)))
    else:
        finished = run_on_cluster(tasks, study.kits, timeout, scheduler, patience)
    try:
        with contextlib.closing(finished):
            for number, outcome in progress(finished, "Simulating", len(runs)):
                journal.record(number, outcome)
    except KeyboardInterrupt:
        print(
            f"{len(journal.outcomes)} runs are kept. Repeat the command to go on.", file=sys.stderr
        )
        raise


def _write(results: "Results", folder: Path, command: str) -> None:
    from dgcompact.report.sweep import sweep_page
    from dgcompact.sweep.results import MOST_MISMATCH_ROWS

    write_csv(folder / "results.csv", results.table())
    write_csv(folder / "summary.csv", results.summary)
    if any(spread.mismatch for spread in results.plan.spreads):
        if draws := results.mismatch():
            write_csv(folder / "mismatch.csv", draws)
        else:
            print(f"note: no mismatch.csv: over {MOST_MISMATCH_ROWS:,} draws.", file=sys.stderr)
    write_text(folder / "report.html", sweep_page(results, command))


def _tell(results: "Results", folder: Path) -> None:
    if not results.values:
        raise DgcompactError(
            f"No run gave a result; {folder / 'results.csv'} lists them. Run 1: "
            f"{results.outcomes[0].message}\nMend the netlist or the plan, or add --retry."
        )
    columns = [[name, *map(_cell, cells)] for name, cells in results.summary.items()]
    widths = [max(map(len, column[: _MOST_PRINTED + 1])) for column in columns]
    rows = list(zip(*columns, strict=True))
    for row in rows[: _MOST_PRINTED + 1]:
        print("  ".join(map(str.ljust, row, widths)).rstrip())
    if len(rows) > _MOST_PRINTED + 1:
        print(f"... and {len(rows) - _MOST_PRINTED - 1} more rows")
    for warning in results.warnings()[len(results.study.warnings) :]:  # those came before the runs
        print(f"warning: {warning}", file=sys.stderr)
    print(f"Wrote {folder / 'results.csv'}, {folder / 'summary.csv'} and {folder / 'report.html'}")


def _cell(value: object) -> str:
    return f"{value:.5g}" if isinstance(value, float) else "-" if value is None else str(value)
