"""The first stage, which describes the data that the model uses."""
