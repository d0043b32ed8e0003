"""What kind of thing a column holds, as far as its name, its label and its values tell. Nothing here fits a model."""
