"""Suppliers' price lists, letters and deals, as typed offers."""
