"""Pictures, sweeps and studies for vcobim. Times are in seconds, or have a unit: 500ms."""

import argparse
import math
import sys
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

import yaml

from . import benchmarks, movie, plots, rheometer, scene, study, sweep
from .errors import InputError
from .locations import CASES
from .plan import Plan, read_plan
from .program import find_program
from .results import CaseLoader, load, load_all
from .units import parse_time

Parser = argparse.ArgumentParser
Arguments = argparse.Namespace
Command = Callable[[Arguments], int]


def _time(text: str) -> float:
    try:
        return parse_time(text)
    except InputError as error:
        raise argparse.ArgumentTypeError(str(error)) from error


def _between(low: float, high: float, kind: type = int) -> Callable[[str], Any]:
    def number(text: str) -> Any:
        if not low <= kind(text) <= high:
            span = f"at least {low}" if high == math.inf else f"from {low} to {high}"
            raise argparse.ArgumentTypeError(f"must be {span}, not {text}")
        return kind(text)

    return number


def _values(text: str) -> list[Any]:
    try:
        values = yaml.load(f"[{text}]", CaseLoader)
    except yaml.YAMLError:
        values = None
    if not values or not isinstance(values, list):
        raise argparse.ArgumentTypeError(f"'{text}' is not a list of values, such as 1,2,3")
    return values


def _varied(text: str) -> tuple[str, list[Any]]:
    key, equals, values = text.partition("=")
    if not equals:
        raise argparse.ArgumentTypeError(f"'{text}' is not KEY=VALUE,VALUE")
    return key, _values(values)


def _announce(*paths: Path) -> int:
    for path in paths:
        print(f"wrote {path}")
    return 0


def _output(given: Path | None, folders: Sequence[Path], name: str) -> Path:
    """By default a picture of one folder goes into it, and one of several into the current one."""
    path = given or (folders[0] / name if len(folders) == 1 else Path(name))
    path.parent.mkdir(parents=True, exist_ok=True)
    return path


def plot(a: Arguments) -> int:
    """draw a chart of one run or several"""
    options = plots.Options(a.after, a.window, a.name, a.column, a.key, a.label, a.log)
    figure = plots.draw([a.chart], load_all(a.folders), options)
    stem = a.column if a.chart == "series" and a.column else a.chart
    path = _output(a.out, a.folders, f"{stem}.png")
    plots.save(figure, path)
    return _announce(path)


def _plot_arguments(parser: Parser) -> None:
    summaries = (f"  {n:12} {(c.__doc__ or '').splitlines()[0]}" for n, c in plots.CHARTS.items())
    parser.epilog = "charts:\n" + "\n".join(summaries)
    add = parser.add_argument
    add("chart", choices=plots.CHARTS, metavar="CHART", help="one of those below")
    add("folders", nargs="+", type=Path, metavar="DIR", help="a run's folder, or a sweep's")
    add("-o", "--out", type=Path, metavar="FILE", help=".png, .pdf or .svg (DIR/CHART.png)")
    add("--name", action="append", default=[], help="only the objects of this name; repeatable")
    add("--after", type=_time, metavar="TIME", help="where averages start (half the run)")
    add("--window", type=_time, metavar="TIME", help="asphericity, series: average over such spans")
    add("--column", help="series, swept: the column of a table to show")
    add("--key", help="swept: the case key along the axis, or `haematocrit` (the one that differs)")
    add("--label", help="swept: that axis's name")
    add("--log", action="store_true", help="swept: a logarithmic axis")


def _view(a: Arguments) -> scene.View:
    return scene.View(a.azimuth, a.elevation, a.width, a.periods, not a.no_labels)


