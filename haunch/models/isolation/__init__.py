"""Run a solver in a process of its own, where a crash or a hang costs one case."""
