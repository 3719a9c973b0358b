The two numbers: A and B
What the division leaves: Rest
Times round the loop: Rounds
