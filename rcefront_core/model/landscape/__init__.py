"""What a run on the plane is given: a map, parameters, and the changes that are made to them on the way."""
