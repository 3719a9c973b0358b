# The sieve of Eratosthenes up to 9,000, again and again. `total` sums the primes' roots.
DEF  round 0000
DEF  n 0000
DEF  multiple 0000
DEF  root 0000
DEF  total 0000
DEF  crossed 0000 9000  # the latest round in which each number was crossed out

ASG  again 0000
MOV  0000 0000
MOV  0000 total
MOV  0001 0000
MOV  0000 n
ADD  round round

ASG  next 0000
MOV  0001 0000
ADD  n n
MOV  9000 0000
GTE  n again
CFA  n crossed
EQU  round next
SQRT n root
MOV  total 0000
ADD  root total
SQR  n multiple

ASG  cross 0000
MOV  9000 0000
GTE  multiple next
MOV  round 0000
ATA  multiple crossed
MOV  n 0000
ADD  multiple multiple
EQU  n cross
