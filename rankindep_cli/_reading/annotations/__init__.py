"""What is known of each observation, from the table itself or from a sample sheet."""
