"""Linear models, fitted by least squares."""
