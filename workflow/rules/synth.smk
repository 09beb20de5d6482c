"""Light curves of the systems that the config names."""

CURVES = []
