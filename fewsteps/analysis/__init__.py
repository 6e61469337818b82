"""A whole analysis as one job: search, consensus, supports, rogues and synapomorphies."""
