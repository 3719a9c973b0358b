restart:  LOAD   2
          STORE  n
          LOAD   0
          STORE  primes
try:      LOAD   2
          STORE  d
divide:   LOAD   d
          MULT   d
          SUB    n
          BRPOS  prime
          LOAD   n
          DIV    d
          MULT   d
          SUB    n
          BRZERO next
          LOAD   d
          ADD    1
          STORE  d
          BR     divide
prime:    LOAD   primes
          ADD    1
          STORE  primes
next:     LOAD   n
          ADD    1
          STORE  n
          SUB    30000
          BRNEG  try
          COPY   found primes
          BR     restart

n         0
d         0
primes    0
found     0
