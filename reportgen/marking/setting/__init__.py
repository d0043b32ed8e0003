"""Setting an assignment: each student's data, question sheet and key. assign.py runs it."""
