"""What a user asks for (an epidemic) and what they get (an outcome)."""
