"""How well the data support each group of a tree: by resampling, and by Bremer's measure."""
