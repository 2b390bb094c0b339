"""What holds of a question in every state: the types of its answers, and whether it can have any."""
