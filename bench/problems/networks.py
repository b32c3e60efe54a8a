#!/usr/bin/env python3
"""Writes a random signalling network as a model file: networks.py STATES SEED > NAME.ivp

Proteins are switched on and off by enzymes through complexes, bind each other, and turn over. A few hubs take part
in many reactions, which fills the factors of the Jacobian as it does in published networks.
"""
import random
import sys

size, seed = map(int, sys.argv[1:])
rng = random.Random(seed)
initial = {"ligand": 1.0}
reactions = [("0.02*ligand", ["ligand"], [])]
active, phosphatases = ["ligand"], []


def constant(low, high):
    return f"{10 ** rng.uniform(low, high):.3g}"


def species(kind, amount=0.0):
    name = f"{kind}{len(initial)}"
    initial[name] = amount
    return name


def bind(first, second):
    pair = species("c")
    reactions.append((f"{constant(-1, 2)}*{first}*{second} - {constant(-1, 2.5)}*{pair}", [first, second], [pair]))
    return pair


def convert(enzyme, substrate, product):
    pair = bind(enzyme, substrate)
    reactions.append((f"{constant(-1, 2)}*{pair}", [pair], [enzyme, product]))


while len(initial) < size:
    if len(phosphatases) * 25 < len(initial):
        phosphatases.append(species("e", float(constant(-1, 0))))
    elif rng.random() < 0.55 or len(active) < 3:
        amount = float(constant(-0.5, 1.5))
        off, on = species("p", amount), species("a")
        convert(rng.choice(active), off, on)
        convert(rng.choice(phosphatases), on, off)
        reactions.append((f"{constant(-3, -1.5)}*({amount} - {off})", [], [off]))
        reactions.append((f"{constant(-3, -1)}*{on}", [on], []))
        active.append(on)
    elif rng.random() < 0.7:
        active.append(bind(*rng.sample(active[1:], 2)))
    else:
        factor, target = rng.sample(active[1:], 2)
        inhibitor = species("i")
        production = f"{constant(-2, 0)}*{factor}^2/({constant(-2, 0)} + {factor}^2)"
        reactions.append((f"{production} - 0.05*{inhibitor}", [], [inhibitor]))
        reactions.append((f"{constant(-2, 0)}*{inhibitor}*{target}", [target], []))

print(f"# A random signalling network, written by networks.py {size} {seed}.")
for name, amount in initial.items():
    print(f"state {name} = {amount}")
for number, (rate, _, _) in enumerate(reactions):
    print(f"let v{number} = {rate}")
for name in initial:
    terms = [f"{sign} v{number}" for number, (_, used, made) in enumerate(reactions)
             for sign, side in (("+", made), ("-", used)) if name in side]
    print(f"{name}' = {' '.join(terms).removeprefix('+ ') or 0}")
print("time 0 to 240")
