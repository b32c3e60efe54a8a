"""The benchmark's problems, with references that the native solvers compute on first use."""
from __future__ import annotations

import json
import subprocess
import sys
from pathlib import Path

import peers
import reference
from race import Problem

BENCH = Path(__file__).resolve().parent.parent
FIELDS = ("times", "states", "values", "scale", "agreement")


def load(group: str, more: Path | None = None) -> list[Problem]:
    """A group of problems/problems.json. A folder of NAME.ivp with NAME.json adds to it, and replaces namesakes."""
    given = {path.stem: path for path in more.glob("*.ivp")} if more else {}
    listed = json.loads((BENCH / "problems/problems.json").read_text())[group]
    problems = [_problem(path, path.with_suffix(".json")) for path in given.values()]
    problems += [_listed(name, entry) for name, entry in listed.items() if name not in given]
    return sorted(problems, key=lambda problem: problem.path.stem)


def _problem(model: Path, solution: Path) -> Problem:
    data = json.loads(solution.read_text(encoding="utf-8"))
    return Problem(model, *(data[field] for field in FIELDS))


def _listed(name: str, entry: dict) -> Problem:
    if "generator" in entry:
        script, *arguments = entry["generator"]
        model = peers.cache_path(entry, BENCH / "problems" / script) / f"{name}.ivp"
        model.parent.mkdir(exist_ok=True)
        model.write_bytes(subprocess.check_output([sys.executable, BENCH / "problems" / script, *map(str, arguments)]))
    else:
        model = next(path for folder in ("problems", "../models") if (path := BENCH / folder / f"{name}.ivp").exists())
    solution = peers.cache_path("reference", entry, model)
    if not solution.exists():
        print(f"computing the reference of {name}", file=sys.stderr, flush=True)
        times = [float(time) for time in entry["times"]]
        computed = reference.compute(peers.Peers(model), times, entry["scale"], cap=30, enough=1e-11)
        solution.write_text(json.dumps(computed))
    return _problem(model, solution)
