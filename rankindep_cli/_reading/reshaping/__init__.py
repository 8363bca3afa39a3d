"""Tables that are brought into the usual form: one header, and a number in each cell."""