def _view_arguments(parser: Parser, width: int) -> None:
    add, angle = parser.add_argument, _between(-360, 360, float)
    add("folder", type=Path, metavar="DIR", help="a run's folder")
    add("--azimuth", type=angle, metavar="DEGREES", help="0 looks along y, 90 into the outlet")
    add("--elevation", type=angle, metavar="DEGREES", help="90 looks down on the xy plane")
    add("--width", type=_between(64, 4096), default=width, help=f"in pixels ({width})")
    add("--periods", type=_between(1, 50), default=1, help="copies of the periodic cell (1)")
    add("--no-labels", action="store_true", help="leave out the time and the scale bar")


def snapshot(a: Arguments) -> int:
    """draw the surfaces in 3D"""
    if a.out and a.out.suffix.lower() not in (".png", ".jpg", ".jpeg", ".tif", ".tiff", ".pdf"):
        raise InputError(f"{a.out}: give it an ending such as .png or .jpg")
    image = scene.snapshot(load(a.folder), a.time, _view(a))
    path = _output(a.out, [a.folder], "snapshot.png")
    image.save(path)
    return _announce(path)


def _snapshot_arguments(parser: Parser) -> None:
    _view_arguments(parser, scene.View.width)
    parser.add_argument("-o", "--out", type=Path, metavar="FILE", help="(DIR/snapshot.png)")
    parser.add_argument("--time", type=_time, help="use the meshes nearest to it (the last)")


def film(a: Arguments) -> int:
    """make a movie of the surfaces"""
    run = load(a.folder)
    path = _output(a.out, [a.folder], "movie" + movie.default_suffix())
    movie.write_movie(run, path, _view(a), a.rate, a.after, a.stride)
    return _announce(path)


def _film_arguments(parser: Parser) -> None:
    _view_arguments(parser, 720)
    add = parser.add_argument
    add("-o", "--out", type=Path, metavar="FILE", help="(DIR/movie.mp4, or .gif without ffmpeg)")
    add("--rate", type=_between(0.1, 100, float), default=20, help="pictures a second (20)")
    add("--after", type=_time, default=0, metavar="TIME", help="start here")
    add("--stride", type=_between(1, math.inf), default=1, help="use every so many meshes (1)")


def timings(a: Arguments) -> int:
    """chart the JSON of `vcobim bench`"""
    figure = benchmarks.draw(a.files)
    path = _output(a.out, [], "timings.png")
    plots.save(figure, path)
    return _announce(path)


def _timings_arguments(parser: Parser) -> None:
    parser.add_argument("files", nargs="+", type=Path, metavar="JSON")
    parser.add_argument("-o", "--out", type=Path, metavar="FILE", help="(timings.png)")


def _plan(a: Arguments) -> Plan:
    plan = read_plan(a.file)
    plan.vary |= dict(a.vary)
    plan.seeds = a.seeds or plan.seeds
    plan.overrides = a.set
    return plan


def _launch(a: Arguments, plan: Plan, folder: Path) -> int:
    members = [m for m in plan.members() if not a.only or any(map(m.matches, a.only))]
    if not members:
        raise InputError("--only matches none of: " + " ".join(m.name for m in plan.members()))
    if a.no_run:
        return 0
    slots = sweep.make_slots(len(members), a.jobs, a.threads, [str(gpu) for gpu in a.gpus])
    return sweep.run_sweep(find_program(a.program), plan, members, folder, slots)


def _launch_arguments(parser: Parser, default_folder: str) -> None:
    add, count = parser.add_argument, _between(1, math.inf)
    add("file", type=Path, metavar="FILE", help="a sweep file, or a case")
    add("--out", type=Path, metavar="DIR", help=f"holds a folder for each run ({default_folder})")
    add("--vary", type=_varied, action="append", default=[], metavar="KEY=A,B", help="repeatable")
    add("--seeds", type=_values, metavar="1,2", help="run each combination with each seed")
    add("--set", action="append", default=[], metavar="KEY=VALUE", help="for every run; repeatable")
    add("--only", action="append", metavar="PARTS", help="start only such runs, as in seed=1")
    add("--jobs", type=count, help="runs at a time (one for each GPU, or else each core)")
    add("--threads", type=count, help="for each run (the cores, shared out)")
    add("--gpus", type=_values, default=[], metavar="0,1", help="run on these GPUs")
    add("--no-run", action="store_true", help="only gather what is there so far")
    add("--program", help="the solver ($VCOBIM, build/vcobim, or vcobim on the PATH)")


