"""Markov chains, and processes with general times that start afresh often enough to be solved like one."""
