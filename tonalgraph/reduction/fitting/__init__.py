"""Putting the wanted notes under two hands."""
