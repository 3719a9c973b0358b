# Factorials, up to the last that fits ten digits
DEF  n 0001
DEF  product 0001
+99 9999 9999
ASG  again 0000
MOV  product 0000
MUL  n product
PRNT product 0000
MOV  0001 0000
ADD  n n                # n = 1 + n; the accumulator stays 1
MOV  0014 0000
LT   n again            # jump if n < 14
HALT 0000 0000
+99 9999 9999
