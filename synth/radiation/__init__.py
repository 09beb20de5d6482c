"""How hot each point of a surface is, and how brightly it shines."""
