"""Many variants of one model, each judged by the cheapest solver that can decide."""
