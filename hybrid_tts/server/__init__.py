"""Voices served over HTTP and Wyoming, as thin adapters over one synthesis call."""