def run_sweep(a: Arguments) -> int:
    """run a case over values and seeds; the same command continues it"""
    plan = _plan(a)
    folder = a.out or Path("results", f"{plan.name}-sweep")
    status = _launch(a, plan, folder)
    sweep.gather(plan, folder, folder / "sweep.csv", a.after)
    return _announce(folder / "sweep.csv") or status


def _sweep_arguments(parser: Parser) -> None:
    _launch_arguments(parser, "results/NAME-sweep")
    parser.add_argument("--after", type=_time, metavar="TIME", help="where averages start (half)")


def run_study(a: Arguments) -> int:
    """run a sweep file and draw its figure; the same command continues it"""
    plan = _plan(a)
    layout = study.read_layout(plan)
    folder = a.out or Path("results", "studies", plan.name)
    status = _launch(a, plan, folder)
    return _announce(*study.report(plan, layout, folder, a.report or folder, a.keep)) or status


def _study_arguments(parser: Parser) -> None:
    _launch_arguments(parser, "results/studies/NAME")
    parser.add_argument("--report", type=Path, metavar="DIR", help="for the figure and tables")
    parser.add_argument("--keep", action="store_true", help="keep the rows of runs made elsewhere")


def run_rheometer(a: Arguments) -> int:
    """sweep the shear rate, and draw viscosity and normal stress differences against it"""
    plan = rheometer.with_rates(_plan(a), list(map(rheometer.read_rate, a.rates)), a.strain)
    folder = a.out or Path("results", f"{plan.name}-rheometer")
    status = _launch(a, plan, folder)
    return _announce(*rheometer.report(plan, folder, a.settle)) or status


def _rheometer_arguments(parser: Parser) -> None:
    add, strain = parser.add_argument, _between(0, 1e6, float)
    add("--rates", type=_values, required=True, metavar="10,100", help="the shear rates, in 1/s")
    add("--strain", type=strain, default=20, help="to which each rate is run (20)")
    add("--settle", type=strain, default=5, metavar="STRAIN", help="where averages start (5)")
    _launch_arguments(parser, "results/NAME-rheometer")


def cases(_: Arguments) -> int:
    """print the folder of the shipped cases"""
    print(CASES)
    return 0


COMMANDS: dict[str, tuple[Command, Callable[[Parser], None]]] = {
    "plot": (plot, _plot_arguments),
    "snapshot": (snapshot, _snapshot_arguments),
    "movie": (film, _film_arguments),
    "timings": (timings, _timings_arguments),
    "sweep": (run_sweep, _sweep_arguments),
    "study": (run_study, _study_arguments),
    "rheometer": (run_rheometer, _rheometer_arguments),
    "cases": (cases, lambda _: None),
}


def make_parser() -> Parser:
    parser = Parser(prog="vcobim-tools", description=__doc__)
    commands = parser.add_subparsers(required=True, metavar="COMMAND")
    for name, (command, add_arguments) in COMMANDS.items():
        own = commands.add_parser(name, help=command.__doc__, description=command.__doc__)
        own.formatter_class = argparse.RawDescriptionHelpFormatter
        own.set_defaults(command=command)
        add_arguments(own)
    return parser


def main(words: Sequence[str] | None = None) -> int:
    """Exit statuses are the solver's: 2 for bad input, 1 for a failure."""
    arguments = make_parser().parse_args(words)
    try:
        return int(arguments.command(arguments))
    except (InputError, OSError) as error:
        print(f"vcobim-tools: {error}", file=sys.stderr)
        return 2 if isinstance(error, InputError | FileNotFoundError) else 1
    except KeyboardInterrupt:
        return 130
