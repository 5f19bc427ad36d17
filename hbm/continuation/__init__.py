"""Branches of solutions, followed over speed."""
