"""Mixed models as penalized least squares (Bates, Mächler, Bolker and Walker 2015). No matrix here is n × n."""
