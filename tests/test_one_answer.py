"""A few of the machines that `one_answer.py` tries by the hundred."""

import pytest
from drawn_machines import drawn_machine, rubbing_machine
from one_answer import ANALYSES, case, disagreements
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


@pytest.mark.parametrize(
    ("name", "seed", "way"),
    [
        ("map", 3, "ring as a law"),  # a dry whirl that no kick reaches
        ("map", 0, "jeffcott"),
        ("map", 5, "finer mesh"),
        ("map", 9, "another order"),
        ("balance", 3, "ring as a law"),
        ("balance", 76, "unreduced"),  # an undamped mode of a nearly massless shaft
        ("balance", 85, "craig-bampton"),  # a mode just too quick for Floquet's steps
        ("balance", 164, "unreduced"),  # a rigid ring on a nearly massless shaft
        ("balance", 182, "mirrored"),  # a rigid bearing in a soft housing
        ("screen", 16, "jeffcott"),
        ("screen", 19, "mirrored"),
        ("screen", 25, "us units"),
    ],
)
def test_a_machine_with_rings_written_two_ways_gets_one_answer(name, seed, way):
    found, compared = disagreements(*case(name, seed), [way])
    assert compared > 1
    assert found == []


@pytest.mark.parametrize("way", REWRITINGS)
def test_each_way_rewrites_some_of_these_machines(way):
    machines = [*map(drawn_machine, SEEDS["modes"]), rubbing_machine(3)]
    assert any(REWRITINGS[way](tables) not in (None, tables) for tables in machines)
