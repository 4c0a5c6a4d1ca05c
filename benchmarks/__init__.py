"""Time, accuracy, fill and memory of the solver and its rivals; `make bench` runs it all."""
