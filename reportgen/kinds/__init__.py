"""The kinds of model: a package for each, behind the protocol in kind.py, and listed in catalogue.py."""
