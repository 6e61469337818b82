"""Generates the files that follow from the operations' declarations."""
