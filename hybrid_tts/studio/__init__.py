"""The page that leads a person from nothing to their voice."""
