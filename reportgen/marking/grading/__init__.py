"""Marking answers: reading them, judging them, and writing marks and feedback. mark.py runs it."""
