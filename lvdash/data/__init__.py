"""Reading tables as people keep them, and the built-in observations.

What cannot be read for certain is asked about. What is left out or assumed goes into the table's notes.
"""
