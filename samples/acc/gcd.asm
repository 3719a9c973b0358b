          READ   a
          READ   b
again:    LOAD   b
          BRZERO done
          LOAD   a
          DIV    b
          MULT   b
          STORE  whole
          LOAD   a
          SUB    whole
          COPY   a b
          STORE  b
          BR     again
done:     WRITE  a
          STOP

a         0
b         0
whole     0
