          READ   n
step:     WRITE  n
          LOAD   n
          SUB    1
          BRZNEG done
          LOAD   n
          DIV    2
          STORE  half
          MULT   2
          SUB    n
          BRNEG  odd
          COPY   n half
          BR     step
odd:      LOAD   n
          MULT   3
          ADD    1
          STORE  n
          BR     step
done:     STOP

n         0
half      0
