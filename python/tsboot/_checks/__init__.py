"""Every screen: a small function from evidence to a typed warning, or to None."""
