"""Series in, cost process or demand curve out."""
