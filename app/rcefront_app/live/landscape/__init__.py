"""The walkers beside an equation on a map, as a scene that can be painted on."""
