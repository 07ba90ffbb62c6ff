"""How sure an answer is: intervals, the back-test, coverage and scores."""
