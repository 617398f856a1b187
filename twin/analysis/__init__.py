"""Calibration, sensitivity, curve fits and reports."""
