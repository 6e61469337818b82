"""The engine for closely related genomes, which are held as differences from one sequence."""
