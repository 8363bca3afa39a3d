"""What is written down about each observation, and its meaning as numbers, dates or a label."""
