"""Speed targets, each a ratio of two timings from one run. `python -m benchmarks --help` says how to run them.

A module in this folder is a benchmark if it is like this one:

    def run(bench: Bench) -> Iterator[Result]:
        large, small = bench.library(1_000_000), bench.library(10_000)
        yield compare("look-up, large against small", Case(look_up, large), Case(look_up, small), at_most=1.5)

In `harness`: `bench` has sizes, libraries and scratch space, `library` says what a library holds, `stores` runs
commands and servers, and `timing` compares.
"""
