"""Codes, their families and their constraints."""
