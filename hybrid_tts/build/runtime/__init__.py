"""The cache of a build's stages, and its workers."""
