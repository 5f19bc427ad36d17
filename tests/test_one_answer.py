"""A few of the machines that `one_answer.py` tries by the hundred."""

import pytest
from drawn_machines import drawn_machine
from one_answer import ANALYSES, disagreements
from rewritings import REWRITINGS

# 122 and 329 have modal damping, on a nearly massless shaft and beside a rigid bearing in a housing.
SEEDS = {
    "modes": (*range(12), 122),
    "response": (*range(12), 122),
    "campbell": (0, 3, 6),
    "loads": (2, 4, 8, 329),
}


@pytest.mark.parametrize(("name", "seed"), [(name, seed) for name in SEEDS for seed in SEEDS[name]])
def test_one_machine_written_two_ways_gets_one_answer(name, seed):
    found, compared = disagreements(drawn_machine(seed), ANALYSES[name])
    assert compared
    assert found == []


@pytest.mark.parametrize("way", REWRITINGS)
def test_each_way_rewrites_some_of_these_machines(way):
    machines = map(drawn_machine, SEEDS["modes"])
    assert any(REWRITINGS[way](tables) not in (None, tables) for tables in machines)
