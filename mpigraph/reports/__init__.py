"""What a command returns, the door by which each is entered, and the two commands that solve no problem."""
