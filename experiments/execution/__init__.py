"""Doing the runs of a plan in worker processes, on this machine or a cluster."""
