"""Closed forms and root finding; no simulation. Outside its range a formula raises `NotApplicableError`."""
