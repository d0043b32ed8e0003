"""Reading an answer sheet: its layout, its questions, its attempts and its students. submissions.py joins them."""
