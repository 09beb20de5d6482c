"""Filter curves, Vega and the sample models; README.md gives their credit."""
