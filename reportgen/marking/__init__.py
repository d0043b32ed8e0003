"""Coursework. setting/ gives each student their own data, and grading/ marks their answers.

What both need is here: marking.yaml and its questions, the right answers, the roster and the stored assignment.
"""
