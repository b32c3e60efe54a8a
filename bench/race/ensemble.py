"""The cost of a member of an ensemble at equal achieved error, and the memory of a long sweep."""
from __future__ import annotations

import os
import subprocess
import tempfile
from collections.abc import Callable, Mapping
from pathlib import Path

import ours
import peers
import race

MEMBERS = {"pollution": 4096, "saprc99": 32}
COUPLING_STEP = 900
NO_AVX512 = {"DOTNET_EnableAVX512": "0"}


def compare(problems: Mapping[str, race.Problem], single: Callable[[race.Problem], race.Sweeps]) -> None:
    """`single` gives the runs of the peers and of our own methods, one solve at a time."""
    program = _build("bench/Ensemble") / "Ensemble.dll"
    for name, members in MEMBERS.items():
        if name not in problems:
            print(f"\n{name}: SKIPPED. It needs --problems DIR with {name}.ivp and {name}.json, "
                  "and no --only without it.")
            continue
        problem = problems[name]
        print(f"\n{name}, a sweep of {members} members")
        _table(problem, single(problem), lambda threads, switches: ours.sweep_program(
            [program, problem.path, "sweep", members, threads, "auto"], problem, switches), threads=members > 1000)
        if name == "saprc99":
            print(f"\n{name}, {members} cells restarted every {COUPLING_STEP} s")
            _table(problem, {"cvode-klu": _restarted_cvode(problem)}, lambda threads, switches: ours.sweep_program(
                [program, problem.path, COUPLING_STEP, members, threads, "auto"], problem, switches), threads=False)
    _memory(_build("src/Stepwell.Cli") / "Stepwell.Cli.dll")


def _build(project: str) -> Path:
    folder = peers.cache_path(project, ours.ROOT.as_posix())
    subprocess.run(["dotnet", "build", ours.ROOT / project, "-c", "Release", "-o", folder, "-v", "quiet",
                    "-clp:NoSummary", "-p:RunAnalyzers=false"], check=True)
    return folder


def _table(problem: race.Problem, rivals: race.Sweeps, lanes: Callable[[int, Mapping[str, str]], list[race.Run]],
           threads: bool) -> None:
    sweeps = {"one thread": lanes(1, {}), "no AVX-512": lanes(1, NO_AVX512)}
    if threads:
        sweeps["two threads"] = lanes(2, {})
    race.print_row(f"error  {'':<12}", ["a member", "best single", "ratio", "fastest peer", "ratio", "speed-up"], 14)
    for cell in race.cells_of(problem, rivals | sweeps):
        own = cell.seconds.get(cell.fastest(race.STEPWELL, "radau", "bdf", "rodas5p"))
        peer = cell.seconds.get(cell.peer)
        for name in sweeps:
            member = cell.seconds.get(name)
            race.print_row(f"{cell.target:.0e}  {name:<12}", [
                race.duration(member), race.duration(own), _ratio(own, member),
                race.duration(peer), _ratio(peer, member), _ratio(cell.seconds.get("one thread"), member)], 14)


def _ratio(theirs: float | None, member: float | None) -> str:
    return f"{theirs / member:.2f}" if theirs and member else "-"


def _restarted_cvode(problem: race.Problem) -> list[race.Run]:
    model = peers.Peers(problem.path).model
    native = peers.Peers(problem.path, restarts=range(int(model.start) + COUPLING_STEP, int(model.end), COUPLING_STEP))
    return race.sweep(lambda rtol, cap: native.solve("cvode-klu", rtol, rtol * problem.scale, problem.times, 0.2, cap),
                      problem, race.FULL, problem.targets, race.FULL.cap)


def _memory(tool: Path) -> None:
    print("\nstepwell sweep pollution --members FILE --rtol 1e-3: the most resident memory")
    with tempfile.TemporaryDirectory() as folder:
        for count in 10_000, 1_000_000:
            members = Path(folder) / "members.csv"
            with members.open("w") as file:
                file.write("NO,O3\n")
                file.writelines(f"{0.1 + 0.2 * k / count},{0.02 + 0.04 * (k % 97) / 97}\n" for k in range(count))
            sweep = subprocess.Popen(["dotnet", tool, "sweep", "pollution", "--members", members, "--rtol", "1e-3"],
                                     stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
            _, status, usage = os.wait4(sweep.pid, 0)
            print(f"{count:>12,} members  " + (f"{usage.ru_maxrss / 1024:.0f} MB" if status == 0 else "FAILED"))
