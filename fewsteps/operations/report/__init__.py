"""An analysis's result as its owner gets it: as a reply, as a report, and as a folder of files."""
