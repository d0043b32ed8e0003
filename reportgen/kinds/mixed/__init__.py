"""Mixed models: linear by restricted maximum likelihood, and binomial and Poisson by Laplace's approximation."""
