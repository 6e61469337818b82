"""Turns results into the parts of replies, and into tables and files."""
