"""mata.py MODEL.json: times Mata's subset construction of the first intruder's observer.

Needs libmata 1.24.2. Prints the number of estimates, and the seconds of `determinize` alone.
"""

import json
import sys
import time
from collections import defaultdict
from pathlib import Path

from libmata.nfa import nfa


def closure(state: int, unseen: dict[int, list[int]]) -> set[int]:
    reached, pending = {state}, [state]
    while pending:
        for target in unseen.get(pending.pop(), []):
            if target not in reached:
                reached.add(target)
                pending.append(target)
    return reached


def closed_plant(path: Path) -> nfa.Nfa:
    """Every move leads on through unseen events, so that each subset is an estimate."""
    model = json.loads(path.read_text(encoding="utf-8"))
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
    return plant


def main() -> None:
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    plant = closed_plant(Path(sys.argv[1]))
    started = time.perf_counter()
    observer = nfa.determinize(plant)
    seconds = time.perf_counter() - started
    print(
        json.dumps({"observer_states": [observer.num_of_states()], "seconds": seconds})
    )


if __name__ == "__main__":
    main()
