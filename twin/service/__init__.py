"""The running twin: wiring, clock, scheduling, replay and the demo plant."""
