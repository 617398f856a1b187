"""A simulated farm that feeds the real service, for `leachtwin demo` and the benchmarks."""
