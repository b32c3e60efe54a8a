"""Times whole processes: one `stepwell solve` against a SciPy script that does the same."""
from __future__ import annotations

import subprocess
import sys
import time

import ivp
import ours
import peers
import race

_SPELLING = {"&&": "and", "||": "or"}


def compare(problems: list[race.Problem], repeats: int = 7) -> None:
    tool = peers.cache_path("tool", ours.ROOT.as_posix())
    project = ours.ROOT / "src/Stepwell.Cli"
    subprocess.run(["dotnet", "publish", project, "-c", "Release", "-o", tool, "-v", "quiet"], check=True)
    race.print_row("problem", ["stepwell", "SciPy", "its method", "ratio"], 12)
    for problem in problems:
        atol = 1e-6 * problem.scale
        script = peers.cache_path("scipy", problem.path).with_suffix(".py")
        script.write_text(_script(problem, atol))
        commands = {method: [sys.executable, script, method] for method in ("LSODA", "BDF", "Radau")}
        commands[race.STEPWELL] = ["dotnet", tool / "Stepwell.Cli.dll", "solve", problem.path, "--atol", repr(atol),
                                   "--at", ",".join(map(repr, problem.times))]
        seconds = _fastest(repeats, commands)
        mine = seconds.pop(race.STEPWELL)
        theirs, method = min((least, method) for method, least in seconds.items())
        cells = [race.duration(mine), race.duration(theirs), method, f"{mine / theirs:.2f}"]
        race.print_row(problem.path.stem, cells, 12)


def _fastest(repeats: int, commands: dict[str, list[object]]) -> dict[str, float]:
    """The commands take turns, so that a drift in the machine's speed reaches all alike."""
    def once(command: list[object]) -> float:
        start = time.perf_counter()
        subprocess.run(list(map(str, command)), check=True, capture_output=True)
        return time.perf_counter() - start

    rounds = [{name: once(command) for name, command in commands.items()} for _ in range(repeats)]
    return {name: min(times[name] for times in rounds) for name in commands}


def _script(problem: race.Problem, atol: float) -> str:
    """Scalar Python on plain floats, which at this size beats NumPy, with the analytic Jacobian."""
    model = ivp.load(problem.path)
    graph, size = model.graph, len(model.states)

    def body(roots: list[int]) -> list[str]:
        lines = ["    y = y.tolist()"]
        for node in filter(graph.operands, graph.schedule(roots)):
            op, args = graph.nodes[node][0], [graph.spelled(operand) for operand in graph.operands(node)]
            op = _SPELLING.get(op, op)
            formula = ("{1} if {0} else {2}".format(*args) if op == "if" else f"-{args[0]}" if op == "neg"
                       else f"math.{op}({', '.join(args)})" if op.isalnum() and op not in _SPELLING.values()
                       else f" {op} ".join(args))
            lines.append(f"    v{node} = {formula}")
        return lines

    entries = [(i, j, node) for i, row in enumerate(graph.gradients(model.rhs)) for j, node in row.items()]
    nodes = [node for _, _, node in entries]
    return "\n".join([
        "import math, sys, numpy", "from scipy.integrate import solve_ivp",
        f"places = numpy.array({[size * i + j for i, j, _ in entries]})",
        "def f(t, y):", *body(model.rhs), f"    return [{', '.join(map(graph.spelled, model.rhs))}]",
        "def jacobian(t, y):", *body(nodes), f"    result = numpy.zeros({size * size})",
        f"    result[places] = [{', '.join(map(graph.spelled, nodes))}]", f"    return result.reshape({size}, {size})",
        f"run = solve_ivp(f, ({model.start!r}, {model.end!r}), {model.initial}, sys.argv[1], {problem.times},",
        f"                jac=jacobian, rtol=1e-6, atol={atol!r})",
        "assert run.success", "numpy.savetxt(sys.stdout, numpy.vstack([run.t, run.y]).T, delimiter=',')", ""])
