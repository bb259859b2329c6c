"""mata.py MODEL.json [inclusion]: times Mata on the first intruder of a model.

Needs libmata 1.24.2. Prints the number of estimates, and the seconds of `determinize` alone.
With `inclusion`, it prints whether CSO holds, and the seconds of `is_included` alone.
"""

import json
import sys
import time
from collections import defaultdict
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from libmata.nfa import nfa


def closure(state: int, unseen: dict[int, list[int]]) -> set[int]:
    reached, pending = {state}, [state]
    while pending:
        for target in unseen.get(pending.pop(), []):
            if target not in reached:
                reached.add(target)
                pending.append(target)
    return reached


def closed_plant(model: dict[str, Any], final: Iterable[str] = ()) -> nfa.Nfa:
    """Every move leads on through unseen events, so that each subset is an estimate."""
    symbols = {event: i for i, event in enumerate(model["intruders"][0]["observes"])}
    numbers: dict[str, int] = defaultdict(lambda: len(numbers))
    initial = [numbers[state] for state in model["initial"]]
    edges = [(numbers[x], event, numbers[y]) for x, event, y in model["transitions"]]
    unseen: dict[int, list[int]] = defaultdict(list)
    for source, event, target in edges:
        if event not in symbols:
            unseen[source].append(target)

    plant = nfa.Nfa(len(numbers))
    for state in initial:
        plant.make_initial_states(sorted(closure(state, unseen)))
    for source, event, target in edges:
        if event in symbols:
            for reached in closure(target, unseen):
                plant.add_transition(source, symbols[event], reached)
    plant.make_final_states([numbers[state] for state in final if state in numbers])
    return plant


def time_inclusion(model: dict[str, Any]) -> dict[str, float]:
    """The model must list its non-secret states."""
    secret, cover = (closed_plant(model, model[key]) for key in ("secret", "nonsecret"))
    secret.trim()
    cover.trim()
    started = time.perf_counter()
    holds = nfa.is_included(secret, cover)
    return {"jcso": bool(holds), "seconds": time.perf_counter() - started}


def main() -> None:
    if len(sys.argv) < 2 or sys.argv[2:] not in ([], ["inclusion"]):
        sys.exit(__doc__)
    model = json.loads(Path(sys.argv[1]).read_text(encoding="utf-8"))
    if sys.argv[2:]:
        print(json.dumps(time_inclusion(model)))
        return
    plant = closed_plant(model)
    started = time.perf_counter()
    observer = nfa.determinize(plant)
    seconds = time.perf_counter() - started
    print(
        json.dumps({"observer_states": [observer.num_of_states()], "seconds": seconds})
    )


if __name__ == "__main__":
    main()
