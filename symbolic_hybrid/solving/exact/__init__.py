"""Roots in closed form."""
