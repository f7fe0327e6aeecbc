"""Maps, scenes and results of runs on the plane, and their files. docs/landscape.md describes the formats."""
