"""The records of the fit section, a module for each of its parts, and of page one's summary of it."""
