          READ   limit
          LOAD   limit
reserve:  PUSH
          SUB    1
          BRZPOS reserve

try:      LOAD   limit
          SUB    n
          BRNEG  done
          STACKR n
          BRPOS  skip
          WRITE  n
          COPY   multiple n

strike:   LOAD   limit
          SUB    multiple
          SUB    n
          BRNEG  skip
          LOAD   multiple
          ADD    n
          STORE  multiple
          STACKW multiple
          BR     strike

skip:     LOAD   n
          ADD    1
          STORE  n
          BR     try
done:     STOP

limit     0
n         2
multiple  0
