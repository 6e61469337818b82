"""How fields are declared and read, and the groups of fields that operations share."""
