"""The stages between force and events, from `tracker`, which cuts, to `linking`, which relates."""
