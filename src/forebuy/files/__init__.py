"""Scenario files, users' tables and saved policies."""
