"""A forecast that learns from field lives."""
