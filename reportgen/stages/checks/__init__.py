"""The checks of a model: a module for each, listed in catalogue.py."""
