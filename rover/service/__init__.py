"""The field service: the live pipeline and its HTTP routes."""
