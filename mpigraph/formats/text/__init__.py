"""What all text formats share: the opening lines, chunks for each rank, fields, numbers and names."""
