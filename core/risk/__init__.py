"""Losses by event, and their statistics."""
